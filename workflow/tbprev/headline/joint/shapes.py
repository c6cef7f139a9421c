"""The ways in which testing may grow, and what the recorded groups say of each.

Previously treated patients are a visible stand-in for the hidden suspects: how their testing
share moves against others' shows the mechanism, the noise and the ceiling.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbprev.headline.joint.grid import PooledCounts
from tbprev.headline.joint.links import AT_RANDOM, IN_PROPORTION, LOGISTIC, NORMAL, SKEWED, Link
from tbprev.headline.joint.shares import LEVELS

Mechanism = Literal["threshold", "blanket"]


@dataclass(frozen=True)
class Shape:
    mechanism: Mechanism
    noise: Link = NORMAL
    ceiling: float = 1.0
    dips_at_random: bool = False  # a stock-out loses tests whatever the patient's rank

    @property
    def complications(self) -> int:
        return (self.noise is not NORMAL) + (self.ceiling < 1)


THRESHOLD, BLANKET = Shape("threshold"), Shape("blanket")

# Handicaps, in units of deviance, say what is believed before the data are seen.
CEILING_HANDICAPS = {1.0: 0.0, 0.9: 2.5, 0.8: 2.5, 0.7: 3.0, 0.6: 6.0, 0.5: 8.0, 0.4: 10.0}
FAMILIES: list[tuple[Mechanism, Link, Link, float]] = [
    ("threshold", NORMAL, NORMAL, 0.0),
    ("threshold", LOGISTIC, LOGISTIC, 2.5),
    ("threshold", SKEWED, SKEWED, 6.0),
    ("blanket", NORMAL, AT_RANDOM, 2.5),
]
# A departure of this many standard deviations of a share is too small to tell shapes apart.
TOLERANCE = 0.004
# Groups whose testing differs by less than this, on the probit scale, are no stand-in for anything.
LEAST_TARGETING = 0.05


@dataclass(frozen=True)
class Evidence:
    prior_penalties: dict[Shape, float]  # the least is 0
    for_proportion: float  # how much better shares that scale in proportion fit


def weigh_shapes(
    grid: PooledCounts, level: np.ndarray, prevalence: dict[Mechanism, np.ndarray]
) -> Evidence:
    """Looks at susceptible cases only: a riskier group is tested more through the signal too.

    `prevalence` is each plain mechanism's, by cell. Under a ceiling it would be that much higher.
    """
    at_level = (level[..., None] == np.arange(LEVELS)).astype(float)

    def by_level(tally: np.ndarray) -> np.ndarray:
        return at_level.transpose(0, 2, 1) @ tally

    cases, tested = by_level(grid.cases), by_level(grid.tested - grid.resistant)
    weight = (by_level(grid.cases * grid.signal_weight[..., None]) + 1) / (cases + 1)
    ceilings = np.array(list(CEILING_HANDICAPS))
    misfits, priors, susceptible = {}, {}, {}
    for mechanism, noise, link, prior_penalty in FAMILIES:
        resistant = by_level(grid.cases * prevalence[mechanism].reshape(grid.cases.shape))
        left = np.maximum(cases - resistant / ceilings[:, None, None, None], tested)
        susceptible[mechanism] = left
        found = _misfits(link, ceilings, left, tested, weight if mechanism == "threshold" else 1)
        for ceiling, misfit in zip(CEILING_HANDICAPS, found, strict=True):
            shape = Shape(mechanism, noise, ceiling)
            misfits[shape], priors[shape] = misfit, prior_penalty + CEILING_HANDICAPS[ceiling]

    # If even the best shape fits badly, the recorded groups say that much less about any.
    levels, strata = (np.count_nonzero(cases.sum(axis=axes)) for axes in ((0, 2), (0, 1)))
    doubt = 1 + max(min(misfits.values()) - (levels - 1) * (strata - 1), 0) / 4
    doubt *= 1 + LEAST_TARGETING**2 / _targeting(susceptible["threshold"][0], tested)
    scores = {shape: priors[shape] + misfit / doubt for shape, misfit in misfits.items()}
    best = min(scores.values())
    prior_penalties = {shape: float(score - best) for shape, score in scores.items()}
    in_proportion = _misfits(IN_PROPORTION, ceilings[:1], susceptible["threshold"][:1], tested, 1)
    return Evidence(prior_penalties, float(best - in_proportion[0] / doubt))


def _targeting(cases: np.ndarray, tested: np.ndarray) -> float:
    """The variance of the strata's testing shares, on the probit scale."""
    cases, tested = cases.sum(axis=(0, 1)) + 1, tested.sum(axis=(0, 1)) + 0.5
    probit = NORMAL.inverse(tested / cases)
    return float(
        np.average((probit - np.average(probit, weights=cases)) ** 2, weights=cases) + 1e-9
    )


def _misfits(
    link: Link,
    ceilings: np.ndarray,
    cases: np.ndarray,
    tested: np.ndarray,
    stretch: np.ndarray | float,
) -> np.ndarray:
    """For each ceiling: fits ceiling × G(level + stretch × stratum) in every region, and gives the
    chi-square of what is left by level and stratum, summed over regions.

    Arrays are [ceiling, region, level, stratum].
    """
    ceiling = ceilings[:, None, None, None]
    observed = tested / np.maximum(cases, 1e-9)
    smoothed = (tested + 1) / (cases + 2)
    variance = smoothed * (1 - smoothed)
    typical = (tested.sum(axis=2, keepdims=True) + 1) / (cases.sum(axis=3, keepdims=True) + 2)
    z = link.inverse(np.minimum(typical / ceiling, 0.95)) + 0 * cases
    for axis, load in ((2, stretch), (3, 1)) * 8:
        chance, slope = link.curve(z)
        slope = slope * ceiling * load
        pull = slope * cases / variance
        score = np.sum(pull * (observed - ceiling * chance), axis, keepdims=True)
        information = np.sum(pull * slope, axis, keepdims=True)
        z += load * np.clip(score / (information + 1e-3), -0.5, 0.5)
    surplus = np.sum(tested - cases * ceiling * link.curve(z)[0], axis=1)
    allowed = (cases * variance).sum(axis=1) * (1 + TOLERANCE**2 * cases.sum(axis=1))
    return np.sum(surplus**2 / (allowed + 1), axis=(1, 2))
