"""How much the likeness of one facility's cases inflates a variance.

Counts holds no table of facility by period by stratum. The inflation is therefore measured on
the two facility tables that it does hold, and multiplies the variance taken from the cells.
"""

import numpy as np
import pandas as pd

from tbprev.counts import ALL, Counts
from tbprev.estimators.weighted.weights import POOL_TESTED
from tbprev.grid import summed
from tbprev.stats.grouping import combine, key_of
from tbprev.stats.intervals import ratio


def design_effects(counts: Counts) -> np.ndarray:
    """For each scope, and at least 1."""
    found = np.ones(len(counts.scopes))
    by_history = _Residuals.of(counts.facility_strata, "history")
    by_period = _Residuals.of(counts.facility_periods, "period")
    for position, scope in enumerate(counts.scopes):
        key, name = scope.of.by, scope.of.name
        untested = 1 - scope.tested / max(scope.cases, 1)
        if scope.period != ALL and by_period:
            levels = [label.startswith(scope.period) for label in by_period.levels]
            found[position] = by_period.effect(levels, None, untested)
        elif scope.period == ALL and by_history:
            levels = [key != "history" or label == name for label in by_history.levels]
            region = name if key == "region" else None
            found[position] = by_history.effect(levels, region, untested)
    return found


class _Residuals:
    """Facilities by the levels of one key: weighted resistant cases beyond the region's rate,
    and the variance that this excess would have if cases were independent.
    """

    @classmethod
    def of(cls, table: pd.DataFrame | None, key: str) -> "_Residuals | None":
        return None if table is None or table.empty else cls(table, key)

    def __init__(self, table: pd.DataFrame, key: str) -> None:
        region, level = key_of(table, "region"), key_of(table, key)
        facility, examples = combine([region, key_of(table, "facility")], len(table))
        self.levels, self.region = level.levels, region.take(examples)
        shape = (len(examples), len(level.levels))
        sums = summed(table, facility * shape[1] + level.codes, shape[0] * shape[1])
        cases, tested, resistant = (tally.reshape(shape) for tally in sums)
        starts = np.searchsorted(self.region.codes, np.arange(len(region.levels)))
        all_cases, all_tested, all_resistant = (
            np.add.reduceat(tally, starts)[self.region.codes]
            for tally in (cases, tested, resistant)
        )
        weight = 1 + (all_cases - all_tested) / np.maximum(all_tested, POOL_TESTED)
        rate = ratio(all_resistant, all_tested, 0)
        self.excess = weight * (resistant - tested * rate)
        self.variance = weight**2 * tested * rate * (1 - rate)
        # A large facility pulls the region's rate towards its own, and so strays less from it.
        self.by_chance = self.variance * ratio(all_tested - tested, all_tested - 1, 0)

    def effect(self, levels: list[bool], region: str | None, untested_share: float) -> float:
        rows = slice(None)
        if region is not None:
            code = self.region.levels.index(region)
            rows = slice(*np.searchsorted(self.region.codes, [code, code + 1]))
        clustered = (self.excess[rows, levels].sum(axis=1) ** 2).sum()
        beyond_chance = max(clustered - self.by_chance[rows, levels].sum(), 0)
        # The target is these facilities' own cases, so a finite population correction applies.
        return 1 + untested_share * float(
            ratio(beyond_chance, self.variance[rows, levels].sum(), 0)
        )
