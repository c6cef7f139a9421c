"""A logistic model of resistance among the tested, which predicts it among the untested.

Normal priors pool what is thin: a region or period with few tests leans on the others, and the
prior's variance stays in the model's covariance, so the interval widens for the leaning.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from tbprev import periods, priors
from tbprev.grid import Grid
from tbprev.stats.grouping import combine, indicators
from tbprev.stats.newton import maximise

# The information matrix is dense, so its size is held down when regions are very many.
MAX_REGIONS = 500
MAX_HISTORY_BY_REGION = 900


@dataclass(frozen=True, eq=False)
class ResistanceModel:
    """The parameters are the columns of `block_design`, then those of the factor design."""

    block_design: sparse.csr_array
    risk: np.ndarray  # for each cell
    information: np.ndarray


def fit_resistance(grid: Grid) -> ResistanceModel:
    blocks, precision = _block_terms(grid)
    factors, transposed = grid.factor_design, blocks.T.tocsr()
    factor_precision = sparse.coo_array(np.eye(factors.shape[1]) / priors.WEIGHTED_FACTOR.sd**2)
    precision = sparse.block_diag([*precision, factor_precision]).toarray()
    offset = special.logit((grid.resistant.sum() + 0.5) / (grid.tested.sum() + 1))
    information = precision.copy()

    def log_odds_of(parameters: np.ndarray) -> np.ndarray:
        of_blocks, of_factors = np.split(parameters, [blocks.shape[1]])
        return (offset + blocks @ of_blocks)[grid.block] + (factors @ of_factors)[grid.stratum]

    def evaluate(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        log_odds = log_odds_of(parameters)
        risk = special.expit(log_odds)
        expected = grid.tested * risk
        residual, variance = grid.resistant - expected, expected * (1 - risk)
        shrinkage = precision @ parameters
        score = np.r_[transposed @ grid.by_block(residual), grid.by_stratum(residual) @ factors]
        score -= shrinkage
        cross = transposed @ (grid.table(variance) @ factors)
        information[:] = precision + np.block(
            [
                [(transposed @ (blocks * grid.by_block(variance)[:, None])).toarray(), cross],
                [cross.T, (factors.T * grid.by_stratum(variance)) @ factors],
            ]
        )
        value = grid.tested @ np.log(risk) - (grid.tested - grid.resistant) @ log_odds
        return value - parameters @ shrinkage / 2, score, np.linalg.solve(information, score)

    fitted, _ = maximise(evaluate, np.zeros(len(precision)), 1e-2)
    return ResistanceModel(blocks, special.expit(log_odds_of(fitted)), information)


def _block_terms(grid: Grid) -> tuple[sparse.csr_array, list[np.ndarray]]:
    """The design over blocks, and the prior precision of each of its terms."""
    history, region, period = grid.blocks.values()
    series, examples = combine([history, region], grid.shape[0])
    terms = [(indicators(np.zeros_like(series), 1), np.eye(1) / priors.WEIGHTED_LEVEL.sd**2)]
    if len(history.levels) > 1 and "history" not in grid.strata:
        terms.append(
            (history.indicators(), np.eye(len(history.levels)) / priors.WEIGHTED_FACTOR.sd**2)
        )
    if len(region.levels) > 1:
        tested = np.bincount(region.codes, grid.by_block(grid.tested))
        own = np.sort(np.argsort(-tested, kind="stable")[:MAX_REGIONS])
        terms.append((region.indicators()[:, own], np.eye(len(own)) / priors.WEIGHTED_REGION.sd**2))
    if len(region.levels) > 1 and len(region.levels) < len(examples) <= MAX_HISTORY_BY_REGION:
        size = len(examples)
        terms.append(
            (indicators(series, size), np.eye(size) / priors.WEIGHTED_HISTORY_BY_REGION.sd**2)
        )
    if len(period.levels) > 1:
        terms.append((period.indicators(), np.linalg.inv(_covariance_in_time(period.levels))))
    designs, precisions = zip(*terms, strict=True)
    return sparse.hstack(designs, format="csr"), list(precisions)


def _covariance_in_time(labels: list[str]) -> np.ndarray:
    """A straight trend, a random walk about it, and each period's own departure."""
    years = np.array([periods.midpoint(label) for label in labels])
    years -= years[0]
    trend = priors.WEIGHTED_SLOPE.sd**2 * np.outer(years - years.mean(), years - years.mean())
    drift = priors.WEIGHTED_WALK.sd**2 * np.minimum.outer(years, years)
    return trend + drift + priors.WEIGHTED_PERIOD.sd**2 * np.eye(len(years))
