"""The counts as dense arrays of region by period by stratum, pooled until they can be fitted."""

from dataclasses import dataclass

import numpy as np

from tbprev import periods
from tbprev.counts import ALL, TALLIES, Counts
from tbprev.grid import hardly_tested
from tbprev.headline.strata import group_strata
from tbprev.priors import Normal
from tbprev.stats.grouping import key_of
from tbprev.stats.mixed_model import RandomEffect

MOST_REGIONS = 240
POOLS_OF_SMALL_REGIONS = 8
MOST_POOLS, MOST_PERIODS = 400, 60
CASES_A_POOL = 100


@dataclass(frozen=True, eq=False)
class PooledCounts:
    """A pool is one region in one period. The tallies leave out the known untestable."""

    cases: np.ndarray  # [region, period, stratum], like the next three
    tested: np.ndarray
    resistant: np.ndarray
    fitted: np.ndarray  # whether the cell's results enter the likelihood
    times: np.ndarray  # by period: its midpoint in years
    history: np.ndarray  # by stratum: its history's number
    previous: np.ndarray  # by stratum: previously treated
    region_names: dict[str, int]  # the position of each region, and of each period
    period_names: dict[str, int]
    # By row of Counts.cells:
    place: np.ndarray  # its position in the flattened arrays
    testable: np.ndarray
    shares_region: np.ndarray  # its region was pooled with others
    at_random: bool = False  # every result is a random sample's

    @property
    def unmeasured(self) -> np.ndarray:
        """By cell: 1 where at most half are tested, falling to 0 where all are."""
        untested = self.cases - self.tested
        of_period = untested.sum(axis=(0, 2)) / self.cases.sum(axis=(0, 2)).clip(1e-9)
        return np.minimum(2 * (untested + of_period[:, None]) / (self.cases + 1), 1)

    def sum_by_cell(self, rows: np.ndarray, tally: np.ndarray) -> np.ndarray:
        """A tally of those rows of Counts.cells, as [region, period, stratum]."""
        sums = np.bincount(self.place[rows], tally * self.testable[rows], self.cases.size)
        return sums.reshape(self.cases.shape)

    def by_region(self, array: np.ndarray) -> np.ndarray:
        """[region, period, stratum, ...] as the mixed model's [group, cell, ...]."""
        regions, spans, strata = self.cases.shape
        return array.reshape(regions, spans * strata, *array.shape[3:])

    def effect(
        self, name: str, columns: np.ndarray, prior: Normal, shared: bool = True
    ) -> RandomEffect:
        """From columns that broadcast to [region, period, stratum, column]."""
        columns = np.broadcast_to(columns, (*self.cases.shape, columns.shape[-1]))
        return RandomEffect(name, self.by_region(columns), prior.sd, shared, prior.estimated)

    def regional_effect(self, name: str, columns: np.ndarray, prior: Normal) -> RandomEffect:
        """Each region has its own. A lone region has none, for it is the whole."""
        return self.effect(name, columns if len(self.cases) > 1 else np.empty(0), prior, False)


def pool_counts(counts: Counts) -> PooledCounts:
    cells = counts.cells
    tallies = cells[TALLIES].to_numpy(dtype=float)
    testable = _testable(counts, tallies)
    cases, tested, resistant = tallies.T * testable

    region_key, own_period = key_of(cells, "region"), key_of(cells, "period")
    own_region = region_key.codes
    regions = _pool_regions(np.bincount(own_region, cases), np.bincount(own_region, tested))
    pending = np.isin(own_period.levels, counts.provisional)
    spans, times, settled = _pool_periods(
        own_period.levels, pending, regions.max() + 1, cases.sum()
    )
    pool = regions[own_region] * len(times) + spans[own_period.codes]

    recorded = (*counts.factors, "sector", "confirmed")
    factors = [key for key in dict.fromkeys(recorded) if key in cells]
    if not testable.all():
        factors.remove("confirmed")  # so that the untestable fall in with others like them
    # WHO's figure leaves extrapulmonary cases out. The few with a result are too unusual to stand
    # for the many who cannot be tested.
    site = key_of(cells, "pulmonary")
    apart = np.equal(site.levels, "no")[site.codes] & testable
    shape = (regions.max() + 1, len(times))
    stratum, history, previous = group_strata(
        cells, factors, pool, cases, tested, apart, split=shape[0] * shape[1] <= MOST_POOLS
    )
    place = pool * len(history) + stratum
    cases, tested, resistant = (
        np.bincount(place, tally, shape[0] * shape[1] * len(history)).reshape(*shape, -1)
        for tally in (cases, tested, resistant)
    )
    region, span = np.indices(shape).reshape(2, -1)
    sums = (tally.sum(axis=2).ravel() for tally in (cases, tested))
    used = ~hardly_tested(region, times[span].astype(int), *sums).reshape(*shape, 1) & (cases > 0)
    # A register whose results are all provisional has nothing else to go by.
    if (tested * used)[:, settled].sum() >= tested[:, ~settled].sum() / 2:
        used[:, ~settled] = False
    shares_region = (np.bincount(regions) > 1)[regions[own_region]]
    return PooledCounts(
        *(cases, tested, resistant, used, times, history, previous),
        dict(zip(region_key.levels, regions.tolist(), strict=True)),
        dict(zip(own_period.levels, spans.tolist(), strict=True)),
        *(place, testable, shares_region),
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
    labels: list[str], pending: np.ndarray, regions: int, cases: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Quarters become halves, then years, while pools are too small or too many."""
    if labels == [ALL]:
        return np.zeros(1, dtype=np.int64), np.zeros(1), np.ones(1, dtype=bool)
    midpoints = np.array([periods.midpoint(label) for label in labels])
    for a_year in (4, 2, 1):
        keys, spans = np.unique(2 * np.floor(midpoints * a_year) + pending, return_inverse=True)
        if len(keys) <= min(min(MOST_POOLS, cases / CASES_A_POOL) / regions, MOST_PERIODS):
            break
    return spans, np.bincount(spans, midpoints) / np.bincount(spans), keys % 2 == 0
