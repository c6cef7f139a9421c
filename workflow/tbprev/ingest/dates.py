"""A column of dates, with one calendar and one order of day and month for all of it."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, get_args

import numpy as np

from tbprev.config.reading import FileReading
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.calendars import OFFSETS
from tbprev.ingest.date_text import (
    ORDERS,
    DateParser,
    earliest_day,
    is_plausible,
    latest_day,
    without_times,
)
from tbprev.ingest.formats.table import Distinct
from tbprev.ingest.records import Grain
from tbprev.ingest.words import fold, means_missing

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
        "Correct them, set `date_order`, or name the right column in `columns.date`. For numbers "
        "of days from Stata or SAS, set `day_zero: 1960-01-01`.",
    ),
    TOO_COARSE: ("has a date less exact than the rest", "Give them in full."),
    IMPLAUSIBLE: (
        f"has a date before {limits.FIRST_YEAR} or far in the future",
        "Correct them, name the right column in `columns.date`, or set `calendar`.",
    ),
}
_UNIX_EPOCH = date(1970, 1, 1)
_CALENDAR_SAMPLE = 3_000
_LONG_AGO = 1985
_TWO_DIGIT_YEAR = re.compile(r"\d\d?\W\w+\W\d\d")


@dataclass(frozen=True)
class Convention:
    """What can only be known of a date column once all of it has been seen."""

    order: str | None = None
    coarsest: Grain = "year"


class ParsedDate(NamedTuple):
    day_first: date | None
    month_first: date | None
    grain: Grain

    @property
    def converted(self) -> date | None:
        """The day, where it is written so that no order is needed, as a spreadsheet's dates are."""
        return (
            self.day_first if self.day_first == self.month_first and self.grain == "day" else None
        )


class DateReader:
    """Reads one column under a convention, and learns whether that was the right one."""

    def __init__(self, header: str, settings: FileReading, convention: Convention) -> None:
        self.header, self._settings = header, settings
        self.parser = DateParser(settings.calendar or "gregorian", settings.day_zero)
        self.given_order = settings.date_order
        self.order = self.given_order or convention.order
        self.coarsest = convention.coarsest
        self.rows_by_grain: Counter[Grain] = Counter()
        self.spreadsheet_numbers = False
        self._assumed_day_first = False
        self._readings: dict[str, ParsedDate] = {}
        self._rows_by_orders: Counter[int] = Counter()  # by how many orders fit, where they differ
        self._proof: dict[str, int] = {}  # order -> a line that fits it alone

    def read(self, column: Distinct, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's days since 1970, and its fault: 0, or one of FAULTS."""
        column = without_times(column)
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
            if day_first != month_first:
                self._rows_by_orders[bool(day_first) + bool(month_first)] += rows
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
        orders = ["year_first"] * 2 if self.given_order == "year_first" else ORDERS
        (day_first, grain), (month_first, _) = (self.parser.parse(text, one) for one in orders)
        reading = ParsedDate(day_first, month_first, grain)
        if self._settings.swapped_dates and (day := reading.converted) and day.day <= 12:
            day = day.replace(month=day.day, day=day.month)
            reading = ParsedDate(day, day, grain)
        self._readings[text] = reading
        self.spreadsheet_numbers |= not self.parser.day_zero and bool(re.fullmatch(r"\d{5}", text))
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
        """Why the column cannot be read without being told more."""
        if calendar := self.other_calendar():
            return (
                f"the dates in column `{self.header}` seem to be of the {calendar.title()} "
                f"calendar. Set `calendar: {calendar}` in the config, or `calendar: gregorian` if "
                "they are not."
            )
        if self.seem_swapped():
            return (
                f"in column `{self.header}` only the dates up to the 12th are real dates, so a "
                "spreadsheet has probably swapped their day and month. Set `swapped_dates: yes` "
                "to swap them back, or `swapped_dates: no` if they are right. No `date_order` "
                "mends this."
            )
        return self.doubt_of_order()

    def doubt_of_order(self) -> str | None:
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
        return None

    def warning_of_order(self) -> str | None:
        """Among dates such as 01/MM/YYYY, one slip can look like proof of the other order."""
        proving = self._rows_by_orders[1]
        if self.given_order or proving >= limits.REJECTED_SHARE * self._rows_by_orders.total():
            return None
        return (
            f"Only a few dates in `{self.header}` show whether the day or the month comes first, "
            f"and they may be slips. Set `date_order: {self.order}` to confirm, or give the other."
        )

    def _year_may_be_first(self) -> bool:
        """In 18-07-20 the part that takes few values is the year."""
        short = [re.fullmatch(r"(\d\d)\W\w+\W(\d\d)", text.strip()) for text in self._readings]
        ends = [found.groups() for found in short if found]
        firsts, lasts = ({pair[at] for pair in ends} for at in (0, 1))
        fits = all(self.parser.parse(found[0], "year_first")[0] for found in short if found)
        return len(lasts) > 2 * len(firsts) + 3 and fits and firsts != {"01"}

    def seem_swapped(self) -> bool:
        """A spreadsheet in another locale swaps the dates that it can, and leaves the rest."""
        readings = self._readings.values()
        real = [day for one in readings if (day := one.converted) and day.day != day.month]
        left = [one for one in readings if one.day_first != one.month_first]
        return (
            self._settings.swapped_dates is None
            and len(real) >= (5 if len(left) >= 5 else 10)
            and any(1 < day.day <= 12 for day in real)
            and _few([day.day > 12 for day in real])
            and bool(left)
            and _few([bool(one.day_first and one.month_first) for one in left])
        )

    def other_calendar(self) -> str | None:
        """One that nearly all the dates fit, where the Gregorian leaves several out."""
        written = {text: one for text, one in self._readings.items() if re.search(r"\d", text)}
        order_in_doubt = not self.given_order and self._year_may_be_first()
        if self._settings.calendar or order_in_doubt or not written:
            return None
        days = [day for one in written.values() for day in one[:2] if day]
        short = all(_TWO_DIGIT_YEAR.fullmatch(text.strip()) for text in written)
        if short and days and max(days).year < _LONG_AGO:  # 64 is 2564, which is 2021
            recent = max(days).year + 600 + OFFSETS["buddhist"] <= latest_day().year
            return "buddhist" if recent else "nepali"
        several = min(2, len(written))
        best = max(sum(is_plausible(one[:2][at]) for one in written.values()) for at in (0, 1))
        if len(written) - best < several:
            return None
        odd_first = sorted(written, key=lambda text: any(map(is_plausible, written[text][:2])))
        texts = odd_first[:_CALENDAR_SAMPLE]
        fitting = {calendar: _fitting(calendar, texts) for calendar in OFFSETS}
        calendar = max(fitting, key=fitting.__getitem__)
        gained, left_out = fitting[calendar] - fitting["gregorian"], len(texts) - fitting[calendar]
        return calendar if gained >= several and gained > 3 * left_out else None


def _few(exceptions: list[bool]) -> bool:
    return sum(exceptions) <= limits.REJECTED_SHARE * len(exceptions)


def _fitting(calendar: str, texts: list[str]) -> int:
    """Any two-digit year is some year of each calendar, so in the others it must be recent."""
    parser, first = DateParser(calendar), 0 if calendar == "gregorian" else _LONG_AGO
    days = ([parser.parse(text, order)[0] for text in texts] for order in ORDERS)
    return max(sum(is_plausible(day) for day in own if day and day.year >= first) for own in days)
