"""Seeded draws of an input, whose median and 95% interval are the ones given."""

import hashlib
from functools import cache
from typing import Literal

import numpy as np
from scipy.special import expit, logit, ndtri

from tbprev.config.uncertain import Uncertain
from tbprev.stats.intervals import median_and_ends

DRAWS = 40_000
Kind = Literal["share", "amount", "reduction"]

# The scale on which each kind of number is drawn, the way back from it, and the kind's limits.
_SCALES = {
    "share": (logit, expit, 0, 1),
    "amount": (np.log, np.exp, 0, np.inf),
    "reduction": (lambda x: -np.log1p(-x), lambda x: -np.expm1(-x), -np.inf, 1),
}
_FURTHEST = 50  # on those scales; an absurd interval must not overflow


def draw(number: Uncertain, kind: Kind, *name: str) -> np.ndarray:
    """Half a normal curve on each side of the value.

    The name seeds the draws, so an input's do not change when others come, go or move.
    """
    if number.ends[0] == number.ends[1]:
        return np.full(DRAWS, number.value)
    seed = int.from_bytes(hashlib.sha256(repr(name).encode()).digest())
    steps = np.random.default_rng(seed).permutation(_steps())
    onto, back, least, most = _SCALES[kind]
    figures = np.array([number.ends[0], number.value, number.ends[1]])
    if figures[0] == least or figures[2] == most:  # a limit has no place on the scale
        return np.clip(_spread(figures, steps), least, most)
    return back(np.minimum(_spread(onto(figures), steps), _FURTHEST))


def ends_of(draws: np.ndarray, confidence: float) -> tuple[float, float]:
    """Always two of the draws, so that an infinite one stays infinite."""
    lower, upper = np.quantile(draws, median_and_ends(confidence)[1:], method="nearest").tolist()
    return lower, upper


def cost_of_each(cost: np.ndarray | float, events: np.ndarray | float) -> np.ndarray:
    """Infinite where nothing is gained."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.greater(events, 0), np.divide(cost, events), np.inf)


def _spread(figures: np.ndarray, steps: np.ndarray) -> np.ndarray:
    lower, value, upper = figures
    return value + steps * np.where(steps < 0, value - lower, upper - value)


@cache
def _steps() -> np.ndarray:
    """Evenly spaced normal quantiles, in which ±1 are the ends of a 95% interval.

    The draw nearest each end is put on it, so that an interval from zero reaches zero.
    """
    steps = ndtri((np.arange(DRAWS) + 0.5) / DRAWS) / ndtri(0.975)
    return np.where(np.abs(np.abs(steps) - 1) < 2e-4, np.sign(steps), steps)
