"""The days that records cover, without the few that a slip may have put far off."""

from collections.abc import Mapping
from datetime import date

import numpy as np

_ROWS_IN_REACH = 10  # a day is judged by the days that would usually hold this many rows
_LEAST_COMPANY = 3  # rows within that reach, its own included
_LEAST_SHARE = 0.02  # of the usual number there: in a large file, slips keep one another company


def count_days(days: np.ndarray) -> dict[date, int]:
    """From days since 1970."""
    first = int(days.min()) if days.size else 0
    rows = np.bincount(days - first)
    seen = np.flatnonzero(rows)
    dates = (seen + first).astype("datetime64[D]").tolist()
    return dict(zip(dates, rows[seen].tolist(), strict=True))


def usual_span(rows_by_day: Mapping[date, int]) -> tuple[date, date] | None:
    """The first and last day that are no strays."""
    if not rows_by_day:
        return None
    days, rows = np.array(sorted((day.toordinal(), n) for day, n in rows_by_day.items())).T
    first, last = sorted([-_last_usual(-days[::-1], rows[::-1]), _last_usual(days, rows)])
    return date.fromordinal(first), date.fromordinal(last)


def _last_usual(days: np.ndarray, rows: np.ndarray) -> int:
    """The last day that has company on it or just before it."""
    running = np.append(0, np.cumsum(rows))
    if running[-1] <= _ROWS_IN_REACH:
        return int(days[-1])
    # The rate is that of the nearer half, since registers grow.
    low, high = days[np.searchsorted(running[1:], np.array([0.5, 0.9]) * running[-1])]
    rate = 0.4 * running[-1] / (high - low + 1)
    reach = max(1, _ROWS_IN_REACH / rate)
    company = running[1:] - running[np.searchsorted(days, days - reach, side="right")]
    return int(days[company >= max(_LEAST_COMPANY, _LEAST_SHARE * rate * reach)].max(initial=high))
