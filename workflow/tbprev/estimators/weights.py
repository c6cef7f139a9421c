"""How many untested cases each tested case stands for, from a logistic model of being tested."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tbprev.estimators.grid import Grid, indicators
from tbprev.estimators.intervals import ratio
from tbprev.estimators.newton import maximise

# Fewer tested cases than this do not stand for a whole pool on their own.
POOL_TESTED = 30
# A weak prior on the log odds ratios keeps them finite when a level is never or always tested.
FACTOR_PRECISION = 1 / 3.0**2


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

    Where all its periods together fall short, its tested cases stand for only part of the
    untested, and the model of resistance, which pools the regions, speaks for the rest.
    """
    history, region = grid.blocks["history"], grid.blocks["region"]
    series = history.codes * len(region.levels) + region.codes
    tested = grid.by_block(grid.tested)
    pool = runs_reaching(tested, POOL_TESTED, series)
    pool_tested = np.bincount(pool, tested)
    pool_untested = np.bincount(pool, grid.by_block(grid.cases)) - pool_tested

    odds = np.exp(-_factor_effects(grid, pool))[grid.stratum]
    represented = pool_untested * np.minimum(pool_tested / POOL_TESTED, 1)
    scale = ratio(represented, np.bincount(pool, grid.by_block(grid.tested * odds)), 0)
    return Weights(pool, odds * scale[pool][grid.block])


def _factor_effects(grid: Grid, pool: np.ndarray) -> np.ndarray:
    """Each stratum's log odds of being tested, beside a free intercept for every pool."""
    design = grid.factor_design
    if not design.shape[1]:
        return np.zeros(grid.shape[1])
    pools = int(pool.max()) + 1
    to_pools = indicators(pool, pools).T.tocsr()
    cases, tested = ((to_pools @ grid.table(v)).toarray() for v in (grid.cases, grid.tested))
    # Pools with nobody or everybody tested say nothing of the factors.
    mixed = (tested.sum(axis=1) > 0) & (tested.sum(axis=1) < cases.sum(axis=1))
    cases, tested = cases[mixed], tested[mixed]

    def evaluate(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        effects, intercepts = np.split(parameters, [design.shape[1]])
        log_odds = intercepts[:, None] + design @ effects
        share = special.expit(log_odds)
        residual, variance = tested - cases * share, cases * share * (1 - share)
        pool_score, pool_information = residual.sum(axis=1), variance.sum(axis=1) + 1e-9
        score = residual.sum(axis=0) @ design - FACTOR_PRECISION * effects
        # The intercepts' information is diagonal, so they are solved out of the Newton step.
        cross = variance @ design
        scaled = cross / pool_information[:, None]
        information = (design.T * variance.sum(axis=0)) @ design - cross.T @ scaled
        information += FACTOR_PRECISION * np.eye(len(effects))
        step = np.linalg.solve(information, score - pool_score @ scaled)
        value = (cases * np.log(share) - (cases - tested) * log_odds).sum()
        return (
            value - FACTOR_PRECISION * effects @ effects / 2,
            np.concatenate([score, pool_score]),
            np.concatenate([step, pool_score / pool_information - scaled @ step]),
        )

    start = special.logit(tested.sum(axis=1) / cases.sum(axis=1))
    fitted, _ = maximise(evaluate, np.concatenate([np.zeros(design.shape[1]), start]), 1e-4)
    return design @ fitted[: design.shape[1]]
