"""Curves that turn a patient's rank into the chance of a test."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

_LOGISTIC_SCALE = np.pi / np.sqrt(3)
_GUMBEL_SCALE = np.pi / np.sqrt(6)


@dataclass(frozen=True)
class Link:
    name: str
    curve: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # G(z) and its slope
    inverse: Callable[[np.ndarray], np.ndarray]


def _normal(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return ndtr(z), np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)


def _logistic(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    chance = expit(_LOGISTIC_SCALE * z)
    return chance, _LOGISTIC_SCALE * chance * (1 - chance)


def _gumbel(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    hazard = np.exp(np.minimum(_GUMBEL_SCALE * z, 5))
    spared = np.exp(-hazard)
    return 1 - spared, _GUMBEL_SCALE * hazard * spared


def _hazard(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    spared = np.exp(-z)
    return 1 - spared, spared


# The hidden signal's noise, each with a standard deviation of 1.
NORMAL = Link("normal", _normal, ndtri)
LOGISTIC = Link("logistic", _logistic, lambda p: logit(p) / _LOGISTIC_SCALE)
SKEWED = Link("skewed", _gumbel, lambda p: np.log(-np.log1p(-p)) / _GUMBEL_SCALE)

# Extra tests fall at random on those not yet tested.
AT_RANDOM = Link("at random", _hazard, lambda p: -np.log1p(-p))
# Every group's share is scaled alike, as when whole facilities start or stop testing.
IN_PROPORTION = Link("in proportion", lambda z: (np.exp(z), np.exp(z)), np.log)
