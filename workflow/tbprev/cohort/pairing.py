"""Pairs records that are alike in some keys and near in date, and says what chance would find."""

import numpy as np

from tbprev.cohort.arrays import BLANK, Columns
from tbprev.stats.numbering import group_numbers

_DAY_BITS = 20
_FALSE_DELAYS = (0.3, 0.43, 0.57, 0.7)  # as parts of the time that the records span


class Pairing:
    """`window` bounds the days from a sought record to its seeker. A blank key matches nothing.

    A record's position is its group, then its day, so that its neighbours are those to try.
    """

    def __init__(
        self, seeking: Columns, sought: Columns, keys: list[str], window: tuple[int, int]
    ) -> None:
        size = len(seeking["day"])
        both = [np.append(seeking[name], sought[name]) for name in keys]
        known = np.all([own != BLANK for own in both], axis=0)
        group = group_numbers(both, len(known))[0] << _DAY_BITS
        self._known, self._group, self._day = known[:size], group[:size], seeking["day"]
        rows = np.flatnonzero(known[size:] & np.isin(group[size:], self._group))
        positions = group[size:][rows] + sought["day"][rows]
        order = np.lexsort((sought["patient"][rows], positions))
        self._rows, self._positions = rows[order], positions[order]
        self._patient, self._window = sought["patient"], window
        # All but the outermost days: a stray one would make chance look small.
        self._first, last = np.quantile(sought["day"], [0.005, 0.995], method="nearest").tolist()
        # Long enough that no false date is within the window of the true one.
        self._weeks = max(last - self._first, 4 * (window[1] - window[0] + 7)) // 7 + 1

    def found(self, weeks: int = 0) -> int:
        """How many seekers have a candidate. Dates delayed past the end start again."""
        day = self._day
        if weeks:
            day = self._first + (day + 7 * weeks - self._first) % (7 * self._weeks)
        own = self._group + day
        start, end = np.searchsorted(
            self._positions, [own - self._window[1], own - self._window[0] + 1]
        )
        return int((self._known & (start < end)).sum())

    def found_by_chance(self) -> float:
        """The same with false dates, on the same day of the week."""
        return float(np.mean([self.found(int(part * self._weeks)) for part in _FALSE_DELAYS]))

    def partners(self) -> np.ndarray:
        """For each seeker the nearest row of the sought, or BLANK. No patient is taken twice."""
        partner = np.full(len(self._day), BLANK)
        rows, positions, waiting = self._rows, self._positions, np.flatnonzero(self._known)
        while len(rows) and len(waiting):
            own = (self._group + self._day)[waiting]
            after = np.searchsorted(positions, own)
            around = np.array([after - 1, after]).clip(0, len(rows) - 1)
            lag = own - positions[around]
            gaps = np.where((self._window[0] <= lag) & (lag <= self._window[1]), abs(lag), np.inf)
            nearest, gap = rows[np.choose(gaps.argmin(axis=0), around)], gaps.min(axis=0)
            close = np.argsort(gap, kind="stable")[: np.isfinite(gap).sum()]
            won = close[np.unique(self._patient[nearest[close]], return_index=True)[1]]
            partner[waiting[won]] = nearest[won]
            free = ~np.isin(self._patient[rows], self._patient[nearest[won]])
            rows, positions = rows[free], positions[free]
            waiting = np.setdiff1d(waiting[close], waiting[won])
        return partner
