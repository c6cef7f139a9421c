"""Answers for groups whose counts are hidden, rounded so far that several counts share them.

One more resistant case moves a posterior's log share by at most its variance. A small group that
borrows from others has a small variance, so its figure says little of its own count.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

FIGURES: dict[str, Callable[[float], int]] = {
    "estimate": round,
    "lower": math.floor,
    "upper": math.ceil,
    "lower_80": math.floor,
    "upper_80": math.ceil,
}
# Each is one decade of round numbers, the finest first.
LADDERS = [
    tuple(np.arange(10, 100) / 10),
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
    # A count that is hidden only to cover another needs less room.
    step = (below - 1) * variance if fewer < below else below / 2 * min(variance, 1 / fewer)
    for ladder in LADDERS:
        if math.log(10) / len(ladder) >= step:
            return [_on(ladder, getattr(row, name), towards) for name, towards in FIGURES.items()]
    return None


def _on(ladder: tuple[float, ...], share: float, towards: Callable[[float], int]) -> float:
    rungs = np.outer(10.0 ** np.arange(-7, 1), ladder).ravel()
    place = np.interp(math.log(share), np.log(rungs), np.arange(len(rungs)))
    return min(float(f"{rungs[towards(place)]:.2g}"), 1)
