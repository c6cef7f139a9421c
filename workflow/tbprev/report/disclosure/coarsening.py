"""Answers for groups whose counts are hidden, rounded so far that several counts share them.

One more resistant case moves a posterior's log share by at most its variance. A small group that
borrows from others has a small variance, so its figure says little of its own count.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tbprev.report import ladders

# The 80% interval is left out: each further figure would be one more clue to the count.
FIGURES: dict[str, Callable[[float], int]] = {
    "estimate": round,
    "lower": math.floor,
    "upper": math.ceil,
}
# The finest first.
LADDERS = (ladders.NINETY, ladders.TWENTY, ladders.TEN, ladders.SIX, ladders.THREE)
_WIDTH_80 = 2.563  # of a normal distribution's 80% interval, in standard deviations


def log_variance(lower_80: Any, upper_80: Any) -> Any:
    """Of a share's log, from its 80% interval."""
    return (np.log(upper_80 / lower_80) / _WIDTH_80) ** 2


def coarsened(row: Any, below: int) -> list[float] | None:
    """The row's `FIGURES` on the finest ladder that is safe; None if none is."""
    if not row.lower_80 > 0:
        return None
    variance = log_variance(row.lower_80, row.upper_80)
    fewer = min(row.resistant, row.tested - row.resistant)
    # A large count moves with the small one that it covers, so it needs as much room.
    step = (below - 1) * variance if fewer < below else below * min(variance, 1 / fewer)
    for ladder in LADDERS:
        rungs = np.array(ladders.rungs(ladder, range(-7, 1)))
        shares = [getattr(row, name) for name in FIGURES]
        places = np.interp(np.log(shares), np.log(rungs), np.arange(len(rungs)))
        # The finest ladder's rungs are nine times nearer at 9.9 than at 1.1.
        gaps = np.diff(np.log(rungs))
        if (gaps[places.astype(int)].min() if ladder is ladders.NINETY else gaps.mean()) >= step:
            chosen = [towards(at) for towards, at in zip(FIGURES.values(), places, strict=True)]
            return [min(float(f"{rung:.2g}"), 1) for rung in rungs[chosen]]
    return None
