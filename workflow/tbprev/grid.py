"""Counts as integer codes, so that a million cells cost a few passes over arrays.

A block is a history in a region in a period; a stratum is one combination of the factors.
Every scope is a set of whole blocks.
"""

import copy
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from tbprev import periods
from tbprev.counts import TALLIES, Counts, Scope
from tbprev.stats.grouping import combine, key_of
from tbprev.stats.intervals import ratio
from tbprev.stats.numbering import group_numbers

BLOCK_KEYS = ("history", "region", "period")
HARDLY_TESTED = 0.03
FEW_CASES = 30  # added to each year, so that a few stray cases cannot make it the best


def summed(table: pd.DataFrame, number: np.ndarray, size: int = 0) -> list[np.ndarray]:
    """Cases, tested and resistant, each summed by the rows' numbers."""
    return [np.bincount(number, table[tally].to_numpy(float), size) for tally in TALLIES]


def hardly_tested(
    region: np.ndarray, year: np.ndarray, cases: np.ndarray, tested: np.ndarray
) -> np.ndarray:
    """By row: whether its region tested almost nobody in its year, beside the best year's share.

    Such tests are mostly of patients already known to be resistant, so they stand for no others.
    """
    year = np.unique(year, return_inverse=True)[1]
    place = region * (year.max() + 1) + year
    best = ratio(np.bincount(year, tested), np.bincount(year, cases) + FEW_CASES).max()
    least = min(HARDLY_TESTED, best / 10)
    return (np.bincount(place, tested) < least * np.bincount(place, cases))[place]


def scope_table(scopes: Sequence[Scope]) -> pd.DataFrame:
    """The columns that start every table with a row for each scope."""
    rows = [(s.group, s.period, s.cases, s.tested, s.resistant) for s in scopes]
    return pd.DataFrame(rows, columns=["group", "period", *TALLIES])


class Grid:
    """The cells as a sparse table of blocks by strata, in an order that the labels alone fix."""

    def __init__(self, counts: Counts) -> None:
        cells = counts.cells
        block_keys = {name: key_of(cells, name) for name in BLOCK_KEYS}
        factor_keys = {name: key_of(cells, name) for name in counts.factors}
        block, of_block = combine(list(block_keys.values()), len(cells))
        stratum, of_stratum = combine(list(factor_keys.values()), len(cells))
        self.shape = (len(of_block), len(of_stratum))
        self.blocks = {name: key.take(of_block) for name, key in block_keys.items()}
        self.strata = {name: key.take(of_stratum) for name, key in factor_keys.items()}

        cell, size = group_numbers([block, stratum], len(cells))
        self.block, self.stratum = np.zeros((2, size), np.int64)
        self.block[cell], self.stratum[cell] = block, stratum
        self.cases, self.tested, self.resistant = summed(cells, cell)
        self._starts = np.searchsorted(self.block, np.arange(self.shape[0] + 1))

        members = [np.sort(pd.unique(block[scope.rows])) for scope in counts.scopes]
        starts = np.cumsum([0, *map(len, members)])
        # Scopes by blocks, with a one where the block belongs to the scope.
        self.scopes = sparse.csr_array(
            (np.ones(starts[-1]), np.concatenate(members), starts),
            shape=(len(members), self.shape[0]),
        )

    def without_hardly_tested(self) -> Self:
        """With the cases that have a result taken out of the years that are `hardly_tested`."""
        period = self.blocks["period"]
        year = np.array([periods.year_of(label) for label in period.levels])[period.codes]
        sums = self.by_block(self.cases), self.by_block(self.tested)
        kept = ~hardly_tested(self.blocks["region"].codes, year, *sums)[self.block]
        grid = copy.copy(self)
        grid.cases = self.cases - self.tested * ~kept
        grid.tested, grid.resistant = self.tested * kept, self.resistant * kept
        return grid

    def table(self, values: np.ndarray) -> sparse.csr_array:
        """A value for each cell, laid out as blocks by strata."""
        return sparse.csr_array((values, self.stratum, self._starts), shape=self.shape)

    def by_block(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self._starts[:-1])

    def by_stratum(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.stratum, values, self.shape[1])

    @cached_property
    def block_table(self) -> pd.DataFrame:
        """The tallies by history, region and period."""
        keys = {n: pd.Categorical.from_codes(k.codes, k.levels) for n, k in self.blocks.items()}
        tallies = {name: self.by_block(getattr(self, name)).astype(np.int64) for name in TALLIES}
        return pd.DataFrame(keys | tallies)

    @cached_property
    def factor_design(self) -> np.ndarray:
        """Strata by the levels of every factor, as zeros and ones."""
        columns = [np.eye(len(key.levels))[key.codes] for key in self.strata.values()]
        return np.hstack([np.empty((self.shape[1], 0)), *columns])

    @cached_property
    def scopes_by_strata(self) -> list[sparse.csr_array]:
        """Cases, tested and resistant, each as scopes by strata."""
        return [self.scopes @ self.table(v) for v in (self.cases, self.tested, self.resistant)]


@lru_cache(maxsize=1)
def grid_of(counts: Counts) -> Grid:
    """Estimators that run in turn on one outcome share its grid."""
    return Grid(counts)
