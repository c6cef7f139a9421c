"""The narrow waist: cases, tested and resistant by cell. Nothing after it sees a patient."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from tbprev import periods

TALLIES = ["cases", "tested", "resistant"]
ALL = "all"
MISSING = "(missing)"
LATEST = "latest"
WHO = "who"  # groups of WHO's denominator: `who=new` is new, confirmed and pulmonary
DESIGN = {part: f"survey_{part}" for part in ("stratum", "cluster", "weight")}  # their columns
RECENT_YEARS = 5
STRAY = 0.05  # a year with under this share of the usual cases is a few mistyped dates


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

    cells: by region, period, the factors, and history, confirmed, pulmonary, sector and sampled.
    facility_periods: by region, facility and period; None without facilities.
    facility_strata: by region, facility, history and the factors; None without facilities.
    provisional: the newest periods, whose results may still be on their way.
    caveat: why no estimate of this outcome can be trusted; empty as a rule.
    steps: the counts of a first drug, and of a second among those resistant to it. Where the
        second is tested only then, the headline is the product of the two, and needs no caveat.
    districts: by region and district; None without districts.
    assays: the tested alone, by region, period and `assay`, the result column or test that
        decided the outcome's first drug; None unless several sources gave results.
    agreement: no tallies, but a row for each two assays that tested the same cases: `first` (the
        more used), `second`, `both_resistant`, `first_only` (resistant), `second_only` and
        `both_susceptible`. None if there are none, or the outcome is not of one drug.
    survey: by period, history and the columns of `DESIGN` that `survey_design` names, a weight
        being a number as text; None unless the records are a survey's.
    signs: the faults that the records hint at, as headline/doubts.py names them, each
        with a sentence that quotes no count.
    """

    outcome: str
    cells: pd.DataFrame
    factors: tuple[str, ...] = ()
    facility_periods: pd.DataFrame | None = None
    facility_strata: pd.DataFrame | None = None
    provisional: tuple[str, ...] = ()
    caveat: str = ""
    steps: "tuple[Counts, Counts] | None" = None
    districts: pd.DataFrame | None = None
    assays: pd.DataFrame | None = None
    agreement: pd.DataFrame | None = None
    signs: dict[str, str] = field(default_factory=dict)
    survey: pd.DataFrame | None = None

    def has(self, key: str) -> bool:
        return key in self.cells.columns

    def by(self, *keys: str) -> pd.DataFrame:
        return total(self.cells, *keys)

    def scope(self, group: Group | str, period: str, rows: np.ndarray) -> Scope:
        cases, tested, resistant = self._tallies.take(rows, axis=1).sum(axis=1).tolist()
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
    def groups(self) -> list[Group]:
        """Those of `scopes`; then, where the data tell, confirmed cases and WHO's two groups."""
        others = [Group("confirmed", "yes"), Group(WHO, "new"), Group(WHO, "previous")]
        own = dict.fromkeys(scope.of for scope in self.scopes)
        return [*own, *(group for group in others if self._members(group).any())]

    def select(self, group: Group, period: str) -> Scope:
        """Any group in any period. It may hold no case."""
        rows = self._rows_in.get(period, np.empty(0, np.int64))
        return self.scope(group, period, rows[self._members(group)[rows]])

    @cached_property
    def years(self) -> list[str]:
        return [name for name in self._rows_in if name != ALL and periods.length_of(name) == "year"]

    @cached_property
    def latest_year(self) -> str:
        """The newest calendar year at least half of which is settled; `all` without dates."""
        if not self.years:
            return ALL
        cases = {year: self._tallies[0, self._rows_in[year]].sum() for year in self.years}
        years = [year for year in cases if cases[year] >= STRAY * np.median(list(cases.values()))]
        settled = dict.fromkeys(self.years, 0.0)
        for period in set(self.cells["period"].unique()) - set(self.provisional):
            settled[periods.year_of(period)] += (
                1 / periods.PERIODS_A_YEAR[periods.length_of(period)]
            )
        return max(years, key=lambda year: (min(settled[year], 0.5), year))

    @property
    def recent_years(self) -> list[Scope]:
        years = [year for year in self.years if year <= self.latest_year][-RECENT_YEARS:]
        return [self.select(Group(), year) for year in years]

    def _members(self, group: Group) -> np.ndarray:
        if group not in self._masks:
            levels = {} if group.by == ALL else {group.by: group.name}
            if group.by == WHO:
                levels = {"history": group.name, "confirmed": "yes", "pulmonary": "yes"}
            inside = np.ones(len(self.cells), dtype=bool)
            for key, level in levels.items():
                inside &= self.has(key) and (self.cells[key] == level).to_numpy()
            self._masks[group] = inside
        return self._masks[group]

    @cached_property
    def _masks(self) -> dict[Group, np.ndarray]:
        return {}

    @cached_property
    def _rows_in(self) -> dict[str, np.ndarray]:
        return {scope.period: scope.rows for scope in self.scopes if scope.of == Group()}

    @cached_property
    def _tallies(self) -> np.ndarray:
        return np.array([self.cells[name].to_numpy(np.int64) for name in TALLIES])

    def _rows_by(self, key: str) -> list[tuple[str, np.ndarray]]:
        if not self.has(key):
            return []
        positions = self.cells.groupby(key, observed=True).indices
        return [(name, positions[name]) for name in sorted(positions)]
