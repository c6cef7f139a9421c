"""The ways in which testing may grow, and what the recorded groups say of each.

Previously treated patients are a visible stand-in for the hidden suspects: how their testing
share moves against others' shows the mechanism, the noise and the ceiling, with no result used.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbprev.estimators.joint.grid import Grid
from tbprev.estimators.joint.links import AT_RANDOM, IN_PROPORTION, LOGISTIC, NORMAL, SKEWED, Link
from tbprev.estimators.joint.shares import LEVELS, Shares

Mechanism = Literal["threshold", "blanket"]


@dataclass(frozen=True)
class Shape:
    mechanism: Mechanism
    noise: Link = NORMAL
    ceiling: float = 1.0


THRESHOLD, BLANKET = Shape("threshold"), Shape("blanket")

# Handicaps, in units of deviance, say what is believed before the data are seen.
CEILING_HANDICAPS = {1.0: 0.0, 0.9: 2.0, 0.8: 2.0, 0.7: 2.0, 0.6: 3.5, 0.5: 6.0, 0.4: 8.0}
FAMILIES: list[tuple[Mechanism, Link, Link, float]] = [
    ("threshold", NORMAL, NORMAL, 0.0),
    ("threshold", LOGISTIC, LOGISTIC, 2.0),
    ("threshold", SKEWED, SKEWED, 6.0),
    ("blanket", NORMAL, AT_RANDOM, 2.0),
]
# The hidden signal need not behave like the recorded factors, so they alone never rule out
# either plain mechanism: the results must speak against it too.
MOST_AGAINST_PLAIN = 5.0
# A departure of this many standard deviations of a share is too small to tell shapes apart.
TOLERANCE = 0.006


@dataclass(frozen=True)
class Evidence:
    handicaps: dict[Shape, float]  # the least is 0
    for_proportion: float  # how much better shares that scale in proportion fit


def weigh_shapes(grid: Grid, shares: Shares) -> Evidence:
    at_level = (shares.level[..., None] == np.arange(LEVELS)).astype(float)
    cases, tested = (np.einsum("rpl,rps->rls", at_level, n) for n in (grid.cases, grid.tested))
    ceilings = np.array(list(CEILING_HANDICAPS))
    misfits, handicaps = {}, {}
    for mechanism, noise, link, handicap in FAMILIES:
        for ceiling, misfit in zip(ceilings, _misfits(link, ceilings, cases, tested), strict=True):
            shape = Shape(mechanism, noise, float(ceiling))
            misfits[shape], handicaps[shape] = misfit, handicap + CEILING_HANDICAPS[ceiling]

    # If even the best shape fits badly, the recorded groups say that much less about any.
    levels, strata = (np.count_nonzero(cases.sum(axis=axes)) for axes in ((0, 2), (0, 1)))
    least = min(misfits.values())
    doubt = 1 + max(least - (levels - 1) * (strata - 1), 0) / 4
    scores = {shape: handicaps[shape] + misfit / doubt for shape, misfit in misfits.items()}
    best = min(scores.values())
    scores = {shape: float(score - best) for shape, score in scores.items()}
    for shape in (THRESHOLD, BLANKET):
        scores[shape] = min(scores[shape], MOST_AGAINST_PLAIN)
    in_proportion = _misfits(IN_PROPORTION, np.ones(1), cases, tested)[0]
    return Evidence(scores, float(best - in_proportion / doubt))


def _misfits(link: Link, ceilings: np.ndarray, cases: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """For each ceiling: fits ceiling × G(level + stratum) in every region, and gives the
    chi-square of what is left by level and stratum, summed over regions."""
    ceiling = ceilings[:, None, None, None]
    observed = tested / np.maximum(cases, 1)
    smoothed = (tested + 1) / (cases + 2)
    variance = smoothed * (1 - smoothed)
    weight = cases / variance
    typical = (tested.sum(axis=2, keepdims=True) + 1) / (cases.sum(axis=2, keepdims=True) + 2)
    z = link.inverse(np.minimum(typical / ceiling, 0.95)) + 0 * cases
    for axis in (2, 3) * 8:
        chance, slope = link.curve(z)
        pull = weight * ceiling * slope
        score = np.sum(pull * (observed - ceiling * chance), axis, keepdims=True)
        information = np.sum(pull * ceiling * slope, axis, keepdims=True)
        z += np.clip(score / (information + 1e-3), -0.5, 0.5)
    surplus = np.sum(tested - cases * ceiling * link.curve(z)[0], axis=1)
    allowed = (cases * variance).sum(axis=0) * (1 + TOLERANCE**2 * cases.sum(axis=0))
    return np.sum(surplus**2 / (allowed + 1), axis=(1, 2))
