"""Who gets tested: an odds ratio for each level of each factor, crude and adjusted.

A missing value is a level of its own, so every model has every case.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from tbprev.config.estimation import PredictorsConfig
from tbprev.counts import ALL, MISSING, Counts, Scope
from tbprev.findings import Findings
from tbprev.grid import Grid, grid_of
from tbprev.stats.grouping import Key, combine, key_of
from tbprev.stats.intervals import critical_value
from tbprev.stats.logistic import Clusters, clustered_se, fit_logistic

DEFAULT_REFERENCES = ("female", "new", "no")
# A subgroup gets its own models when it has this many tested, and as many untested.
MIN_CASES = 30
# Of thousands of districts, only the largest do.
MAX_GROUPS = 400
_NUMBERS = ["odds_ratio", "lower", "upper", "clustered_lower", "clustered_upper"]
_COUNTS = ["cases", "tested", "reference_cases", "reference_tested"]
_COLUMNS = ["group", "period", "factor", "level", "reference", "model", *_NUMBERS, *_COUNTS, "note"]
_TYPES = dict.fromkeys(_COLUMNS, str) | dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_COUNTS, int)


def estimate(counts: Counts, settings: PredictorsConfig | None = None) -> Findings:
    """The tables `testing_predictors`, for all cases, and `testing_predictors_by_group`."""
    rows = _all_rows(counts, settings or PredictorsConfig())
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(_TYPES)
    overall = (table["group"] == ALL) & (table["period"] == ALL)
    return Findings(
        tables={
            "testing_predictors": table[overall].drop(columns=["group", "period"]),
            "testing_predictors_by_group": table[~overall].reset_index(drop=True),
        }
    )


def _all_rows(counts: Counts, settings: PredictorsConfig) -> Iterator[tuple[object, ...]]:
    if not (counts.factors and 0 < counts.scopes[0].tested < counts.scopes[0].cases):
        return
    grid = grid_of(counts)
    facilities = _Facilities(counts, grid)
    all_cases = grid.by_stratum(grid.cases)
    references = {
        name: _reference(key, all_cases, settings.reference_levels.get(name))
        for name, key in grid.strata.items()
    }
    for position, scope in _modelled(counts.scopes):
        cases, tested = (table[[position]].toarray()[0] for table in grid.scopes_by_strata[:2])
        present = np.flatnonzero(cases)
        cases, tested = cases[present], tested[present]
        factors = [
            _Factor.of(name, key.take(present), references[name], cases, tested)
            for name, key in grid.strata.items()
        ]
        factors = [factor for factor in factors if factor.compared]
        clusters = facilities.within(scope, present)
        models = [("crude", [factor]) for factor in factors] + [("adjusted", factors)]
        for model, included in models if factors else []:
            numbers, notes = _odds_ratios(included, cases, tested, clusters, settings.confidence)
            terms = [(factor, level) for factor in included for level in factor.compared]
            for (factor, level), found, note in zip(terms, numbers.tolist(), notes, strict=True):
                wanted = settings.reference_levels.get(factor.name)
                if wanted is not None and wanted not in factor.key.levels:
                    note = f"No case has the configured reference level, {wanted}. {note}".strip()
                pair = (level, factor.reference)
                labels = (factor.name, *(factor.key.levels[i] for i in pair), model)
                sizes = [tally[i] for i in pair for tally in (factor.cases, factor.tested)]
                yield (scope.group, scope.period, *labels, *found, *sizes, note)


def _modelled(scopes: list[Scope]) -> list[tuple[int, Scope]]:
    sizes = np.array([min(scope.tested, scope.cases - scope.tested) for scope in scopes])
    largest = np.sort(np.argsort(-sizes, kind="stable")[:MAX_GROUPS]).tolist()
    return [(i, scopes[i]) for i in largest if not i or sizes[i] >= MIN_CASES]


def _reference(key: Key, cases: np.ndarray, wanted: str | None) -> int:
    for name in (wanted, *DEFAULT_REFERENCES):
        if name is not None and name in key.levels:
            return key.levels.index(name)
    return _largest(key, np.bincount(key.codes, cases))


def _largest(key: Key, cases: np.ndarray) -> int:
    known = cases * (np.array(key.levels) != MISSING)
    return int(np.argmax(known if known.any() else cases))


@dataclass(frozen=True, eq=False)
class _Factor:
    """A factor within one scope. Levels are positions in the key's levels."""

    name: str
    key: Key
    reference: int
    compared: list[int]
    cases: np.ndarray
    tested: np.ndarray

    @classmethod
    def of(
        cls, name: str, key: Key, reference: int, cases: np.ndarray, tested: np.ndarray
    ) -> "_Factor":
        cases, tested = (np.bincount(key.codes, v, len(key.levels)) for v in (cases, tested))
        reference = reference if cases[reference] else _largest(key, cases)
        compared = [level for level in np.flatnonzero(cases).tolist() if level != reference]
        # Missing comes last, so that it is what gives way when two levels cannot be told apart.
        compared.sort(key=lambda level: key.levels[level] == MISSING)
        return cls(name, key, reference, compared, cases, tested)

    @cached_property
    def separated(self) -> np.ndarray:
        """The levels in which every case was tested, or none."""
        return (self.cases > 0) & ((self.tested == 0) | (self.tested == self.cases))

    def separation_note(self, level: int) -> str:
        names = [self.key.levels[i] for i in (level, self.reference) if self.separated[i]]
        if not names:
            return ""
        return f"Firth's penalty: being tested does not vary in {self.name} = {', '.join(names)}."


def _odds_ratios(
    factors: list[_Factor],
    cases: np.ndarray,
    tested: np.ndarray,
    clusters: Clusters | None,
    confidence: float,
) -> tuple[np.ndarray, list[str]]:
    """The `_NUMBERS` and a note for each compared level, from one model of the factors.

    A separated level takes Firth's estimate. The others keep maximum likelihood's, which is
    what a fit without the separated cases gives: one odd case must not move every odds ratio.
    """
    row, examples = combine([factor.key for factor in factors], len(cases))
    codes = [factor.key.codes[examples] for factor in factors]
    columns = [c == level for f, c in zip(factors, codes, strict=True) for level in f.compared]
    design = np.array([np.ones(len(examples)), *columns]).T
    cases, tested = np.bincount(row, cases), np.bincount(row, tested)
    notes = [factor.separation_note(level) for factor in factors for level in factor.compared]
    varies = ~np.any([f.separated[c] for f, c in zip(factors, codes, strict=True)], axis=0)

    coefficients, se, clustered = np.full((3, design.shape[1]), np.nan)
    if varies.any():
        plain = fit_logistic(design, cases * varies, tested * varies)
        if not plain.diverged:
            coefficients, se = plain.coefficients, plain.se
            if clusters:
                clustered = clustered_se(plain, clusters, row)
    penalised = np.isnan(coefficients) | np.array([False, *map(bool, notes)])
    if penalised.any():
        firth = fit_logistic(design, cases, tested, firth=True)
        coefficients = np.where(penalised, firth.coefficients, coefficients)
        se = np.where(penalised, firth.se, se)
        clustered[penalised] = np.nan
        for i in np.flatnonzero(penalised[1:]):
            if np.isnan(coefficients[i + 1]):
                notes[i] = "It cannot be told apart from levels of the other factors."
            elif not notes[i]:
                notes[i] = "Firth's penalty: some factors together decide who was tested."

    facilities = clusters.count if clusters else 0
    reach = critical_value(confidence) * se
    clustered_reach = critical_value(confidence, max(facilities - 1, 1)) * clustered
    offsets = np.column_stack([0 * reach, -reach, reach, -clustered_reach, clustered_reach])
    return np.exp(coefficients[:, None] + offsets)[1:], notes


class _Facilities:
    """The counts of each facility and history, in the grid's strata. None are split by period."""

    def __init__(self, counts: Counts, grid: Grid) -> None:
        self.tallies: list[sparse.csr_array] = []
        if (table := counts.facility_strata) is None:
            return
        keys = {name: key_of(table, name) for name in ("region", "facility", "history")}
        part, examples = combine(list(keys.values()), len(table))
        self.keys = {name: key.take(examples) for name, key in keys.items()}
        self.facility, _ = combine([self.keys["region"], self.keys["facility"]], len(examples))
        # Both tables hold the same cases, so their strata are numbered alike.
        stratum, _ = combine([key_of(table, name) for name in grid.strata], len(table))
        for name in ("cases", "tested"):
            values = table[name].to_numpy(float)
            rows = np.flatnonzero(values)
            position, shape = (part[rows], stratum[rows]), (len(examples), grid.shape[1])
            self.tallies.append(sparse.csr_array((values[rows], position), shape))

    def within(self, scope: Scope, strata: np.ndarray) -> Clusters | None:
        if not self.tallies or scope.period != ALL:
            return None
        parts = np.arange(len(self.facility))
        if key := self.keys.get(scope.of.by):
            parts = parts[key.codes == key.levels.index(scope.of.name)]
        cases, tested = (tally[parts][:, strata] for tally in self.tallies)
        return Clusters(cases, tested, self.facility[parts])
