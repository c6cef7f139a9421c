"""From a source to an extract: once through, or twice if its dates settle their form late."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from tbprev.config.reading import ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest import limits, schema
from tbprev.ingest.columns import Finder, find_layout
from tbprev.ingest.date_columns import with_dates_settled
from tbprev.ingest.dates import Convention
from tbprev.ingest.doubts import doubts, undated_rows
from tbprev.ingest.files import about_file
from tbprev.ingest.formats.columnar import open_frame
from tbprev.ingest.formats.detect import open_file
from tbprev.ingest.formats.table import RawTable
from tbprev.ingest.metadata import describe_file, refusals
from tbprev.ingest.prefetch import prefetch
from tbprev.ingest.presets import recognise_preset
from tbprev.ingest.reader import Reader
from tbprev.ingest.sample import FirstRows
from tbprev.ingest.store import Extract, InFolder, InMemory

Store = InMemory | InFolder


def read_into(store: Store, source: Path | pd.DataFrame, settings: ReadingConfig) -> Extract:
    name = "the DataFrame" if isinstance(source, pd.DataFrame) else _printable(Path(source).name)
    try:
        return _read(store, source, name, settings.for_file(name))
    except InputError as error:
        raise about_file(name, error) from None


def _printable(name: str) -> str:
    """A file's name may be in any encoding."""
    return name.encode(errors="replace").decode()


def _read(store: Store, source: Path | pd.DataFrame, name: str, settings: ReadingConfig) -> Extract:
    finder = Finder(settings)
    if isinstance(source, pd.DataFrame):
        table = open_frame(source)
    else:
        table = open_file(Path(source), settings, finder.is_known)
    if not (finder.all_named or settings.ignore_columns) and (
        preset := recognise_preset(table.headers)
    ):
        raise InputError(
            f"it has the headers of the preset `{preset}`, and would be misread without it. Add "
            f"`--preset {preset}`, or name its columns in a config."
        )
    # A frame's first batch is long, and its unread columns may be slow to turn into text.
    head = (
        open_frame(source.head(limits.SAMPLE_ROWS[1]))
        if isinstance(source, pd.DataFrame)
        else table
    )
    layout = find_layout(table.headers, finder, table.inferred)
    sample = FirstRows.of(head, layout.positions)
    layout = with_dates_settled(layout, sample, settings)
    if not layout.positions:
        raise InputError(
            "none of its columns is a standard one, such as `date` or `rifampicin`. Name them "
            "under `columns` in a config, which `tbprev init FILE` drafts, or choose a `--preset`."
        )
    with ThreadPoolExecutor(1) as thread:
        checksum = thread.submit(_checksum, source)
        reader = _one_pass(store, table, Reader(layout, settings, Convention(), name))
    if reader.dates and (better := reader.dates.better_convention()):
        reader = _one_pass(store, table, Reader(layout, settings, better, name))
    if problems := refusals(reader):
        raise InputError(*undated_rows(sample, layout, settings), *problems)
    metadata = describe_file(
        name, reader, settings, table.inferred, doubts(sample, layout, settings)
    )
    metadata.sha256, metadata.bytes = checksum.result()
    return store.finish(metadata, reader.rejections.table(name))


def _checksum(source: Path | pd.DataFrame) -> tuple[str, int]:
    """With the number of bytes."""
    if isinstance(source, pd.DataFrame):
        return "", 0
    with Path(source).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest(), file.tell()


def _one_pass(store: Store, table: RawTable, reader: Reader) -> Reader:
    store.start(reader.schema)
    for records in prefetch(schema.validated(reader.read(table))):
        store.add(records)
    return reader
