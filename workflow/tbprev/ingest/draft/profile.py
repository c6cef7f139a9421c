"""Looks a file over: what its columns seem to be, and which of their codes need explaining."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tbprev.config.load import load_config
from tbprev.config.reading import LEVELS, TB_TESTS, ReadingConfig, Totals
from tbprev.ingest import limits
from tbprev.ingest.codes import UNKNOWN, Coder
from tbprev.ingest.columns import Finder, Layout, find_layout
from tbprev.ingest.date_columns import with_dates_settled
from tbprev.ingest.dates import Convention, DateReader
from tbprev.ingest.doubts import fallback_dates, negatives_with_results, unread_columns
from tbprev.ingest.draft.guesses import Guesses, guess_columns, suggests_something
from tbprev.ingest.formats.detect import open_file
from tbprev.ingest.formats.table import Distinct, RawTable
from tbprev.ingest.identity import is_repeating_identifier, people
from tbprev.ingest.parsed_results import result_reader
from tbprev.ingest.presets import recognise_preset
from tbprev.ingest.result_rows import read_subject
from tbprev.ingest.sample import MOST, FirstRows
from tbprev.ingest.unmapped import PACKED_AGE, fit_to_show, is_mutations, spelling
from tbprev.ingest.values import level_reader
from tbprev.ingest.words import fold

_MOST_VALUES = 20_000
Advice = dict[str, tuple[str, str]]  # setting -> its value, blank if the user must choose; and why


@dataclass
class CodeList:
    names: list[str]  # what the column gives
    rows: Counter[str]  # by unexplained code


@dataclass
class FileProfile:
    name: str
    given: ReadingConfig  # the settings so far, for this file
    preset: str | None
    guesses: Guesses
    layout: Layout
    people: pd.DataFrame  # of the first rows, to judge the identifiers of several files by
    codes: dict[str, CodeList] = field(default_factory=dict)  # by header
    advice: Advice = field(default_factory=dict)


def profile_file(path: Path, given: dict[str, Any]) -> FileProfile:
    """`given` is a config so far, as far as one is needed to open the file."""
    settings: ReadingConfig = load_config(given).for_file(path.name)
    so_far, finder = settings, Finder(settings)
    table = open_file(path, settings, lambda one: finder.is_known(one) or suggests_something(one))
    preset = given.get("preset") or (None if settings.columns else recognise_preset(table.headers))
    settings = load_config(given, preset).for_file(path.name)
    needed = find_layout(table.headers, Finder(settings), []).positions
    sample, guesses = FirstRows.of(table, needed), Guesses()
    layout = _layout(sample, settings, guesses)
    if not (preset or layout.totals):
        guesses = _guess(table, layout, settings)
        _guess_from_rows(sample, _layout(sample, settings, guesses), settings, guesses)
        layout = _layout(sample, settings, guesses)
    advice = _advise_on_negatives(sample, layout, guesses) if "xpert" in guesses.columns else {}
    profile = FileProfile(
        path.name, so_far, preset, guesses, layout, people(sample, layout), advice=advice
    )
    _list_codes(profile, table, settings)
    if "date" in layout.fields:
        profile.advice |= _advise_on_dates(table, layout.fields["date"], settings)
    ages = (sample.share(at, PACKED_AGE.fullmatch) for at in layout.fields.get("age", []))
    if settings.age_format == "years" and any(share >= MOST for share in ages):
        profile.advice["age_format"] = "sinan", "4045 is 45 years"
    if not settings.blank_counts and _blanks_but_no_zeros(table, layout):
        profile.advice["blank_counts"] = "zero", "check: no count is 0, so a blank seems to be one"
    return profile


def _layout(sample: FirstRows, settings: ReadingConfig, guesses: Guesses) -> Layout:
    changes: dict[str, Any] = {"columns": settings.columns | guesses.columns}
    if guesses.totals:
        changes["totals"] = [Totals.model_validate(guesses.totals)]
    settings = settings.model_copy(update=changes)
    return with_dates_settled(find_layout(sample.headers, Finder(settings), []), sample, settings)


def _guess(table: RawTable, layout: Layout, settings: ReadingConfig) -> Guesses:
    headers = table.headers
    unread = [at for at in unread_columns(layout, settings) if headers.count(headers[at]) == 1]
    dates = layout.fields.get("date", [])[:1]
    counts = _count_values(table, [*unread, *dates], _MOST_VALUES)
    settled = {name: counts.get(own[0], Counter()) for name, own in layout.fields.items()}
    guesses = guess_columns({headers[at]: counts[at] for at in unread}, settled)
    for name in set(layout.fields) & set(guesses.columns):
        guesses.columns[name][:0] = [headers[at] for at in layout.fields[name]]
    if "district" in layout.fields and "region" not in {*layout.fields, *guesses.columns}:
        guesses.columns["region"] = [headers[layout.fields["district"][0]]]
    return guesses


def _guess_from_rows(
    sample: FirstRows, layout: Layout, settings: ReadingConfig, guesses: Guesses
) -> None:
    """What only several columns together show."""
    headers, unread = layout.headers, unread_columns(layout, settings)
    unread = [at for at in unread if headers.count(headers[at]) == 1 and "*" not in headers[at]]
    dates = layout.fields.get("date", [])
    if dates and (others := fallback_dates(sample, dates, unread)):
        guesses.columns["date"] = [headers[at] for at in [*dates, *others]]
        guesses.remarks["date"] = "the first that is filled in"
    if "patient_id" not in layout.fields and not layout.of_counts:
        for at in [*layout.fields.get("record_id", []), *unread]:
            if is_repeating_identifier(sample, layout, at):
                if guesses.columns.get("record_id") == [headers[at]]:
                    del guesses.columns["record_id"]
                guesses.columns["patient_id"] = [headers[at]]
                guesses.remarks["patient_id"] = "check: it repeats, as a patient's would"
                break


def _count_values(
    table: RawTable, columns: Sequence[int], most_values: int
) -> dict[int, Counter[str]]:
    """Over the whole file, since a column may be blank for years; but no more than so many."""
    counts: dict[int, Counter[str]] = {at: Counter() for at in columns}
    for batch in table.read(sorted(counts), ()) if columns else ():
        for at, rows in counts.items():
            if len(rows) < most_values:
                column = Distinct.of(batch.columns[at])
                texts = column.dictionary[:most_values].to_pylist()
                rows.update({text: n for text, n in zip(texts, column.rows, strict=False) if n})
    return counts


def _reader(
    name: str, header: str, layout: Layout, settings: ReadingConfig
) -> Callable[[str], Any] | None:
    if name in layout.drugs or name in TB_TESTS or (name == "species" and layout.has(name)):
        return result_reader(name, header)
    if name in LEVELS:
        return level_reader(name)
    if name == "drug" or (name == "test" and "drug" not in layout.fields):
        return partial(read_subject, settings.drugs)
    return result_reader("xpert") if name == "result" else None


def _list_codes(profile: FileProfile, table: RawTable, settings: ReadingConfig) -> None:
    layout = profile.layout
    coders: dict[int, dict[str, Coder[Any]]] = {}
    for name, positions in layout.fields.items():
        for at in positions:
            if read := _reader(name, layout.headers[at], layout, settings):
                coders.setdefault(at, {})[name] = Coder(name, layout.headers[at], settings, read)
    for at, counts in _count_values(table, list(coders), limits.CODED_VALUES // 4).items():
        unknown: Counter[str] = Counter()
        # In Spanish, M beside H is a woman.
        doubtful = {"m"} if "sex" in coders[at] and "h" in map(fold, counts) else set()
        if any(map(is_mutations, counts)) and not all(c.lists("-") for c in coders[at].values()):
            doubtful = {"-"}  # beside mutations, it may mean that none was found
        for text, rows in counts.items():
            unread = any(coder.meaning(text) is UNKNOWN for coder in coders[at].values())
            if unread or fold(text) in doubtful:
                unknown[spelling(text)] += rows
        if unknown:
            profile.codes[layout.headers[at]] = CodeList(list(coders[at]), fit_to_show(unknown))


def _advise_on_negatives(sample: FirstRows, layout: Layout, guesses: Guesses) -> Advice:
    if (at := negatives_with_results(sample, layout)) is None:
        return {}
    guesses.columns["tb"] = [layout.headers[at]]
    guesses.remarks["tb"] = "check: where it found no TB, the drug result says nothing"
    return {"role": (layout.role, "check: in a `laboratory` file, only those with TB are cases")}


def _advise_on_dates(table: RawTable, positions: list[int], settings: ReadingConfig) -> Advice:
    counts = _count_values(table, positions, limits.DATE_VALUES // 4)
    texts = list(dict.fromkeys(text for own in counts.values() for text in own))

    def read(settings: ReadingConfig) -> DateReader:
        reader = DateReader(table.headers[positions[0]], settings, Convention())
        reader.read(Distinct.of(pa.array(texts, pa.string())), np.arange(len(texts)))
        return reader

    reader, advice = read(settings), {}
    if calendar := reader.other_calendar():
        advice["calendar"] = calendar, "check: the dates fit it better than the Gregorian"
        reader = read(settings.model_copy(update={"calendar": calendar}))
    if reader.seem_swapped():
        advice["swapped_dates"] = "yes", "check: only dates up to the 12th were converted"
    if reader.doubt_of_order():
        advice["date_order"] = "", "TO DO: day_first, month_first or year_first"
    return advice


def _blanks_but_no_zeros(table: RawTable, layout: Layout) -> bool:
    counts = _count_values(table, [trio[2] for _, trio in layout.totals], _MOST_VALUES)
    values = {fold(text) for own in counts.values() for text in own}
    return "" in values and "0" not in values
