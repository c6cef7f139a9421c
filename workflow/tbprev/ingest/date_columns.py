"""Dates that take several columns: fallbacks, a year with its quarter or month, and birth dates."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from tbprev.config.reading import ReadingConfig
from tbprev.ingest import limits
from tbprev.ingest.codes import first_filled
from tbprev.ingest.columns import Layout
from tbprev.ingest.date_text import ORDERS, is_date, without_times
from tbprev.ingest.dates import DateReader
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.sample import MOST, FirstRows, header_rank
from tbprev.ingest.unmapped import too_many_values
from tbprev.ingest.words import fold, meanings, means_missing

PARTS = ("month", "quarter")
_BLANK = -1
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"[12]\d{3}", fold(text)))


def part_of_year(part: str, text: str) -> str | None:
    """`Q3` or `07`, as it would follow a year."""
    word = fold(text)
    if part == "month":
        month = meanings("months").get(word, word)
        return month.zfill(2) if re.fullmatch(r"1[0-3]|[1-9]", month) else None
    found = re.fullmatch(r"[^\W\d]*\W*0?([1-4])\D*", _ROMAN.get(word, word))
    return found and f"Q{found[1]}"


def with_dates_settled(layout: Layout, sample: FirstRows, settings: ReadingConfig) -> Layout:
    """Leaves `date`, a `month` or `quarter` if it is a bare year, and a `birth_date` if of use."""
    fields = dict(layout.fields)
    own = {name: fields.pop(name) for name in ("year", *PARTS, "birth_date") if layout.has(name)}
    dates = list(fields.get("date", []))
    for at in list(dates) if len(dates) > 1 else ():
        if part := _part_in(sample, at):
            own[part] = [dates.pop(dates.index(at))]
    if not dates and settings.columns.get("date") != []:
        for name in (*PARTS, "year"):
            given = name == "year" and name in settings.columns
            tests = (is_date, is_year) if name in own else ()
            if tests and (given or any(sample.share(own[name][0], one) >= MOST for one in tests)):
                dates = own.pop(name)[:1]
                break
    if not dates:
        return replace(layout, fields=fields)
    fields["date"] = dates
    if sample.share(dates[0], is_year) >= MOST:
        fields |= next(({part: own[part][:1]} for part in PARTS if part in own), {})
    if "birth_date" in own and "age" not in fields:
        fields["birth_date"] = own["birth_date"]
    return replace(layout, fields=fields)


def _part_in(sample: FirstRows, at: int) -> str | None:
    """Bare numbers may be either, so they need their header."""
    for part in PARTS:
        named = header_rank(sample.headers[at], part) is not None
        worded = sample.share(at, lambda text: not fold(text).isdigit()) >= MOST
        if (named or worded) and sample.share(at, partial(part_of_year, part)) >= MOST:
            return part
    return None


def date_texts(rows: Rows, layout: Layout) -> Distinct:
    positions = layout.fields["date"]
    dates = _first_date(rows, positions) if positions[1:] else rows[positions[0]]
    part = next(filter(layout.has, PARTS), None)
    if part is None:
        return dates
    parts = rows[layout.fields[part][0]]
    pairs, index = dates.paired_with(parts)
    texts = [_joined(dates.values[one], part, parts.values[other]) for one, other in pairs]
    return Distinct(pa.array(texts, pa.string()), index)


def _joined(year: str, part: str, text: str) -> str:
    if not is_year(year) or means_missing(fold(text)):
        return year
    return f"{fold(year)}-{part_of_year(part, text) or 'unreadable'}"


def _first_date(rows: Rows, positions: list[int]) -> Distinct:
    return first_filled([without_times(rows[at]) for at in positions])


class AgeFromBirth:
    """The order of day and month moves an age by under a year, so a doubt of it stops nothing."""

    def __init__(self, layout: Layout, dates: DateReader) -> None:
        self._positions, self._dates = layout.fields["birth_date"], dates
        self._parser = replace(dates.parser, of_birth=True)
        self._born: dict[str, int] = {}  # as yyyymmdd; 0 where unreadable
        self._header = ", ".join(layout.headers[at] for at in self._positions)
        self._written = self._unread = 0

    def read(self, rows: Rows, dates: pa.Array) -> pa.Array:
        column = _first_date(rows, self._positions)
        if max(len(self._born), len(column.dictionary)) > limits.DATE_VALUES:
            raise too_many_values(self._header, limits.DATE_VALUES)
        born = column.spread([self._birthday(text) for text in column.values], np.int32)
        days = Distinct.of(dates.cast(pa.int32()).fill_null(0))
        on = [int(f"{day:%Y%m%d}") for day in days.dictionary.cast(pa.date32()).to_pylist()]
        lived = days.spread(on, np.int32) - born
        # A period is dated by its first day, which may come before a birth within it.
        years = np.where(lived > -10_000, np.maximum(lived, 0), lived) // 10_000
        unknown = (born <= 0) | (years < 0) | (years > limits.OLDEST_AGE)
        written = (born != _BLANK) & rows.live
        self._written += int(written.sum())
        self._unread += int((unknown & written).sum())
        return pa.array(np.where(unknown, 0, years).astype(np.int16), mask=unknown)

    def _birthday(self, text: str) -> int:
        if text not in self._born:
            orders = (self._dates.order or "day_first", *ORDERS)
            day = next(filter(None, (self._parser.parse(text, one)[0] for one in orders)), None)
            self._born[text] = day.year * 10_000 + day.month * 100 + day.day if day else 0
            if means_missing(fold(text)):
                self._born[text] = _BLANK
        return self._born[text]

    def warning(self) -> str | None:
        if self._unread <= self._written / 10:
            return None
        return (
            f"Many values of `{self._header}` give no possible age, which is then missing. Correct "
            "them, or name the right column in `columns.birth_date` or `columns.age`."
        )
