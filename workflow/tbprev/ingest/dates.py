"""Dates in any ordinary spelling, with one order of day and month for a whole column."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from typing import get_args

import numpy as np
import pyarrow.compute as pc

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats.table import Distinct
from tbprev.ingest.records import Grain
from tbprev.ingest.words import fold, meanings, means_missing

GRAINS: tuple[Grain, ...] = get_args(Grain)
BLANK, UNREADABLE, TOO_COARSE, IMPLAUSIBLE = 1, 2, 3, 4
# The reason for which a row is rejected, and its mend.
FAULTS = {
    BLANK: (
        "has no date",
        "Name a second column to fall back on, as in `columns: {date: [HEADER, OTHER]}`, or leave "
        'such rows out with `exclude: {HEADER: {"": no date}}`. To do without dates, list '
        "the column in `ignore_columns`.",
    ),
    UNREADABLE: (
        "is not a date",
        "Correct them, set `date_order`, or name the right column in `columns.date`.",
    ),
    TOO_COARSE: ("has a date less exact than the rest", "Give them in full."),
    IMPLAUSIBLE: (
        f"has a date before {limits.FIRST_YEAR} or far in the future",
        "Correct them, or name the right column in `columns.date`. The calendar is the Gregorian.",
    ),
}
_UNIX_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = date(1899, 12, 30)
TIME_OF_DAY = (
    r"(?i)[t\s,:_]+\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?\s?m\.?)?"
    r"\s*(z|utc|gmt)?\s*([+-]\d\d(:?\d\d)?)?\s*$"
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "o", "г"}
_FILLERS |= {"mon", "tue", "wed", "thu", "fri", "sat", "sun"}
_FILLERS |= {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
_PARTS_OF_YEAR: dict[str, tuple[Grain, int]] = {
    "q": ("quarter", 3),
    "t": ("quarter", 3),
    "h": ("half", 6),
    "s": ("half", 6),
}


@dataclass(frozen=True)
class Convention:
    """What can only be known of a date column once all of it has been seen."""

    order: str | None = None
    coarsest: Grain = "year"


def earliest_day() -> date:
    return date(limits.FIRST_YEAR, 1, 1)


def latest_day() -> date:
    return date(date.today().year + 1, 12, 31)


def _day(year: str, month: str | int, day: str | int) -> date | None:
    if len(year) not in (2, 4):
        return None
    full = int(year)
    if len(year) == 2:
        full += 2000 if full <= date.today().year % 100 + 10 else 1900
    try:
        return date(full, int(month), int(day))
    except (ValueError, OverflowError):
        return None


def parse_date(text: str, order: str) -> tuple[date | None, Grain]:
    """The day, or the first day of the year, half, quarter or month that the text names."""
    text = fold(text) if not re.fullmatch(r"0[0-9]+", text) else text
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        # Smaller numbers are more likely days since 1960 or 1970, from Stata, SAS or R.
        day = _EXCEL_EPOCH + timedelta(days=int(text[:5]))
        return day if day.year >= 1980 else None, "day"
    if re.fullmatch(r"(19|20)[0-9]{4}", text):
        return _day(text[:4], text[4:], 1), "month"
    if re.fullmatch(r"(19|20)[0-9]{2}(0[0-9]|1[0-2])[0-9]{2}([0-9]{4}|[0-9]{6})?", text):
        return _day(text[:4], text[4:6], text[6:8]), "day"
    if re.fullmatch(r"[0-9]{3,4}(19|20)[0-9]{2}", text):
        text = f"{text[:-6]}/{text[-6:-4]}/{text[-4:]}"
    if text.startswith("-"):
        return None, "day"
    parts = [part for part in re.findall(r"[0-9]+|[^\W0-9_]+", text) if part not in _FILLERS]
    shape = "".join(
        ("Y" if len(part) == 4 else "n") if part.isascii() and part.isdigit() else "w"
        for part in parts
    )
    if "w" in shape:
        return _with_word(parts, shape, order)
    if shape == "Y":
        return _day(parts[0], 1, 1), "year"
    if shape in ("Yn", "nY") and not re.fullmatch(r"[0-9]{4}[.,][0-9]", text):
        return _day(parts[shape.index("Y")], parts[shape.index("n")], 1), "month"
    if shape == "Ynn" or (shape == "nnn" and order == "year_first"):
        return _day(*parts), "day"
    if shape in ("nnY", "nnn") and order != "year_first":
        of_month, month = parts[:2] if order == "day_first" else parts[1::-1]
        return _day(parts[2], month, of_month), "day"
    return None, "day"


def _with_word(parts: list[str], shape: str, order: str) -> tuple[date | None, Grain]:
    word = parts[shape.index("w")]
    if word in _PARTS_OF_YEAR and shape in ("Ywn", "wnY", "nwY"):
        grain, months = _PARTS_OF_YEAR[word]
        first_month = (int(parts[shape.index("n")][:9]) - 1) * months + 1
        return _day(parts[shape.index("Y")], first_month, 1), grain
    if month := meanings("months").get(word):
        if shape in ("wY", "Yw"):
            return _day(parts[shape.index("Y")], month, 1), "month"
        if shape == "Ywn" or (shape == "nwn" and order == "year_first"):
            return _day(parts[0], month, parts[2]), "day"
        if shape in ("nwY", "wnY", "nwn", "wnn"):
            return _day(parts[2], month, parts[shape.index("n")]), "day"
    return None, "day"


class DateReader:
    """Reads one column under a convention, and learns whether that was the right one."""

    def __init__(self, header: str, given_order: str | None, convention: Convention) -> None:
        self.header = header
        self.given_order = given_order
        self.order = given_order or convention.order
        self.coarsest = convention.coarsest
        self.rows_by_grain: Counter[Grain] = Counter()
        self.spreadsheet_numbers = False
        self._assumed_day_first = False
        self._readings: dict[str, tuple[date | None, date | None, Grain]] = {}
        self._proof: dict[str, int] = {}  # order -> a line that fits it alone

    def read(self, column: Distinct, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's days since 1970, and its fault: 0, or one of FAULTS."""
        # Times would make nearly every value distinct.
        days = pc.replace_substring_regex(column.dictionary, TIME_OF_DAY, "")
        column = column.with_values(pc.replace_substring_regex(days, r"^(\d{5})[.,]\d+$", r"\1"))
        if max(len(self._readings), len(column.dictionary)) > limits.DATE_VALUES:
            raise InputError(
                f"column `{self.header}` has too many different values to hold dates. "
                "Name the right one with `columns: {date: HEADER}`."
            )
        for position, text in enumerate(column.values):
            if text not in self._readings:
                self._learn(text, column, position, lines)
        self.order = self.order or next(iter(self._proof), None)
        self._assumed_day_first |= self.order is None and self.order_matters
        found, faults = [], []
        earliest, latest = earliest_day(), latest_day()
        for text, rows in zip(column.values, column.rows, strict=True):
            day_first, month_first, grain = self._readings[text]
            day = month_first if self.order == "month_first" else day_first
            if day is None:
                faults.append(BLANK if means_missing(fold(text)) else UNREADABLE)
            elif not earliest <= day <= latest:
                faults.append(IMPLAUSIBLE)
            else:
                faults.append(TOO_COARSE * (GRAINS.index(grain) > GRAINS.index(self.coarsest)))
                self.rows_by_grain[grain] += rows
            found.append((day - _UNIX_EPOCH).days if day else 0)
        return column.spread(found, np.int32), column.spread(faults, np.int8)

    def _learn(self, text: str, column: Distinct, position: int, lines: np.ndarray) -> None:
        day_first, grain = parse_date(text, self.given_order or "day_first")
        month_first = parse_date(text, self.given_order or "month_first")[0]
        self._readings[text] = day_first, month_first, grain
        self.spreadsheet_numbers |= bool(re.fullmatch(r"[0-9]{5}", text))
        if (day_first is None) != (month_first is None):
            order = "day_first" if day_first else "month_first"
            if order not in self._proof:
                self._proof[order] = int(lines[np.argmax(column.index == position)])

    @property
    def order_matters(self) -> bool:
        return any(one != other for one, other, _ in self._readings.values())

    @property
    def grain(self) -> Grain | None:
        """The coarsest that is more than a stray: one bare year must not undo the quarters."""
        total = self.rows_by_grain.total()
        coarser = 0
        for grain in reversed(GRAINS):
            coarser += self.rows_by_grain[grain]
            if coarser > limits.REJECTED_SHARE * total:
                return grain
        return None

    def better_convention(self) -> Convention | None:
        """What the whole column showed, if it was not what its first rows were read by."""
        coarsest = self.grain or "year"
        strays = any(self.rows_by_grain[grain] for grain in GRAINS[GRAINS.index(coarsest) + 1 :])
        late = self.order == "month_first" and self._assumed_day_first
        return Convention(self.order, coarsest) if (strays or late) and not self.doubt() else None

    def doubt(self) -> str | None:
        """Why the column cannot be read without being told its order."""
        mend = "Set `date_order: day_first` or `date_order: month_first` in the config"
        if self.given_order:
            return None
        if self._year_may_be_first():
            return (
                f"the dates in column `{self.header}` seem to begin with a two-digit year. Set "
                "`date_order` in the config to `year_first`, `day_first` or `month_first`."
            )
        if len(self._proof) == 2:
            return (
                f"column `{self.header}` contradicts itself: line {self._proof['day_first']} has "
                f"the day first, line {self._proof['month_first']} the month first. {mend}; rows "
                "that do not fit are then rejected."
            )
        if self.order_matters and not self._proof:
            return (
                f"every date in column `{self.header}` can be read with the day or the month "
                f"first. {mend}."
            )
        if self._proof and self._half_converted():
            return (
                f"in column `{self.header}` only the dates up to the 12th are real dates, so a "
                "spreadsheet has probably swapped their day and month. Export the file again. "
                f"If they are right: {mend}."
            )
        return None

    def _year_may_be_first(self) -> bool:
        """In 18-07-20 the part that takes few values is the year."""
        short = [re.fullmatch(r"(\d\d)\W\w+\W(\d\d)", text.strip()) for text in self._readings]
        ends = [found.groups() for found in short if found]
        firsts, lasts = ({pair[at] for pair in ends} for at in (0, 1))
        fits = all(parse_date(found[0], "year_first")[0] for found in short if found)
        return len(lasts) > 2 * len(firsts) + 3 and fits and firsts != {"01"}

    def _half_converted(self) -> bool:
        """A spreadsheet in another locale swaps the dates that it can, and leaves the rest."""
        days = [(one, other) for one, other, grain in self._readings.values() if grain == "day"]
        plain = [one for one, other in days if one and one == other and one.day != one.month]
        both_ways = any(one and other and one != other for one, other in days)
        return len(plain) >= 10 and all(day.day <= 12 for day in plain) and not both_ways
