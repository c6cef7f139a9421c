"""Days and periods of other calendars, as Gregorian ones."""

from datetime import date, timedelta
from functools import cache

from tbprev.ingest import limits

# Added to a year, this gives the Gregorian year that holds most of it.
OFFSETS = {"gregorian": 0, "ethiopian": 8, "buddhist": -543, "persian": 621, "nepali": -57}
CENTURIES = {"buddhist": "24|25", "persian": "13|14"}  # of the others: 19 and 20
MONTHS = {"day": 0, "month": 1, "quarter": 3, "half": 6, "year": 12}
_COPTIC_LAG = 276  # the Coptic calendar is the Ethiopian one, counted from a later year


def to_gregorian(calendar: str, year: int, month: int, day: int, grain: str) -> date | None:
    """A period becomes the first day of the Gregorian period that holds its middle."""
    this_year = date.today().year
    if calendar in CENTURIES and 2000 <= year <= this_year + 1:
        calendar = "gregorian"  # a spreadsheet only displays its dates in these calendars
    try:
        if calendar in ("gregorian", "buddhist"):
            return date(year + OFFSETS[calendar], month, day)
        months = 13 if calendar == "ethiopian" else 12
        earliest = limits.FIRST_YEAR - limits.OLDEST_AGE
        if not (earliest <= year + OFFSETS[calendar] <= this_year + 2 and 1 <= month <= months):
            return None
        start = _month_start(calendar, year, month)
        years, following = divmod(month - 1 + max(MONTHS[grain], 1), months)
        length = _month_start(calendar, year + years, following + 1) - start
    except (ValueError, OverflowError):
        return None
    if grain == "day":
        return start + timedelta(day - 1) if 1 <= day <= length.days else None
    middle = start + length / 2
    return date(middle.year, middle.month - (middle.month - 1) % MONTHS[grain], 1)


@cache
def _month_start(calendar: str, year: int, month: int) -> date:
    if calendar == "nepali":
        import nepali_datetime

        return nepali_datetime.date(year, month, 1).to_datetime_date()
    from convertdate import coptic, persian

    if calendar == "ethiopian":
        return date(*coptic.to_gregorian(year - _COPTIC_LAG, month, 1))
    return date(*persian.to_gregorian(year, month, 1))
