"""Answers for groups whose counts are hidden, rounded so far that several counts share them.

One more resistant case moves a posterior's log share by at most its variance. A small group that
borrows from others has a small variance, so its figure says little of its own count.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

# The 80% interval is left out: each further figure would be one more clue to the count.
FIGURES: dict[str, Callable[[float], int]] = {
    "estimate": round,
    "lower": math.floor,
    "upper": math.ceil,
}
# Each is one decade of round numbers, the finest first.
LADDERS = [
    tuple(np.arange(10, 100) / 10),
    (1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.5, 6, 7, 8, 9),
    (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 5),
]


def coarsened(row: Any, below: int) -> list[float] | None:
    """The row's `FIGURES` on the finest ladder that is safe; None if none is."""
    if not row.lower_80 > 0:
        return None
    variance = (math.log(row.upper_80 / row.lower_80) / 2.563) ** 2
    fewer = min(row.resistant, row.tested - row.resistant)
    # A large count moves with the small one that it covers, so it needs as much room.
    step = (below - 1) * variance if fewer < below else below * min(variance, 1 / fewer)
    for ladder in LADDERS:
        rungs = np.outer(10.0 ** np.arange(-7, 1), ladder).ravel()
        shares = [getattr(row, name) for name in FIGURES]
        places = np.interp(np.log(shares), np.log(rungs), np.arange(len(rungs)))
        # The finest ladder's rungs are nine times nearer at 9.9 than at 1.1.
        gaps = np.diff(np.log(rungs))
        if (gaps[places.astype(int)].min() if ladder is LADDERS[0] else gaps.mean()) >= step:
            chosen = [towards(at) for towards, at in zip(FIGURES.values(), places, strict=True)]
            return [min(float(f"{rung:.2g}"), 1) for rung in rungs[chosen]]
    return None
