"""The doubly robust estimate: right if either the model of testing or that of resistance is.

    resistant cases = found + Σ untested × risk + Σ stands_for × (resistant − tested × risk)

This is the augmented inverse probability estimate, with weights of 1 + stands_for.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from tbprev.config.estimation import IntervalConfig
from tbprev.counts import Counts
from tbprev.estimators.crude import NOBODY_TESTED
from tbprev.estimators.weighted.balance import balance_table
from tbprev.estimators.weighted.design_effect import design_effects
from tbprev.estimators.weighted.resistance_model import fit_resistance
from tbprev.estimators.weighted.weights import Weights, fit_weights
from tbprev.findings import Estimate, Findings
from tbprev.grid import Grid, grid_of, scope_table
from tbprev.stats.intervals import binomial_interval, ratio

MIN_EFFECTIVE_SAMPLE = 30
MOSTLY_MODELLED = 0.5
PARTLY_MODELLED = 0.1


@dataclass(frozen=True, eq=False)
class _WeightedFit:
    rows: list[Estimate]
    diagnostics: dict[str, np.ndarray]
    weights: Weights


def estimate(counts: Counts, settings: IntervalConfig | None = None) -> Findings:
    """Method `weighted`, and the tables `weighting` and `balance`."""
    confidence = (settings or IntervalConfig()).confidence
    if not counts.scopes[0].tested:
        return Findings(weighted_rows(counts, confidence))
    fit = _fit(counts, confidence)
    tables: dict[str, pd.DataFrame] = {
        "weighting": scope_table(counts.scopes).assign(**fit.diagnostics),
        "balance": balance_table(grid_of(counts), fit.weights),
    }
    return Findings(list(fit.rows), tables)


def weighted_rows(counts: Counts, confidence: float) -> list[Estimate]:
    """One row for each of `counts.scopes`, in their order."""
    if counts.scopes[0].tested:
        return list(_fit(counts, confidence).rows)
    return [Estimate("weighted", s, status="skipped", note=NOBODY_TESTED) for s in counts.scopes]


@lru_cache(maxsize=1)
def _fit(counts: Counts, confidence: float) -> _WeightedFit:
    """Kept for the bounds, which ask for the same fit next."""
    whole = grid_of(counts)
    grid = whole.without_hardly_tested()  # those few results count for themselves alone
    weights = fit_weights(grid)
    sums = _ScopeSums(grid, weights)
    cases, tested = sums.plain(whole.cases), sums.plain(whole.tested)
    share, information = _share_and_information(grid, whole, sums)

    # Korn and Graubard: an exact binomial interval on the sample size that has this variance.
    effect = design_effects(counts)
    size = np.minimum(information, tested) / effect
    lower, upper = binomial_interval(share * size, size, confidence)

    represented = tested + sums.stood_for(grid.tested)
    kish = ratio(represented**2, sums.squared_weights(grid.tested), 0)
    modelled = np.maximum(1 - represented / cases, 0)
    rows = []
    for i, scope in enumerate(counts.scopes):
        if not scope.tested:
            rows.append(Estimate("weighted", scope, status="skipped", note=NOBODY_TESTED))
            continue
        numbers = float(share[i]), float(lower[i]), float(upper[i])
        sound, note = _judge(kish[i], modelled[i])
        rows.append(Estimate("weighted", scope, *numbers, "ok" if sound else "unreliable", note))
    diagnostics = {
        "effective_sample_size": kish,
        "design_effect": effect,
        "modelled_share": modelled,
    }
    return _WeightedFit(rows, diagnostics, weights)


def _judge(effective_sample_size: float, modelled_share: float) -> tuple[bool, str]:
    if modelled_share > MOSTLY_MODELLED:
        return False, "Too few were tested: most cases take their risk from other places or times."
    if effective_sample_size < MIN_EFFECTIVE_SAMPLE - 1e-6:
        return False, "The estimate rests on very few tested cases."
    if modelled_share > PARTLY_MODELLED:
        return True, "Where few were tested, cases take their risk from other places or times."
    return True, ""


class _ScopeSums:
    """Sums of a value over the cells of each scope, plain or weighted.

    A pool can reach beyond a year or period. Inside such a scope its weights are cut back, so
    that tested cases never stand for more untested ones than the scope has.
    """

    def __init__(self, grid: Grid, weights: Weights) -> None:
        self.grid, self.stands_for = grid, weights.stands_for
        scope, block = grid.scopes.tocoo().coords
        _, part = np.unique(scope * np.int64(len(weights.pool)) + weights.pool[block], False, True)
        untested = np.bincount(part, grid.by_block(grid.cases - grid.tested)[block])
        stood_for = np.bincount(part, grid.by_block(grid.tested * self.stands_for)[block])
        cut = np.minimum(ratio(untested, stood_for, 0), 1)[part]
        self.cut = sparse.csr_array((cut, (scope, block)), shape=grid.scopes.shape)

    def plain(self, values: np.ndarray) -> np.ndarray:
        return self.grid.scopes @ self.grid.by_block(values)

    def stood_for(self, values: np.ndarray) -> np.ndarray:
        return self.cut @ self.grid.by_block(values * self.stands_for)

    def squared_weights(self, values: np.ndarray) -> np.ndarray:
        squares = self.cut.power(2) @ self.grid.by_block(values * self.stands_for**2)
        return self.plain(values) + 2 * self.stood_for(values) + squares


def _share_and_information(
    grid: Grid, whole: Grid, sums: _ScopeSums
) -> tuple[np.ndarray, np.ndarray]:
    """Each scope's estimate, and the size of a simple random sample that would be as precise."""
    model = fit_resistance(grid)
    risk, untested = model.risk, grid.cases - grid.tested
    cases, found = sums.plain(whole.cases), sums.plain(whole.resistant)
    imputed = sums.plain(untested * risk) + sums.stood_for(grid.resistant - grid.tested * risk)
    share = (found + np.clip(imputed, 0, sums.plain(untested))) / cases
    if not whole.resistant.any():
        share[:] = 0  # whatever the model adds here comes from its prior alone

    def over_design(scopes: sparse.csr_array, values: np.ndarray) -> np.ndarray:
        blocks = scopes @ (model.block_design * grid.by_block(values)[:, None])
        return np.hstack([blocks.toarray(), scopes @ (grid.table(values) @ grid.factor_design)])

    # Where the weights leave a scope unbalanced, the estimate inherits the model's own error.
    variance = risk * (1 - risk)
    stood_for = over_design(sums.cut, grid.tested * sums.stands_for * variance)
    unbalanced = over_design(grid.scopes, untested * variance) - stood_for
    weighted = over_design(grid.scopes, grid.tested * variance) + stood_for
    solved = np.linalg.solve(model.information, unbalanced.T).T
    from_model = (solved * (unbalanced + 2 * weighted)).sum(axis=1)
    mean_risk = sums.plain(whole.cases * risk) / cases
    case_mix = sums.plain(whole.cases * risk**2) - cases * mean_risk**2

    # The variance that the model expects is steady when resistant cases are few or none; the
    # variance of its residuals holds when the model is wrong. The more cautious one is used.
    squared_residuals = grid.resistant * (1 - 2 * risk) + grid.tested * risk**2
    expected = sums.squared_weights(grid.tested * variance) + from_model + case_mix
    observed = sums.squared_weights(squared_residuals) + from_model + case_mix
    level = np.where(share > mean_risk, share, mean_risk)
    sizes = [
        ratio(cases**2 * p * (1 - p), np.maximum(of_total, 0), np.inf)
        for p, of_total in ((mean_risk, expected), (level, observed))
    ]
    return share, np.where(share < 1, np.minimum(*sizes), sizes[0])
