"""One date, in any ordinary spelling and in any of the calendars."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import pyarrow.compute as pc

from tbprev.ingest import limits
from tbprev.ingest.calendars import CENTURIES, OFFSETS, to_gregorian
from tbprev.ingest.formats.table import Distinct
from tbprev.ingest.records import Grain
from tbprev.ingest.words import fold, meanings

Written = tuple[str, str | int, str | int, Grain]  # year, month, day, and how exact they are
ORDERS = ("day_first", "month_first")
_EXCEL_EPOCH = date(1899, 12, 30)
_TIME_OF_DAY = (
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


def earliest_day() -> date:
    return date(limits.FIRST_YEAR, 1, 1)


def latest_day() -> date:
    return date(date.today().year + 1, 12, 31)


def is_plausible(day: date | None) -> bool:
    return day is not None and earliest_day() <= day <= latest_day()


def is_date(text: str) -> bool:
    """In any order. A bare year counts only as a Gregorian one, or most codes would."""
    text = re.sub(_TIME_OF_DAY, "", text)
    for calendar, order in product(OFFSETS, ORDERS):
        day, grain = DateParser(calendar).parse(text, order)
        if is_plausible(day):
            return True
        if grain != "day" and text.strip().isdigit():
            return False
    return False


def without_times(column: Distinct) -> Distinct:
    """Times would make nearly every value distinct."""
    days = pc.replace_substring_regex(column.dictionary, _TIME_OF_DAY, "")
    return column.with_values(pc.replace_substring_regex(days, r"^(\d{5})[.,]\d+$", r"\1"))


@dataclass(frozen=True)
class DateParser:
    calendar: str = "gregorian"
    day_zero: date | None = None
    of_birth: bool = False  # such dates may be long ago, and are never in the future

    def parse(self, text: str, order: str) -> tuple[date | None, Grain]:
        """The day, or the first day of the year, half, quarter or month that the text names."""
        text = fold(text) if not re.fullmatch(r"0[0-9]+", text) else text
        if not text.isascii():
            text = "".join(str(unicodedata.decimal(sign, sign)) for sign in text)
        if self.day_zero and re.fullmatch(r"-?[0-9]{1,5}", text):
            return date.fromordinal(max(self.day_zero.toordinal() + int(text), 1)), "day"
        if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
            # Smaller numbers are more likely days since 1960 or 1970, from Stata, SAS or R.
            day = _EXCEL_EPOCH + timedelta(days=int(text[:5]))
            if day.year < 1980 and not self.of_birth:
                return None, "day"
            return to_gregorian(self.calendar, day.year, day.month, day.day, "day"), "day"
        written = _split(text, order, CENTURIES.get(self.calendar, "19|20"))
        if not written or len(written[0]) not in (2, 4) or max(map(len, map(str, written))) > 9:
            return None, "day"
        year, month, of_month, grain = written
        return to_gregorian(
            self.calendar, self._year(year), int(month), int(of_month), grain
        ), grain

    def _year(self, written: str) -> int:
        if len(written) == 4:
            return int(written)
        latest = date.today().year - OFFSETS[self.calendar] + (0 if self.of_birth else 10)
        return latest - (latest - int(written)) % 100


def _split(text: str, order: str, century: str) -> Written | None:
    year = rf"({century})[0-9]{{2}}"
    if re.fullmatch(year + "[0-9]{2}", text):
        return text[:4], text[4:], 1, "month"
    if re.fullmatch(year + "(0[0-9]|1[0-3])[0-9]{2}([0-9]{4}|[0-9]{6})?", text):
        return text[:4], text[4:6], text[6:8], "day"
    if re.fullmatch("[0-9]{3,4}" + year, text):
        text = f"{text[:-6]}/{text[-6:-4]}/{text[-4:]}"
    if text.startswith("-"):
        return None
    parts = [part for part in re.findall(r"[0-9]+|[^\W0-9_]+", text) if part not in _FILLERS]
    shape = "".join(
        ("Y" if len(part) == 4 else "n") if part.isascii() and part.isdigit() else "w"
        for part in parts
    )
    if "w" in shape:
        return _with_word(parts, shape, order)
    if shape == "Y":
        return parts[0], 1, 1, "year"
    if shape in ("Yn", "nY") and not re.fullmatch(r"[0-9]{4}[.,][0-9]", text):
        return parts[shape.index("Y")], parts[shape.index("n")], 1, "month"
    if shape == "Ynn" or (shape == "nnn" and order == "year_first"):
        return parts[0], parts[1], parts[2], "day"
    if shape in ("nnY", "nnn") and order != "year_first":
        of_month, month = parts[:2] if order == "day_first" else parts[1::-1]
        return parts[2], month, of_month, "day"
    return None


def _with_word(parts: list[str], shape: str, order: str) -> Written | None:
    word = parts[shape.index("w")]
    if word in _PARTS_OF_YEAR and shape in ("Ywn", "wnY", "nwY"):
        grain, months = _PARTS_OF_YEAR[word]
        first_month = (int(parts[shape.index("n")][:8]) - 1) * months + 1
        return (parts[shape.index("Y")], first_month, 1, grain) if first_month < 13 else None
    if month := meanings("months").get(word):
        if shape in ("wY", "Yw"):
            return parts[shape.index("Y")], month, 1, "month"
        if shape == "Ywn" or (shape == "nwn" and order == "year_first"):
            return parts[0], month, parts[2], "day"
        if shape in ("nwY", "wnY", "nwn", "wnn"):
            return parts[2], month, parts[shape.index("n")], "day"
    return None
