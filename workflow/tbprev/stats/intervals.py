"""Intervals and ratios that hold up when counts are small or zero."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


def ratio(top: ArrayLike, bottom: ArrayLike, empty: float = np.nan) -> np.ndarray:
    """Top over bottom, and `empty` where the bottom is zero."""
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.divide(top, bottom, out=np.full(top.shape, float(empty)), where=bottom != 0)


def finite_logit(share: np.ndarray) -> np.ndarray:
    """The log odds, with none and all kept just short of infinity."""
    return special.logit(share.clip(1e-9, 1 - 1e-9))


def critical_value(confidence: float, degrees_of_freedom: ArrayLike = np.inf) -> np.ndarray:
    """How many standard errors a two-sided interval reaches: Student's t, or the normal."""
    return special.stdtrit(degrees_of_freedom, (1 + confidence) / 2)


def median_and_ends(confidence: float) -> list[float]:
    """The levels of the quantiles that give a figure and its equal-tailed interval."""
    tail = (1 - confidence) / 2
    return [0.5, tail, 1 - tail]


def binomial_interval(
    events: ArrayLike, trials: ArrayLike, confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's exact interval. Counts may be fractional, as effective sizes are."""
    events, trials = np.asarray(events, float), np.asarray(trials, float)
    others, tail = trials - events, (1 - confidence) / 2
    lower = np.where(events > 0, special.betaincinv(events, others + 1, tail), 0.0)
    upper = np.where(others > 0, special.betaincinv(events + 1, others, 1 - tail), 1.0)
    return lower, upper


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, levels: ArrayLike) -> np.ndarray:
    """Of one set of values; with weights [case, value], the result is [case, level]."""
    order = np.argsort(values)
    reached = np.cumsum(weights[..., order], axis=-1)[..., None, :]
    places = (reached < np.asarray(levels)[:, None] * reached[..., -1:]).sum(axis=-1)
    return values[order][places]
