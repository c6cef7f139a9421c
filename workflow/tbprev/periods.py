"""Period labels: `2019`, `2019H2`, `2019Q3`. Labels of one length sort in time order."""

import re
from datetime import date, timedelta

PERIODS_A_YEAR = {"year": 1, "half": 2, "quarter": 4}
_LETTER = {"half": "H", "quarter": "Q"}


def is_label(text: str) -> bool:
    return bool(re.fullmatch(r"[12]\d{3}(Q[1-4]|H[12])?", text))


def label(day: date, length: str) -> str:
    """The period of the given length that holds the day."""
    if length == "year":
        return str(day.year)
    return f"{day.year}{_LETTER[length]}{(day.month - 1) * PERIODS_A_YEAR[length] // 12 + 1}"


def length_of(period: str) -> str:
    return {"": "year", "H": "half", "Q": "quarter"}[period[4:5]]


def is_part_of_year(period: str) -> bool:
    return is_label(period) and length_of(period) != "year"


def year_of(period: str) -> str:
    return period[:4]


def first_day(period: str) -> date:
    months = 12 // PERIODS_A_YEAR[length_of(period)]
    return date(int(period[:4]), (int(period[5:] or 1) - 1) * months + 1, 1)


def last_day(period: str) -> date:
    start = first_day(period)
    years, month = divmod(start.month - 1 + 12 // PERIODS_A_YEAR[length_of(period)], 12)
    return date(start.year + years, month + 1, 1) - timedelta(days=1)


def midpoint(period: str) -> float:
    """The middle of the period in years, such as 2019.625: a time axis that respects gaps."""
    return int(period[:4]) + (int(period[5:] or 1) - 0.5) / PERIODS_A_YEAR[length_of(period)]


def span(first: str, last: str) -> list[str]:
    """Every period from the first to the last, both included."""
    periods = [first]
    while periods[-1] < last:
        periods.append(label(last_day(periods[-1]) + timedelta(days=1), length_of(first)))
    return periods
