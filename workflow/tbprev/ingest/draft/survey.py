"""Looks a file over: what its columns seem to be, and which of their codes need explaining."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from tbprev.config.load import load_config
from tbprev.config.reading import LEVELS, TB_TESTS, ReadingConfig
from tbprev.ingest import limits
from tbprev.ingest.codes import UNKNOWN, Coder
from tbprev.ingest.columns import Finder, Layout, find_layout
from tbprev.ingest.dates import Convention, DateReader
from tbprev.ingest.draft.guesses import Guesses, guess_columns, suggests_something
from tbprev.ingest.formats.detect import open_file
from tbprev.ingest.formats.table import Distinct, Table
from tbprev.ingest.presets import recognise_preset
from tbprev.ingest.result_rows import read_subject
from tbprev.ingest.unmapped import fit_to_show, spelling
from tbprev.ingest.values import level_reader, result_reader
from tbprev.ingest.words import fold

_SAMPLE_ROWS = 20_000


@dataclass
class CodeList:
    names: list[str]  # what the column gives
    rows: Counter[str]  # by unmapped code


@dataclass
class Survey:
    preset: str | None
    guesses: Guesses
    layout: Layout
    codes: dict[str, CodeList] = field(default_factory=dict)  # by header
    dates_in_doubt: bool = False


def survey_file(path: Path, given: dict[str, Any]) -> Survey:
    """`given` is a config so far, as far as one is needed to open the file."""
    settings: ReadingConfig = load_config(given).for_file(path.name)
    finder = Finder(settings)
    table = open_file(path, settings, lambda one: finder.is_known(one) or suggests_something(one))
    preset = given.get("preset") or (None if settings.columns else recognise_preset(table.headers))
    settings = load_config(given, preset).for_file(path.name)
    layout = find_layout(table.headers, Finder(settings), [])
    guesses = Guesses() if preset or layout.totals else _guess(table, layout)
    if guesses.columns:
        settings = settings.model_copy(update={"columns": settings.columns | guesses.columns})
        layout = find_layout(table.headers, Finder(settings), [])
    survey = Survey(preset, guesses, layout)
    _list_codes(survey, table, settings)
    if "date" in layout.fields and not settings.date_order:
        survey.dates_in_doubt = _dates_in_doubt(table, layout.fields["date"][0])
    return survey


def _guess(table: Table, layout: Layout) -> Guesses:
    headers = table.headers
    unread = [at for at in range(len(headers)) if at not in layout.positions]
    unread = [at for at in unread if headers.count(headers[at]) == 1]
    counts = _count_values(table, unread, _SAMPLE_ROWS)
    guesses = guess_columns({headers[at]: counts[at] for at in unread}, set(layout.fields))
    for drug in set(layout.drugs) & set(guesses.columns):
        guesses.columns[drug][:0] = [headers[at] for at in layout.fields[drug]]
    return guesses


def _count_values(
    table: Table, columns: Sequence[int], most_values: int
) -> dict[int, Counter[str]]:
    """Over the whole file, since a column may be blank for years; but no more than so many."""
    counts: dict[int, Counter[str]] = {at: Counter() for at in columns}
    for batch in table.read(columns, ()) if columns else ():
        for at, rows in counts.items():
            if len(rows) < most_values:
                column = Distinct.of(batch.columns[at])
                texts = column.dictionary[:most_values].to_pylist()
                rows.update({text: n for text, n in zip(texts, column.rows, strict=False) if n})
    return counts


def _reader(name: str, layout: Layout, settings: ReadingConfig) -> Callable[[str], Any] | None:
    if name in layout.drugs or name in TB_TESTS:
        return result_reader(name)
    if name in LEVELS:
        return level_reader(name)
    if name == "drug" or (name == "test" and "drug" not in layout.fields):
        return partial(read_subject, settings.drugs)
    return result_reader("xpert") if name == "result" else None


def _list_codes(survey: Survey, table: Table, settings: ReadingConfig) -> None:
    layout = survey.layout
    coders: dict[int, dict[str, Coder[Any]]] = {}
    for name, positions in layout.fields.items():
        if read := _reader(name, layout, settings):
            for at in positions:
                coders.setdefault(at, {})[name] = Coder(name, layout.headers[at], settings, read)
    for at, counts in _count_values(table, list(coders), limits.CODED_VALUES // 4).items():
        unknown: Counter[str] = Counter()
        # In Spanish, M beside H is a woman.
        doubtful = {"m"} if "sex" in coders[at] and "h" in map(fold, counts) else set()
        for text, rows in counts.items():
            unread = any(coder.meaning(text) is UNKNOWN for coder in coders[at].values())
            if unread or fold(text) in doubtful:
                unknown[spelling(text)] += rows
        if unknown:
            survey.codes[layout.headers[at]] = CodeList(list(coders[at]), fit_to_show(unknown))


def _dates_in_doubt(table: Table, at: int) -> bool:
    texts = list(_count_values(table, [at], limits.DATE_VALUES // 2)[at])
    reader = DateReader(table.headers[at], None, Convention())
    reader.read(Distinct.of(pa.array(texts, pa.string())), np.arange(len(texts)))
    return bool(reader.doubt())
