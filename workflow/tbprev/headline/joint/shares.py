"""The testing share of every cell, freed of chance, and how much it really varies.

Taking each small cell's own share would flatten the link between testing and positivity.
Shares are shrunk instead, each kind of departure by as much as chance explains of it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtri

from tbprev.headline.joint.grid import PooledCounts

LEVELS = 3
EXTREME = 1e-4
# A dip is a share below this part of what was reached in both the year before and the year after.
DIP = 0.75


@dataclass(frozen=True, eq=False)
class Shares:
    cell: np.ndarray  # [region, period, stratum]: the share with a result
    ordered: np.ndarray  # likewise, once pending results arrive
    restored: np.ndarray  # likewise, had there been no dips
    baseline: np.ndarray  # [region, 1, stratum]: the share when testing was at its lowest
    pool: np.ndarray  # [region, period]
    level: np.ndarray  # [region, period]: low, middle or high for the region; -1 if unused
    level_between_dips: np.ndarray

    @property
    def has_dips(self) -> bool:
        return bool((self.restored > self.ordered).any())


def smooth_shares(grid: PooledCounts) -> Shares:
    cases, tested = grid.cases, grid.tested
    pool_cases, pool_tested = cases.sum(axis=2), tested.sum(axis=2)
    pool = _shrink_pools(pool_cases, pool_tested)
    level = _levels(pool, (pool_cases > 0) & grid.settled)

    region, period, stratum = (np.asarray(index) for index in np.indices(cases.shape))
    strata, periods = cases.shape[2], cases.shape[1]
    terms = [
        stratum,
        region * periods + period,
        (level[..., None] + 1) * strata + stratum,
        region * strata + stratum,
        period * strata + stratum,
        np.arange(cases.size).reshape(cases.shape),
    ]
    raw = logit((pool_tested + 0.5) / (pool_cases + 1))[..., None]
    log_odds = _backfit(cases, tested, raw + 0 * cases, terms, free=2)
    cell = np.clip(expit(log_odds - raw + logit(pool)[..., None]), EXTREME, 1 - EXTREME)

    latest = np.flatnonzero(grid.settled)[-1]
    ordered = np.where(grid.settled[:, None], cell, np.maximum(cell, cell[:, [latest]]))
    around = _share_around(pool, grid.years)
    dips = (pool < DIP * around) & (level >= 0)
    restored = np.minimum(ordered * np.where(dips, around / pool, 1)[..., None], 1 - EXTREME)
    between_dips = _levels(pool, (level >= 0) & ~dips)
    baseline = _baseline(cell, pool, between_dips)
    return Shares(cell, ordered, restored, baseline, pool, level, between_dips)


def variation_beyond_trend(grid: PooledCounts, degree: int) -> float:
    """How much pools' shares vary once regions and the trend are allowed for, net of chance.

    Gives a standard deviation on the probit scale; 0 if chance is the greater part.
    """
    cases, tested = (tally[:, grid.settled].sum(axis=2) for tally in (grid.cases, grid.tested))
    region, period = np.nonzero(tested > 0)
    cases, tested = cases[region, period], tested[region, period]
    design = np.hstack([np.eye(len(grid.cases))[region], grid.trend_terms(degree)[period]])
    share = (tested + 0.5) / (cases + 1)
    probit = ndtri(share)
    root_weight = np.sqrt(cases / (share * (1 - share) * 2 * np.pi)) * np.exp(-(probit**2) / 2)
    design, target = design * root_weight[:, None], probit * root_weight
    fitted, _, rank, _ = np.linalg.lstsq(design, target)
    freedom = len(target) - rank
    if freedom < 1:
        return 0.0
    excess = max(np.sum((target - design @ fitted) ** 2) - freedom - 3 * np.sqrt(2 * freedom), 0)
    return float(np.sqrt(excess / np.sum(root_weight**2))) if excess >= freedom else 0.0


def _shrink_pools(cases: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """Towards what each pool's region and period lead one to expect."""
    start = np.full(cases.shape, logit((tested.sum() + 0.5) / (cases.sum() + 1)))
    usual = expit(_backfit(cases, tested, start, list(np.indices(cases.shape)), free=2))
    information = cases * usual * (1 - usual)
    surplus = tested - cases * usual
    freedom = np.count_nonzero(cases) - sum(cases.shape) + 1
    excess = np.sum(surplus**2 / (information + 0.1)) - max(freedom, 0)
    trust = information * max(excess, 0) / information.sum()
    shrunk = usual + trust / (trust + 1) * surplus / np.maximum(cases, 1)
    return np.clip(shrunk, EXTREME, 1 - EXTREME)


def _backfit(
    cases: np.ndarray, tested: np.ndarray, start: np.ndarray, terms: list[np.ndarray], free: int
) -> np.ndarray:
    """A logistic fit, one term at a time. All but the first `free` terms are random effects."""
    cases, tested, log_odds = cases.ravel(), tested.ravel(), start.ravel().copy()
    effects = [np.zeros(term.max() + 1) for term in terms]
    variances = dict.fromkeys(range(free), 25.0)
    for position in [*range(free)] * 5 + [*range(len(terms))] * 3:
        codes, effect = terms[position].ravel(), effects[position]
        share = expit(log_odds)
        surplus = np.bincount(codes, tested - cases * share)
        information = np.bincount(codes, cases * share * (1 - share))
        if position not in variances:
            excess = np.sum((surplus**2 - information) / (information + 1))
            variances[position] = max(excess / information.sum(), 1e-9)
        precision = 1 / variances[position]
        step = np.clip((surplus - precision * effect) / (information + precision), -1.5, 1.5)
        effect += step
        log_odds += step[codes]
    return log_odds.reshape(start.shape)


def _share_around(pool: np.ndarray, years: np.ndarray) -> np.ndarray:
    """The lesser of the highest shares before and after. An end period has one side only."""
    ahead = years - years[:, None]
    before, after = (
        np.where((side > 0) & (side < 1.01), pool[:, None, :], 0).max(axis=2)
        for side in (-ahead, ahead)
    )
    # At the start, a low share is a dip only if it is over within half a year.
    before[:, :2] = np.where(ahead[0] < 0.6, pool, 0).max(axis=1, keepdims=True)
    after[:, -1] = before[:, -1]
    return np.minimum(before, after)


def _levels(pool: np.ndarray, used: np.ndarray) -> np.ndarray:
    lowest = np.where(used, pool, 1).min(axis=1, keepdims=True)
    highest = np.where(used, pool, 0).max(axis=1, keepdims=True)
    position = (pool - lowest) / np.maximum(highest - lowest, 1e-9)
    return np.where(used, np.clip(position * LEVELS, 0, LEVELS - 1), -1).astype(np.int64)


def _baseline(cell: np.ndarray, pool: np.ndarray, level: np.ndarray) -> np.ndarray:
    """A region that was never low is taken to have had its roll-out before the data begin."""
    low = (level == 0) + 1e-9
    low /= low.sum(axis=1, keepdims=True)
    own = (low * pool).sum(axis=1)
    capped = np.clip(own, 0.02, max(1.5 * np.median(own), 0.02))
    shift = (logit(capped) - logit(own))[:, None, None]
    return expit(logit((low[..., None] * cell).sum(axis=1, keepdims=True)) + shift)
