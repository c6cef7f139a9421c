"""The large pools of cases whose testing share and positivity the model is fitted to.

A share taken from a small pool is mostly noise, which biases the prevalence upward. So periods
are merged until they are large, and places are kept apart only if they stay large.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.config.policies import Policy
from tbprev.counts import Counts
from tbprev.estimators.weighted.weights import runs_reaching
from tbprev.grid import grid_of, summed
from tbprev.stats.grouping import Key, combine, key_of

POOL_CASES = 500
MAX_COHORTS = 30


class CannotFit(Exception):
    """The data lack what a fit needs. The message is the reason, in plain words."""


@dataclass(frozen=True, eq=False)
class Pools:
    """A cohort is the places that took up the policies together; without policies, all places."""

    # One value for each pool that has a tested case and is not provisional.
    cases: np.ndarray
    tested: np.ndarray
    resistant: np.ndarray
    year: np.ndarray
    cohort: np.ndarray
    period: np.ndarray  # its first, as a position in `periods`
    exposure: np.ndarray  # by policy: the share of its cases under that policy
    cluster_sums: np.ndarray | None  # ΣR², ΣRT and ΣT² over its facilities and periods
    # Every case, as cohorts by periods: whom the fitted prevalence is averaged over.
    periods: list[str]
    all_cases: np.ndarray
    all_tested: np.ndarray
    all_resistant: np.ndarray

    @property
    def testing_share(self) -> np.ndarray:
        return self.tested / self.cases

    @property
    def positivity(self) -> np.ndarray:
        return self.resistant / self.tested


def make_pools(counts: Counts, history: str | None, policies: Mapping[str, Policy]) -> Pools:
    """Pools of all cases, or of those with one history, which are not counted by facility."""
    if not counts.has("period"):
        raise CannotFit("The cases have no dates.")
    table = facilities = None if history else counts.facility_periods
    if table is None:
        if any(policy.facilities for policy in policies.values()):
            raise CannotFit("A policy is dated by facility, and these cases are not counted so.")
        table = grid_of(counts).block_table
        table = table[table["history"] == history] if history else table

    period = key_of(table, "period")
    place, starts = _places(table, policies)
    cohort = _cohorts(starts, np.bincount(place, table["cases"]), len(period.levels))[place]
    shape = (int(cohort.max()) + 1, len(period.levels))
    slot = cohort * shape[1] + period.codes
    size = shape[0] * shape[1]
    cases, tested, resistant = summed(table, slot, size)
    cohort_of, period_of = np.divmod(np.arange(size), shape[1])

    settled = ~np.isin(period.levels, counts.provisional)
    used = np.flatnonzero(settled[period_of] & (tested > 0))
    if not len(used):
        raise CannotFit("No case has a test result, outside the provisional periods.")
    pool = runs_reaching(cases[used], POOL_CASES, cohort_of[used])
    first = used[np.searchsorted(pool, np.arange(pool[-1] + 1))]

    def pooled(by_slot: np.ndarray) -> np.ndarray:
        return np.bincount(pool, by_slot[used])

    def pooled_rows(values: np.ndarray) -> np.ndarray:
        return pooled(np.bincount(slot, values, size))

    years = np.array([periods.midpoint(label) for label in period.levels])
    n, t, r = (table[name].to_numpy(float) for name in ("cases", "tested", "resistant"))
    exposed = [pooled_rows(n * _share_after(s[place], period)) / pooled(cases) for s in starts.T]
    cluster_sums = None
    if facilities is not None:
        cluster_sums = np.array([pooled_rows(v) for v in (r * r, r * t, t * t)])
    return Pools(
        cases=pooled(cases),
        tested=pooled(tested),
        resistant=pooled(resistant),
        year=pooled(cases * years[period_of]) / pooled(cases),
        cohort=cohort_of[first],
        period=period_of[first],
        exposure=np.reshape(exposed, (len(policies), len(first))).T,
        cluster_sums=cluster_sums,
        periods=period.levels,
        all_cases=cases.reshape(shape),
        all_tested=tested.reshape(shape),
        all_resistant=resistant.reshape(shape),
    )


def _places(table: pd.DataFrame, policies: Mapping[str, Policy]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's place, and as places by policies the day number on which each began."""
    if not policies:
        return np.zeros(len(table), np.int64), np.empty((1, 0))
    keys = [key_of(table, name) for name in ("region", "facility")]
    for name, policy in policies.items():
        for key, listed in zip(keys, (policy.regions, policy.facilities), strict=True):
            if listed and listed.keys().isdisjoint(key.levels):
                raise CannotFit(f"None of the places listed for the policy {name} has a case.")
    place, examples = combine(keys, len(table))
    names = zip(*([key.levels[code] for code in key.codes[examples]] for key in keys), strict=True)
    starts = [[p.start_in(*where) or date.max for p in policies.values()] for where in names]
    return place, np.array([[day.toordinal() for day in days] for days in starts], float)


def _cohorts(starts: np.ndarray, cases: np.ndarray, period_count: int) -> np.ndarray:
    """Each place's cohort: places in order of their starts, merged until a period is large."""
    if len(starts) == 1:
        return np.zeros(1, np.int64)
    _, together = np.unique(starts, axis=0, return_inverse=True)
    sizes = np.bincount(together, cases)
    minimum = max(POOL_CASES * period_count, cases.sum() / MAX_COHORTS)
    return runs_reaching(sizes, minimum, np.zeros(len(sizes)))[together]


def _share_after(start: np.ndarray, period: Key) -> np.ndarray:
    """The part of each row's period that lies on or after its start."""
    first, last = (
        np.array([end(label).toordinal() for label in period.levels])[period.codes]
        for end in (periods.first_day, periods.last_day)
    )
    return np.clip((last + 1 - start) / (last + 1 - first), 0, 1)
