"""A figure with its interval, and sums of such figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from tbprev.stats.intervals import binomial_interval


@dataclass(frozen=True)
class Figure:
    """`estimate` is NaN where there is only a range."""

    estimate: float
    lower: float
    upper: float

    @classmethod
    def binomial(cls, events: float, trials: float, confidence: float) -> Self:
        lower, upper = binomial_interval(events, trials, confidence)
        return cls(events / trials, float(lower), float(upper))


UNKNOWN_SHARE = Figure(math.nan, 0.0, 1.0)


def weighted_sum(parts: Iterable[tuple[float, Figure]], independent: bool) -> Figure:
    """Independent errors add in quadrature, on each side apart (Zou and Donner's MOVER).

    Errors that may be shared, and ranges, add end to end.
    """
    estimate = lower = upper = below = above = 0.0
    for weight, part in parts:
        if not weight:
            continue
        estimate += weight * part.estimate
        if independent and not math.isnan(part.estimate):
            lower, upper = lower + weight * part.estimate, upper + weight * part.estimate
            below = math.hypot(below, weight * (part.estimate - part.lower))
            above = math.hypot(above, weight * (part.upper - part.estimate))
        else:
            lower, upper = lower + weight * part.lower, upper + weight * part.upper
    return Figure(estimate, max(lower - below, 0.0), upper + above)
