"""From a shape and a signal's strength β to how the tested differ from everyone.

A case with y = 1 if resistant is tested with chance

    ceiling × access × (q + (1 − q) G(z + β y))

G is the distribution of the signal's noise, and q the chance of a test at random. The shape says
how a cell's testing share divides among these, and z is then solved from that share.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from tbprev.priors import Shape
from tbprev.stats.newton import bracketed_roots
from tbprev.stats.normal import normal_density

Curve = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # G(z) and its slope

NEARLY_ALL = 0.999
_LOGISTIC_SCALE, _GUMBEL_SCALE = np.pi / np.sqrt(3), np.pi / np.sqrt(6)


def normal_curve(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return ndtr(z), normal_density(z)


def _logistic_curve(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    chance = expit(_LOGISTIC_SCALE * z)
    return chance, _LOGISTIC_SCALE * chance * (1 - chance)


def _gumbel_curve(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    hazard = np.exp(np.minimum(_GUMBEL_SCALE * z, 5))
    return -np.expm1(-hazard), _GUMBEL_SCALE * hazard * np.exp(-hazard)


# Each has an SD of 1, and comes with its inverse.
NOISES: dict[str, tuple[Curve, Callable[[np.ndarray], np.ndarray]]] = {
    "normal": (normal_curve, ndtri),
    "logistic": (_logistic_curve, lambda share: logit(share) / _LOGISTIC_SCALE),
    "skewed": (_gumbel_curve, lambda share: np.log(-np.log1p(-share)) / _GUMBEL_SCALE),
}


@dataclass(frozen=True, eq=False)
class Spending:
    """How each cell's tests are spent under one shape. Arrays are [region, period, stratum, 1]."""

    noise: str
    ceiling: np.ndarray  # the share who can be tested at all
    access: np.ndarray  # of those, the share within reach of a test in this period
    ranked: np.ndarray  # of those, the share chosen for their signal
    at_random: np.ndarray  # the chance of a test for the rest


@dataclass(frozen=True, eq=False)
class Selection:
    """Log odds of resistance, less those of all the cell's cases. The last axis is β's."""

    tested: np.ndarray
    untested: np.ndarray
    testable: np.ndarray  # untested, but could be tested
    marginal: np.ndarray  # the next case whom a clinician would pick


def spending(shape: Shape, share: np.ndarray, fitted: np.ndarray) -> Spending:
    """From the testing share by region, period and stratum. Only `fitted` cells set the lowest
    and highest shares that the others are measured from.
    """
    ceiling = np.maximum(shape.ceiling, np.minimum(share / NEARLY_ALL, 1))
    share = np.minimum(share / ceiling, NEARLY_ALL)
    ranked = share
    if shape.mechanism == "blanket":
        ranked = np.minimum(share, np.where(fitted, share, 1).min(axis=1, keepdims=True))
    elif shape.mechanism == "access":
        ranked = np.maximum(share, (share * fitted).max(axis=1, keepdims=True))
    elif shape.dips_at_random:
        ranked = np.maximum(share, np.maximum.accumulate(share * fitted, axis=1))
    access, at_random = np.minimum(share / ranked, 1), np.maximum(share - ranked, 0) / (1 - ranked)
    return Spending(shape.noise, *(x[..., None] for x in (ceiling, access, ranked, at_random)))


def threshold(spent: Spending, positivity: np.ndarray, β: np.ndarray) -> np.ndarray:
    """The z at which the resistant and susceptible cases that the tests imply add up to all:

    positivity / P(tested | resistant) + (1 − positivity) / P(tested | susceptible) = 1 / share
    """
    curve, inverse = NOISES[spent.noise]
    q, alone = spent.at_random, inverse(spent.ranked)
    share = q + (1 - q) * spent.ranked

    def evaluate(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
        (g1, slope1), (g0, slope0) = curve(z + β), curve(z)
        p1, p0 = q + (1 - q) * g1, q + (1 - q) * g0
        part1, part0 = positivity / p1, (1 - positivity) / p0
        cases = part1 + part0
        falls = (1 - q) * (part1 * slope1 / p1 + part0 * slope0 / p0) / cases
        excess = np.log(cases * share)
        return excess, excess / (falls + 1e-300), bool(np.abs(excess).max() < 0.01)

    low, high = alone - np.maximum(β, 0), alone - np.minimum(β, 0)
    return bracketed_roots(evaluate, alone - positivity * β / 2, low, high, iterations=30)


def selection(spent: Spending, positivity: np.ndarray, β: np.ndarray) -> Selection:
    curve, q = NOISES[spent.noise][0], spent.at_random
    z = threshold(spent, positivity, β)
    (g1, slope1), (g0, slope0) = curve(z + β), curve(z)
    p1, p0 = (spent.access * (q + (1 - q) * g) for g in (g1, g0))

    def log_ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
        return np.log((top + 1e-12) / (bottom + 1e-12))

    testable = log_ratio(1 - p1, 1 - p0)
    return Selection(
        tested=log_ratio(p1, p0),
        untested=log_ratio(1 - spent.ceiling * p1, 1 - spent.ceiling * p0),
        testable=testable,
        marginal=np.where((q > 0) | (spent.access < 1), testable, log_ratio(slope1, slope0)),
    )
