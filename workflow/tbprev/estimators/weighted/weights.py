"""How many untested cases each tested case stands for, from a logistic model of being tested."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tbprev import priors
from tbprev.grid import Grid
from tbprev.stats.grouping import indicators
from tbprev.stats.intervals import ratio
from tbprev.stats.newton import maximise

# Fewer tested cases than this do not stand for a whole pool on their own.
POOL_TESTED = 30
# A weak prior on the log odds ratios keeps them finite when a level is never or always tested.
FACTOR_PRECISION = priors.WEIGHTED_TESTING.sd**-2


@dataclass(frozen=True, eq=False)
class Weights:
    pool: np.ndarray  # for each block
    stands_for: np.ndarray  # for each cell: untested cases for each tested one


def runs_reaching(sizes: np.ndarray, minimum: float, series: np.ndarray) -> np.ndarray:
    """Numbers runs of neighbours in one series, each run as short as reaches the minimum.

    What is left at the end of a series joins the run before it.
    """
    run = np.zeros(len(sizes), np.int64)
    number = 0
    for rows in np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(series)) + 1):
        first, held, numbers = number, 0.0, []
        for size in sizes[rows].tolist():
            numbers.append(number)
            held += size
            if held >= minimum:
                number, held = number + 1, 0.0
        number = max(number, first + 1)
        run[rows] = np.minimum(numbers, number - 1)
    return run


def fit_weights(grid: Grid) -> Weights:
    """Each history in each region has its periods pooled until enough cases are tested.

    Where all its periods together fall short, or hardly anyone was tested, its tested cases stand
    for only part of the untested. The model of resistance, which pools the regions, does the rest.
    """
    history, region = grid.blocks["history"], grid.blocks["region"]
    series = history.codes * len(region.levels) + region.codes
    tested = grid.by_block(grid.tested)
    pool = runs_reaching(tested, POOL_TESTED, series)
    pool_tested = np.bincount(pool, tested)
    pool_untested = np.bincount(pool, grid.by_block(grid.cases)) - pool_tested

    odds = np.exp(-_factor_effects(grid, pool))[grid.stratum]
    represented = pool_untested * np.minimum(pool_tested / POOL_TESTED, 1)
    represented = np.minimum(represented, pool_tested * _heaviest(grid))
    scale = ratio(represented, np.bincount(pool, grid.by_block(grid.tested * odds)), 0)
    return Weights(pool, odds * scale[pool][grid.block])


def _heaviest(grid: Grid) -> float:
    """The limit on a pool's mean weight, so that one result cannot swing the whole estimate.

    It grows with the number tested, so its bias vanishes in a large register.
    """
    tested = grid.tested.sum()
    return grid.cases.sum() / tested * tested**0.25


def _factor_effects(grid: Grid, pool: np.ndarray) -> np.ndarray:
    """Each stratum's log odds of being tested, beside a free intercept for every pool."""
    design = grid.factor_design
    by_pool = [np.bincount(pool, grid.by_block(v)) for v in (grid.cases, grid.tested)]
    # Pools with nobody or everybody tested say nothing of the factors.
    mixed = (by_pool[1] > 0) & (by_pool[1] < by_pool[0])
    if not (design.shape[1] and mixed.any()):
        return np.zeros(grid.shape[1])
    to_pools = indicators(pool, len(mixed)).T.tocsr()[mixed]
    cases, pool_cases, pool_tested = to_pools @ grid.table(grid.cases), *(v[mixed] for v in by_pool)
    stratum_tested = grid.by_stratum(grid.tested * mixed[pool][grid.block])
    tested = np.concatenate([stratum_tested @ design, pool_tested])
    sizes, expected, variance = np.diff(cases.indptr), cases.copy(), cases.copy()

    def evaluate(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        effects, intercepts = np.split(parameters, [design.shape[1]])
        odds = np.repeat(np.exp(intercepts), sizes) * np.exp(design @ effects)[cases.indices]
        untested_share = 1 / (1 + odds)
        expected.data = cases.data * odds * untested_share
        variance.data = expected.data * untested_share
        score = tested - np.concatenate([expected.sum(axis=0) @ design, expected.sum(axis=1)])
        score[: len(effects)] -= FACTOR_PRECISION * effects
        factor_score, pool_score = np.split(score, [len(effects)])
        # The intercepts' information is diagonal, so they are solved out of the Newton step.
        pool_information, cross = variance.sum(axis=1) + 1e-9, variance @ design
        scaled = cross / pool_information[:, None]
        information = (design.T * variance.sum(axis=0)) @ design - cross.T @ scaled
        information += FACTOR_PRECISION * np.eye(len(effects))
        step = np.linalg.solve(information, factor_score - pool_score @ scaled)
        value = tested @ parameters + cases.data @ np.log(untested_share)
        return (
            value - FACTOR_PRECISION * effects @ effects / 2,
            score,
            np.concatenate([step, pool_score / pool_information - scaled @ step]),
        )

    start = np.concatenate([np.zeros(design.shape[1]), special.logit(pool_tested / pool_cases)])
    fitted, _ = maximise(evaluate, start, 1e-2)
    return design @ fitted[: design.shape[1]]
