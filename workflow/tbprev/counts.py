"""The narrow waist: cases, tested and resistant by cell. Nothing after it sees a patient."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from tbprev import periods

TALLIES = ["cases", "tested", "resistant"]
ALL = "all"
MISSING = "(missing)"


def total(table: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The tallies summed by the keys, in sorted order; one row when there is no key."""
    if not keys:
        return table[TALLIES].sum().to_frame().T
    return table.groupby(list(keys), observed=True)[TALLIES].sum().reset_index()


@dataclass(frozen=True)
class Group:
    """The cases with one level of one key. Tables name it by its label, such as `history=new`."""

    by: str = ALL
    name: str = ALL

    @classmethod
    def parse(cls, label: str) -> Self:
        by, _, name = label.partition("=")
        return cls(by, name or ALL)

    @property
    def label(self) -> str:
        return ALL if self.by == ALL else f"{self.by}={self.name}"


@dataclass(frozen=True, eq=False)
class Scope:
    """The cases that one row of estimates.csv speaks of."""

    of: Group
    period: str
    rows: np.ndarray  # positions in Counts.cells
    cases: int
    tested: int
    resistant: int

    @property
    def group(self) -> str:
        return self.of.label


@dataclass(frozen=True, eq=False)
class Counts:
    """One outcome's counts. Every table has key columns, then the three tallies.

    Keys are categorical text and never null: a blank is `MISSING`, but a blank history is
    `unknown`. A key that the data lack is not a column. Every row has at least one case.

    cells: by region, period, the factors, and history, confirmed and sector.
    facility_periods: by region, facility and period; None without facilities.
    facility_strata: by region, facility, history and the factors; None without facilities.
    provisional: the newest periods, whose results may still be on their way.
    caveat: why no estimate of this outcome can be trusted; empty as a rule.
    steps: where a second drug is tested only after the first is resistant, the counts of
        each step; the headline is then the product of the two shares, and needs no caveat.
    """

    outcome: str
    cells: pd.DataFrame
    factors: tuple[str, ...] = ()
    facility_periods: pd.DataFrame | None = None
    facility_strata: pd.DataFrame | None = None
    provisional: tuple[str, ...] = ()
    caveat: str = ""
    steps: "tuple[Counts, Counts] | None" = None

    def has(self, key: str) -> bool:
        return key in self.cells.columns

    def by(self, *keys: str) -> pd.DataFrame:
        return total(self.cells, *keys)

    def scope(self, group: Group | str, period: str, rows: np.ndarray) -> Scope:
        cases, tested, resistant = self._tallies[rows].sum(axis=0).tolist()
        of = Group.parse(group) if isinstance(group, str) else group
        return Scope(of, period, rows, cases, tested, resistant)

    @cached_property
    def scopes(self) -> list[Scope]:
        """All cases first; then each history, region, year, and period shorter than a year."""
        scopes = [self.scope(ALL, ALL, np.arange(len(self.cells)))]
        for key in ("history", "region"):
            scopes += [self.scope(Group(key, name), ALL, rows) for name, rows in self._rows_by(key)]
        by_period = dict(self._rows_by("period"))
        by_year: dict[str, list[np.ndarray]] = {}
        for period, rows in by_period.items():
            by_year.setdefault(periods.year_of(period), []).append(rows)
        years = {year: np.concatenate(parts) for year, parts in by_year.items()}
        return scopes + [self.scope(ALL, name, rows) for name, rows in (years | by_period).items()]

    @cached_property
    def _tallies(self) -> np.ndarray:
        return self.cells[TALLIES].to_numpy(dtype=np.int64)

    def _rows_by(self, key: str) -> list[tuple[str, np.ndarray]]:
        if not self.has(key):
            return []
        positions = self.cells.groupby(key, observed=True).indices
        return [(name, positions[name]) for name in sorted(positions)]
