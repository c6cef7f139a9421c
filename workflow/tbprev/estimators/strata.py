"""The stratum correction of Areias, Briz and Nunes (2014).

In each stratum the untested are taken to be as resistant as the tested.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tbprev.config.estimation import IntervalConfig
from tbprev.counts import MISSING, Counts
from tbprev.estimators.crude import NOBODY_TESTED
from tbprev.findings import Estimate, Findings, Status
from tbprev.grid import Grid, grid_of
from tbprev.stats.grouping import combine, indicators
from tbprev.stats.intervals import binomial_interval, ratio

MAX_MISSING_SHARE = 0.1
MAX_BORROWED_SHARE = 0.5
# With up to nine factors no set is passed over; with more, the search would take for ever.
MAX_SETS_EXTENDED = 126
_BATCH = 250

Factors = tuple[str, ...]
Columns = dict[str, np.ndarray]


def estimate(counts: Counts, settings: IntervalConfig | None = None) -> Findings:
    """Method `strata` on the preferred set of factors, and the table `strata_corrections`."""
    confidence = (settings or IntervalConfig()).confidence
    if not counts.scopes[0].tested:
        return Findings(strata_rows(counts, confidence))
    grid = grid_of(counts)
    preferred = _preferred_set(grid)
    by_scope = _correct_every_scope(grid, preferred, confidence)
    scopes = [(scope.group, scope.period) for scope in counts.scopes]
    sets = _sets_shown(grid, preferred)
    parts = [_correct(grid, factors, confidence, slice(1)) for factors in sets]
    parts.append({name: values[1:] for name, values in by_scope.items()})
    labels = [(*scopes[0], factors) for factors in sets] + [(*s, preferred) for s in scopes[1:]]
    columns = _joined(parts)
    table = pd.DataFrame(
        [(group, period, _name(f), f == preferred) for group, period, f in labels],
        columns=["group", "period", "factors", "preferred"],
    ).assign(flagged=columns["missing_share"] >= MAX_MISSING_SHARE, **columns)
    return Findings(_rows(counts, preferred, by_scope), {"strata_corrections": table})


def strata_rows(counts: Counts, confidence: float) -> list[Estimate]:
    """One row for each of `counts.scopes`, in their order."""
    if not counts.scopes[0].tested:
        return [Estimate("strata", s, status="skipped", note=NOBODY_TESTED) for s in counts.scopes]
    grid = grid_of(counts)
    preferred = _preferred_set(grid)
    return _rows(counts, preferred, _correct_every_scope(grid, preferred, confidence))


def _rows(counts: Counts, factors: Factors, found: Columns) -> list[Estimate]:
    rows = []
    for i, scope in enumerate(counts.scopes):
        if not found["tested"][i]:
            why = "Every tested case lacks one of the factors." if scope.tested else NOBODY_TESTED
            rows.append(Estimate("strata", scope, status="skipped", note=why))
            continue
        status: Status = "ok"
        note = f"Strata: {_name(factors)}."
        if not factors:
            note = "No factor is recorded well enough to use, so this is the crude figure."
        if found["missing_share"][i] >= MAX_MISSING_SHARE:
            status, note = "unreliable", f"{note} Many cases lack a factor and are left out."
        if found["borrowed_cases"][i] > MAX_BORROWED_SHARE * found["cases"][i]:
            status, note = "unreliable", f"{note} Most cases are in strata with nobody tested."
        share, lower, upper = (float(found[name][i]) for name in ("estimate", "lower", "upper"))
        rows.append(Estimate("strata", scope, share, lower, upper, status, note))
    return rows


def _name(factors: Factors) -> str:
    return " + ".join(factors) or "none"


def _ordered(grid: Grid) -> list[str]:
    """History says most about resistance, so it is the last factor that borrowing gives up."""
    return sorted(grid.strata, key=lambda name: name != "history")


def _complete(grid: Grid, factors: Sequence[str]) -> np.ndarray:
    """Which strata have a value for every one of the factors."""
    complete = np.ones(grid.shape[1], bool)
    for key in (grid.strata[name] for name in factors):
        if MISSING in key.levels:
            complete &= key.codes != key.levels.index(MISSING)
    return complete


def _preferred_set(grid: Grid) -> Factors:
    """The largest set that loses few cases to missing values; of equals, the one losing fewest."""
    cases = grid.by_stratum(grid.cases)

    def lost(factors: Sequence[str]) -> float:
        return cases[~_complete(grid, factors)].sum() / cases.sum()

    # A set that loses too many stays so as it grows, so only those that pass are extended.
    names = _ordered(grid)
    passing: list[Factors] = [()]
    while True:
        larger = {
            tuple(name for name in names if name == added or name in factors): None
            for factors in passing
            for added in names
            if added not in factors
        }
        losses = {factors: lost(factors) for factors in larger}
        kept = [factors for factors in larger if losses[factors] < MAX_MISSING_SHARE]
        if not kept:
            return passing[0]
        passing = sorted(kept, key=losses.__getitem__)[:MAX_SETS_EXTENDED]


def _sets_shown(grid: Grid, preferred: Factors) -> list[Factors]:
    """No factor, each alone, the preferred set with one fewer or one more, and all of them."""
    names = _ordered(grid)
    sets = [set(), set(preferred), set(names)]
    sets += [chosen for name in names for chosen in ({name}, set(preferred) ^ {name})]
    distinct = {tuple(name for name in names if name in chosen) for chosen in sets}
    return sorted(distinct, key=lambda factors: (len(factors), [*map(names.index, factors)]))


def _correct_every_scope(grid: Grid, factors: Factors, confidence: float) -> Columns:
    """A batch at a time, since thousands of regions by thousands of strata would fill memory."""
    starts = range(0, grid.scopes.shape[0], _BATCH)
    parts = [_correct(grid, factors, confidence, slice(i, i + _BATCH)) for i in starts]
    return _joined(parts)


def _joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _correct(grid: Grid, factors: Factors, confidence: float, scopes: slice) -> Columns:
    """A row of the paper's Table 1 for each scope, with an interval."""
    kept = np.flatnonzero(_complete(grid, factors))
    cases, tested, resistant = (table[scopes][:, kept].toarray() for table in grid.scopes_by_strata)
    all_cases = grid.scopes_by_strata[0][scopes].sum(axis=1)

    # The estimate is a weighted sum of results. Strata with nobody tested wait for the next
    # coarser stratum that has somebody, and add to the weight of its tested cases.
    waiting, weight = cases.copy(), np.zeros_like(cases)
    borrowed = np.zeros(len(cases))
    for depth in range(len(factors), -1, -1):
        keys = [grid.strata[name].take(kept) for name in factors[:depth]]
        parent, examples = combine(keys, len(kept))
        to_parents = indicators(parent, len(examples))
        parent_tested = tested @ to_parents
        weight += ratio(waiting @ to_parents, parent_tested, 0)[:, parent]
        waiting *= (parent_tested == 0)[:, parent]
        if depth == len(factors):
            borrowed = waiting.sum(axis=1)
        if not waiting.any():
            break

    total_cases, total_tested, found = (t.sum(axis=1) for t in (cases, tested, resistant))
    in_all = np.where(total_tested > 0, (weight * resistant).sum(axis=1), np.nan)
    share = np.minimum(ratio(in_all, total_cases), 1)
    # The smaller of Kish's effective size and the size that matches the observed variance.
    squares = resistant * (1 - 2 * share[:, None]) + tested * share[:, None] ** 2
    size = total_cases**2 * np.minimum(
        ratio(1, (weight**2 * tested).sum(axis=1)),
        ratio(share * (1 - share), np.maximum((weight**2 * squares).sum(axis=1), 0), np.inf),
    )
    lower, upper = np.where(
        total_tested > 0, binomial_interval(share * size, size, confidence), np.nan
    )
    return {
        "cases": total_cases.astype(int),
        "tested": total_tested.astype(int),
        "resistant": found.astype(int),
        "positivity": ratio(found, total_tested),
        "untested": (total_cases - total_tested).astype(int),
        "resistant_untested": in_all - found,
        "resistant_all": in_all,
        "estimate": share,
        "lower": lower,
        "upper": upper,
        "missing_share": (all_cases - total_cases) / all_cases,
        "borrowed_cases": borrowed.astype(int),
    }
