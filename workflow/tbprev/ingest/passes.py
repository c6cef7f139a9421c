"""From a source to an extract: once through, or twice if its dates settle their form late."""

import hashlib
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tbprev.config.reading import ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest import schema
from tbprev.ingest.columns import Finder, Layout, find_layout
from tbprev.ingest.dates import Convention
from tbprev.ingest.files import about_file
from tbprev.ingest.formats.columnar import open_frame
from tbprev.ingest.formats.detect import open_file
from tbprev.ingest.formats.table import Distinct, Table
from tbprev.ingest.metadata import describe_file, refuse_if_unfit
from tbprev.ingest.prefetch import prefetch
from tbprev.ingest.presets import recognise_preset
from tbprev.ingest.reader import Reader
from tbprev.ingest.records import Extract
from tbprev.ingest.store import InFolder, InMemory
from tbprev.ingest.words import fold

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
    layout = _with_one_region(find_layout(table.headers, finder, table.inferred), table)
    if not layout.positions:
        raise InputError(
            "none of its columns is a standard one, such as `date` or `rifampicin`. Name them "
            "under `columns` in a config, which `tbprev init FILE` drafts, or choose a `--preset`."
        )
    reader = _one_pass(store, table, Reader(layout, settings, Convention()))
    if reader.dates and (better := reader.dates.better_convention()):
        reader = _one_pass(store, table, Reader(layout, settings, better))
    refuse_if_unfit(reader)
    notes = describe_file(name, reader, settings, table.inferred)
    if not isinstance(source, pd.DataFrame):
        with Path(source).open("rb") as file:
            notes.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            notes.bytes = file.tell()
    return store.finish(notes, reader.rejections.table(name))


def _one_pass(store: Store, table: Table, reader: Reader) -> Reader:
    store.start(reader.schema)
    for records in prefetch(schema.validated(reader.read(table))):
        store.add(records)
    return reader


def _with_one_region(layout: Layout, table: Table) -> Layout:
    """Of several region columns, the first that divides the file: states, or else districts."""
    choices = layout.fields.get("region", [])
    if len(choices) < 2:
        return layout
    chosen = next((at for at in choices if _varies(table, at)), choices[0])
    table.inferred.append(f"Regions were taken from `{layout.headers[chosen]}`.")
    return replace(layout, fields=layout.fields | {"region": [chosen]})


def _varies(table: Table, at: int) -> bool:
    seen = {"", fold(table.headers[at])}
    for batch in table.read([at], ()):
        column = Distinct.of(batch.columns[at])
        seen |= {fold(text) for text, rows in zip(column.values, column.rows, strict=True) if rows}
        if len(seen) > 3:
            return True
    return False
