"""How much of each group and period may be shown.

An outcome is broken down one way at a time: by history, by region, by year, and if it leads also
by confirmation and by period. These branches meet in the total alone, so none says anything of
another, and the rule for one whole and its parts covers them all.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import ALL, Group
from tbprev.report.disclosure import overlaps
from tbprev.report.disclosure.cells import tallies_of
from tbprev.report.disclosure.differences import Difference
from tbprev.report.disclosure.earlier import Revisions
from tbprev.report.disclosure.partitions import EVERYTHING, protect

EVERY_OUTCOME = (ALL, "history", "region", "year")
LEADING_ONLY = ("confirmed", "period")


def in_branches(scopes: pd.DataFrame, lead: str) -> pd.DataFrame:
    """The scopes that may be published, each with its branch `by` and its `name` there."""
    branches = [_branch(*scope) for scope in zip(scopes["group"], scopes["period"], strict=True)]
    scopes = scopes.assign(by=[by for by, _ in branches], name=[name for _, name in branches])
    leading = (scopes["outcome"] == lead) & scopes["by"].isin(LEADING_ONLY)
    return scopes[scopes["by"].isin(EVERY_OUTCOME) | leading].reset_index(drop=True)


def scope_depths(
    scopes: pd.DataFrame,
    outcomes: Sequence[str],
    below: int,
    at_most: np.ndarray | int = EVERYTHING,
    earlier: Sequence[pd.DataFrame] = (),
) -> np.ndarray:
    """Outcomes take their turn, and each gives way to those before it."""
    scopes = scopes.assign(depth=at_most)
    totals = scopes[scopes["by"] == ALL].set_index("outcome").loc[list(outcomes)]
    most = overlaps.outcome_depths(dict(zip(outcomes, tallies_of(totals), strict=True)), below)
    settled: dict[str, pd.DataFrame] = {}
    for name in outcomes:
        own = scopes[scopes["outcome"] == name]
        revisions = Revisions.of(own, earlier, below)
        depths = np.minimum(own["depth"].to_numpy(), overlaps.limit(own, settled))
        depths = revisions.limit(np.minimum(depths, most[name]), below)
        differences = [*overlaps.differences(own, settled), *revisions.differences]
        _settle(own, depths, differences, revisions.repeated, below)
        settled[name] = own.assign(depth=depths)
    return pd.concat(settled.values())["depth"].reindex(scopes.index).to_numpy()


def _settle(
    scopes: pd.DataFrame,
    depths: np.ndarray,
    differences: list[Difference],
    repeated: np.ndarray,
    below: int,
) -> None:
    """Lowers `depths` until no whole gives back a small count, or a small difference."""
    tallies, by = tallies_of(scopes), scopes["by"].to_numpy()
    years = scopes["period"].map(periods.year_of)
    periods_in = years.map(years[by == "period"].value_counts())
    fewest = periods_in.where(by == "year").fillna(1).to_numpy()
    for difference in differences:
        difference.hide_small(depths, below)
    for whole, parts in _splits(by, years.to_numpy()):
        # The parts of a hidden whole would add up to it, unless they say nothing new.
        again = repeated[parts] & (depths[whole] == EVERYTHING - 1)
        depths[parts] = np.minimum(depths[parts], np.where(again, EVERYTHING, depths[whole]))
        before = np.full(len(parts), -1)
        while (before != depths[parts]).any():
            before = depths[parts]
            for difference in differences:
                difference.cover(depths, whole, parts, tallies, below)
            depths[parts] = protect(
                tallies[parts], tallies[whole], below, depths[parts], fewest[parts]
            )


def _splits(by: np.ndarray, years: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """The position of each whole, with those of its parts; a year comes before its periods."""
    overall = int(np.flatnonzero(by == ALL)[0])
    for branch in ("history", "confirmed", "region", "year"):
        yield overall, np.flatnonzero(by == branch)
    for year in np.flatnonzero(by == "year").tolist():
        yield year, np.flatnonzero((by == "period") & (years == years[year]))


def _branch(group: str, period: str) -> tuple[str, str]:
    of = Group.parse(group)
    if period == ALL:
        return of.by, of.name
    if of.by != ALL:
        return "crossed", of.name
    return ("period" if periods.is_part_of_year(period) else "year"), period
