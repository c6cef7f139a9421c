"""What the testing shares alone say of each shape.

Previously treated patients are a visible stand-in for the hidden suspects. As testing grows they
keep their lead under a threshold, and lose it under a blanket roll-out or a ceiling.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tbprev import priors
from tbprev.headline.mechanisms import NEARLY_ALL, NOISES, normal_curve
from tbprev.headline.pooling import PooledCounts
from tbprev.headline.testing_model import TestingModel
from tbprev.priors import Shape

TAIL_FREEDOM = 4  # Student's t: a change of policy can move the gap far
STEADY = 0.03  # a period more uneven than this would show a narrower gap under any shape
ABOVE_CEILING = 0.02  # this share of cases tested beyond a ceiling divides its weight by e


def shape_weights(pooled: PooledCounts, testing: TestingModel) -> np.ndarray:
    """For each of `priors.SHAPES`."""
    cases, share = pooled.cases * pooled.fitted, testing.share
    above = [cases[share > shape.ceiling].sum() / cases.sum() for shape in priors.SHAPES]
    prior = np.array(list(priors.SHAPES.values())) * np.exp(-np.array(above) / ABOVE_CEILING)
    prior /= prior.sum()
    steady = testing.unevenness.mean(axis=2, keepdims=True) < STEADY
    informed = prior * _gap_likelihoods(replace(pooled, fitted=pooled.fitted & steady), share)
    misleads = priors.GAP_MISLEADS.chances[1]
    return misleads * prior + (1 - misleads) * informed / informed.sum()


def _gap_likelihoods(pooled: PooledCounts, share: np.ndarray) -> np.ndarray:
    """Each region's periods are split at its mean share. Arrays are [low or high, history]."""
    cases = pooled.cases * pooled.fitted
    mix = cases.sum(axis=1, keepdims=True)
    level = (share * mix).sum(axis=2, keepdims=True)
    mean = (level * cases).sum(axis=(1, 2)) / np.maximum(mix.sum(axis=(1, 2)), 1)
    high = level > mean[:, None, None]
    parts = [
        [half & group for group in (~pooled.previous, pooled.previous)] for half in (~high, high)
    ]
    cases, tested, resistant = (
        np.array([[(tally * pooled.fitted * part).sum() for part in half] for half in parts])
        for tally in (pooled.cases, pooled.tested, pooled.resistant)
    )
    if not tested.all():
        return np.ones(len(priors.SHAPES))
    # Of susceptible cases, since a riskier group is tested more through the signal too.
    midway = (resistant[1] / cases[1] + resistant[1] / tested[1]) / 2
    shares = (tested - resistant + 0.5) / (cases * (1 - midway) + 1)
    shares = shares.clip(1 - NEARLY_ALL, NEARLY_ALL)
    chance = (shares * (1 - shares) / cases / normal_curve(ndtri(shares))[1] ** 2).sum()
    expected = np.array([_expected_share(shape, shares) for shape in priors.SHAPES])
    misfit = (ndtri(expected) - ndtri(shares[1, 1])) ** 2 / (chance + priors.GAP_DRIFT.sd**2)
    return (1 + misfit / TAIL_FREEDOM) ** (-(TAIL_FREEDOM + 1) / 2)


def _expected_share(shape: Shape, shares: np.ndarray) -> float:
    """Of previously treated cases when testing is high, from the other three shares."""
    (others_low, low), (others_high, _) = np.minimum(shares / shape.ceiling, NEARLY_ALL)
    if shape.mechanism == "blanket":
        high = 1 - (1 - low) * (1 - others_high) / (1 - others_low)
    elif shape.mechanism == "access":
        high = low * others_high / others_low
    else:
        curve, inverse = NOISES[shape.noise]
        high = curve(inverse(low) + inverse(others_high) - inverse(others_low))[0]
    return float(np.clip(high, 1 - NEARLY_ALL, NEARLY_ALL) * shape.ceiling)
