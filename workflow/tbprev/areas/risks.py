"""From the headline's regions to their districts, allowing for how much each district tests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, logit, ndtr, ndtri

from tbprev import priors
from tbprev.areas.spatial_model import Districts, draw_log_odds
from tbprev.counts import TALLIES
from tbprev.stats.intervals import finite_logit

MOST_DRAWS, FEWEST_DRAWS, MOST_DISTRICT_DRAWS = 2000, 400, 1_000_000


@dataclass(frozen=True, eq=False)
class Pattern:
    log_odds: np.ndarray  # [district, draw]
    among_untested: np.ndarray  # by district: the untested's risk over everyone's


def fit_pattern(
    table: pd.DataFrame,
    region: np.ndarray,
    shares: np.ndarray,
    node: np.ndarray,
    pairs: np.ndarray,
    rng: np.random.Generator,
) -> Pattern:
    """`table` has the districts' tallies, and `shares` the headline's draws by region.

    The tested exceed all cases by less where more are tested. The headline says by how much on
    the whole, and each district's own testing share says by how much there.
    """
    cases, tested, resistant = table[TALLIES].to_numpy(float).T
    own, regional = _testing_shares(cases, tested, region)
    gap = _unit_gap(own)
    level = logit((resistant.sum() + 0.5) / (tested.sum() + 1))
    of_all = finite_logit(np.bincount(region, tested, len(shares)) @ shares / tested.sum())
    strength, strength_sd = _selection_strength(level - of_all, np.average(gap, weights=tested))

    # Where access sets the testing share, a district selects as its region does. That cannot
    # hold for one that tests nearly everyone.
    by_access = (_unit_gap(regional) - gap) * np.minimum((1 - own) / (1 - regional), 1)
    access_sd = priors.DISTRICT_ACCESS.sd * np.hypot(strength, strength_sd)
    tests_more = ndtri(own) - ndtri(regional)
    districts = Districts(
        *(tested, resistant, region, node, pairs),
        real=np.column_stack(
            [
                np.full(len(own), priors.DISTRICT_LEVEL.sd),
                priors.DISTRICT_BY_TESTING.sd * tests_more,
            ]
        ),
        recorded=np.column_stack([strength_sd * gap, access_sd * by_access]),
        real_offset=np.full(len(own), np.median(of_all)),
        recorded_offset=strength * (gap + priors.DISTRICT_ACCESS.mean * by_access),
        recording_noise=priors.DISTRICT_NOISE.sd * (1 - own),
    )
    draws = int(np.clip(MOST_DISTRICT_DRAWS // len(own), FEWEST_DRAWS, MOST_DRAWS)) // 2 * 2
    among_untested = (ndtr(-ndtri(own) - 1) / (1 - own)) ** strength
    return Pattern(draw_log_odds(districts, draws, rng), among_untested)


def benchmark(
    log_odds: np.ndarray, cases: np.ndarray, region: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """Moves the districts until their mean is their region's share, draw by draw.

    Each moves by its regression on that mean, so one whose own results settle it stays put.
    """
    weights = cases / np.bincount(region, cases)[region]
    mean = sparse.csr_array((weights, (region, np.arange(len(cases)))), (len(shares), len(cases)))
    risks, wanted = expit(log_odds), finite_logit(shares)
    deviation = finite_logit(mean @ risks)[region]
    deviation -= deviation.mean(axis=1, keepdims=True)
    slope = ((log_odds * deviation).sum(axis=1) / (deviation**2).sum(axis=1)).clip(0.05, 3)[:, None]
    for _ in range(20):
        found = (mean @ risks).clip(1e-12, 1 - 1e-12)
        rate = mean @ (slope * risks * (1 - risks)) / (found * (1 - found))
        short = wanted - finite_logit(found)
        if np.abs(short[region]).max() < 0.005:
            break
        log_odds = log_odds + slope * (short / (rate + 1e-9)).clip(-3, 3)[region]
        risks = expit(log_odds)
    return risks


def _testing_shares(
    cases: np.ndarray, tested: np.ndarray, region: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each district's, shrunk to its region's by a beta-binomial's moments; and its region's."""
    regional = ((np.bincount(region, tested) + 0.5) / (np.bincount(region, cases) + 1))[region]
    chance = regional * (1 - regional)
    excess = ((tested - cases * regional) ** 2 / cases - chance).sum()
    correlation = np.clip(excess / max(chance @ (cases - 1), 1e-9), 0.01, 0.5)
    prior_cases = 1 / correlation - 1
    own = (tested + prior_cases * regional) / (cases + prior_cases)
    return own.clip(0.01, 0.999), regional.clip(0.01, 0.999)


def _unit_gap(testing_share: np.ndarray) -> np.ndarray:
    """The log odds by which the tested exceed all cases, under a threshold on a signal of 1."""
    return np.log(ndtr(ndtri(testing_share) + 1) / testing_share)


def _selection_strength(gaps: np.ndarray, unit: float) -> tuple[float, float]:
    """The mean and SD of the multiple of the unit gap that the headline's draws imply."""
    variance = 1 / (unit**2 / gaps.var() + priors.DISTRICT_SELECTION.sd**-2)
    mean = variance * (
        unit * gaps.mean() / gaps.var()
        + priors.DISTRICT_SELECTION.mean / priors.DISTRICT_SELECTION.sd**2
    )
    return mean, np.sqrt(variance)
