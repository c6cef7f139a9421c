"""The counts as dense arrays of region by period by stratum, pooled until they can be fitted."""

from dataclasses import dataclass

import numpy as np

from tbprev import periods
from tbprev.counts import ALL, TALLIES, Counts
from tbprev.headline.joint.strata import group_strata
from tbprev.headline.joint.unevenness import signal_weights
from tbprev.stats.grouping import key_of

MOST_REGIONS = 240
POOLS_OF_SMALL_REGIONS = 8
MOST_POOLS = 2400
CASES_A_POOL = 100


@dataclass(frozen=True, eq=False)
class PooledCounts:
    """A pool is one region in one period. The tallies leave out the known untestable."""

    cases: np.ndarray  # [region, period, stratum], like the next two
    tested: np.ndarray
    resistant: np.ndarray
    years: np.ndarray  # by period: its midpoint
    settled: np.ndarray  # by period: not provisional
    previous: np.ndarray  # by stratum: previously treated
    signal_weight: np.ndarray  # [region, period]: below 1 while facilities test very unevenly
    # By row of Counts.cells:
    place: np.ndarray  # its position in the flattened arrays
    testable: np.ndarray
    tallies: np.ndarray
    shares_region: np.ndarray  # its region was pooled with others
    shares_period: np.ndarray

    @property
    def time(self) -> np.ndarray:
        """By period, from -1 to 1."""
        return (self.years - (self.years[0] + self.years[-1]) / 2) / max(
            np.ptp(self.years) / 2, 0.1
        )

    def trend_terms(self, degree: int) -> np.ndarray:
        """By period, one column a power of time: as many as the settled periods can bear."""
        return self.time[:, None] ** np.arange(1, min(degree, self.settled.sum() - 1) + 1)


def build_grid(counts: Counts) -> PooledCounts:
    cells = counts.cells
    tallies = cells[TALLIES].to_numpy(dtype=float)
    testable = _testable(counts, tallies)
    cases, tested, resistant = tallies.T * testable

    by_region, by_period = key_of(cells, "region"), key_of(cells, "period")
    own_region, own_period, labels = by_region.codes, by_period.codes, by_period.levels
    regions = _pool_regions(np.bincount(own_region, cases), np.bincount(own_region, tested))
    region = regions[own_region]
    spans, years, settled = _pool_periods(
        labels, counts.provisional, regions.max() + 1, cases.sum()
    )
    pool = region * len(years) + spans[own_period]

    factors = [
        key for key in dict.fromkeys((*counts.factors, "sector", "confirmed")) if key in cells
    ]
    if "confirmed" in factors and not testable.all():
        factors.remove("confirmed")  # so that the untestable fall in with others like them
    stratum, previous = group_strata(cells, factors, pool, cases, tested)

    shape = (regions.max() + 1, len(years), len(previous))
    place = pool * len(previous) + stratum
    cases, tested, resistant = (
        np.bincount(place, tally, np.prod(shape)).reshape(shape)
        for tally in (cases, tested, resistant)
    )
    shares_region = (np.bincount(regions) > 1)[region]
    shares_period = (np.bincount(spans) > 1)[spans[own_period]]
    pool_of = {
        (name, label): int(position * len(years) + span)
        for name, position in zip(by_region.levels, regions, strict=True)
        for label, span in zip(labels, spans, strict=True)
    }
    weights = signal_weights(counts.facility_periods, pool_of, shape[0] * shape[1])
    return PooledCounts(
        *(cases, tested, resistant, years, settled, previous, weights.reshape(shape[:2])),
        *(place, testable, tallies, shares_region, shares_period),
    )


def _testable(counts: Counts, tallies: np.ndarray) -> np.ndarray:
    """Unconfirmed cases are untestable if hardly any of them has a result."""
    confirmed = key_of(counts.cells, "confirmed")
    codes, names = confirmed.codes, confirmed.levels
    if "yes" not in names:
        return np.ones(len(codes), dtype=bool)
    share = np.bincount(codes, tallies[:, 1]) / np.bincount(codes, tallies[:, 0])
    return (share >= min(0.1, share[names.index("yes")] / 4))[codes]


def _pool_regions(cases: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """Past the limit, the smallest regions are pooled with those that test about as much."""
    if len(cases) <= MOST_REGIONS:
        return np.arange(len(cases))
    kept = MOST_REGIONS - POOLS_OF_SMALL_REGIONS
    by_size = np.argsort(-cases, kind="stable")
    small = by_size[kept:]
    small = small[np.argsort(tested[small] / np.maximum(cases[small], 1), kind="stable")]
    pooled = np.empty(len(cases), dtype=np.int64)
    pooled[by_size[:kept]] = np.arange(kept)
    pooled[small] = kept + np.arange(len(small)) * POOLS_OF_SMALL_REGIONS // len(small)
    return pooled


def _pool_periods(
    labels: list[str], provisional: tuple[str, ...], regions: int, cases: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Quarters become halves, then years, while pools are too small or too many."""
    if labels == [ALL]:
        return np.zeros(1, dtype=np.int64), np.zeros(1), np.ones(1, dtype=bool)
    midpoints = np.array([periods.midpoint(label) for label in labels])
    pending = np.isin(labels, provisional)
    if pending.all():
        pending[:] = False
    for a_year in (4, 2, 1):
        keys, spans = np.unique(2 * np.floor(midpoints * a_year) + pending, return_inverse=True)
        if regions * len(keys) <= min(MOST_POOLS, cases / CASES_A_POOL):
            break
    return spans, np.bincount(spans, midpoints) / np.bincount(spans), keys % 2 == 0
