"""The breakdowns that are published, and how much of each row.

Only the leading outcome is broken down, and only one way at a time: by history, by confirmation,
by region and then facility, by year and then period. These branches meet in the total alone, so
none says anything of another, and the rule for one whole and its parts covers them all.
"""

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import ALL, MISSING, TALLIES, Group, total
from tbprev.report.disclosure.cells import tallies_of, with_tallies
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING, NOTHING, TESTED, protect
from tbprev.storage import Tables

BRANCHES = ("history", "confirmed", "region", "year")
WHO_COLUMNS = {
    "new": ["pulm_labconf_new", "r_rlt_new", "rr_new"],
    "previous": ["pulm_labconf_ret", "r_rlt_ret", "rr_ret"],
}


def margin_tables(exact: Exact) -> Tables:
    tables = {}
    if len(shares := exact.table("facility_shares", period=ALL)):
        tables["facilities"] = _facility_rows(shares, exact.leading, exact.below)
    if exact.outcome == "rr" and len(annual := exact.table("who_annual")):
        tables["who_annual"] = _who_rows(annual, exact.leading, exact.below)
    return tables


def _branch(group: str, period: str) -> tuple[str, str]:
    of = Group.parse(group)
    if period == ALL:
        return of.by, of.name
    if of.by != ALL:
        return "crossed", of.name
    return ("period" if periods.is_part_of_year(period) else "year"), period


def scope_depths(
    scopes: pd.DataFrame, lead: str, totals: dict[str, int], below: int
) -> pd.DataFrame:
    """The scopes that may be published, with their branch `by`, `name` and `depth`."""
    branches = [_branch(*scope) for scope in zip(scopes["group"], scopes["period"], strict=True)]
    scopes = scopes.assign(by=[by for by, _ in branches], name=[name for _, name in branches])
    broken_down = (scopes["outcome"] == lead) & scopes["by"].isin([*BRANCHES, "period"])
    scopes = scopes[(scopes["by"] == ALL) | broken_down].reset_index(drop=True)
    by, tallies = scopes["by"].to_numpy(), tallies_of(scopes)
    depths = np.where(by == ALL, scopes["outcome"].map(totals), NOTHING)

    years = scopes["period"].map(periods.year_of)
    fewest = (
        years.map(years[by == "period"].value_counts()).where(by == "year").fillna(1).to_numpy()
    )

    def split(whole: np.intp, parts: np.ndarray) -> None:
        depths[parts] = protect(tallies[parts], tallies[whole], below, depths[whole], fewest[parts])

    overall = np.flatnonzero((by == ALL) & (scopes["outcome"] == lead))[0]
    for branch in BRANCHES:
        split(overall, by == branch)
    for year in np.flatnonzero(by == "year"):
        split(year, (by == "period") & (years == years[year]).to_numpy())
    return scopes.assign(depth=depths)


def _facility_rows(shares: pd.DataFrame, scopes: pd.DataFrame, below: int) -> pd.DataFrame:
    """Cases and tests, never results, of each facility that can be shown; the rest are left out."""
    regions = scopes[scopes["by"] == "region"]
    if regions.empty or "region" not in shares:
        regions, shares = scopes[scopes["by"] == ALL], shares.assign(region=ALL)
    facilities = total(shares, "region", "facility").astype({"region": str, "facility": str})
    tallies, depths = tallies_of(facilities), np.full(len(facilities), NOTHING)
    members = facilities.groupby("region").indices
    for name, whole, depth in zip(
        regions["name"], tallies_of(regions), regions["depth"], strict=True
    ):
        if name in members:
            parts = members[name]
            depths[parts] = protect(tallies[parts], whole, below, min(depth, TESTED))
    named = facilities["facility"] != MISSING
    shown = facilities.loc[(depths >= TESTED) & named, ["region", "facility", "cases", "tested"]]
    return shown.assign(testing_share=shown["tested"] / shown["cases"])


def _who_rows(annual: pd.DataFrame, scopes: pd.DataFrame, below: int) -> pd.DataFrame:
    """The one table that crosses two branches, year and history.

    A year's new and previously treated cases are hidden together. The hidden cells then fill a
    rectangle, round which cases can move without changing any published total.
    """
    wholes = {
        (by, name): (tallies, depth)
        for by, name, tallies, depth in zip(
            scopes["by"], scopes["name"], tallies_of(scopes), scopes["depth"], strict=True
        )
    }
    years = annual["year"].astype(str).tolist()
    cells = np.stack(
        [annual[names].fillna(0).to_numpy(np.int64) for names in WHO_COLUMNS.values()], 1
    )
    depths, settled = np.full(len(years), EVERYTHING), np.full(len(years), -1)
    while (depths != settled).any():
        settled = depths.copy()
        for row, year in enumerate(years):
            whole, depth = wholes.get(("year", year), wholes[ALL, ALL])
            depths[row] = protect(cells[row], whole, below, min(depth, depths[row])).min()
        for column, history in enumerate(WHO_COLUMNS):
            if ("history", history) in wholes:
                whole, depth = wholes["history", history]
                depths = protect(cells[:, column], whole, below, np.minimum(depths, depth))
        if ("confirmed", "yes") in wholes:
            whole, depth = wholes["confirmed", "yes"]
            depths = protect(cells.sum(axis=1), whole, below, np.minimum(depths, depth))
    table = pd.DataFrame({"year": years})
    for column, names in enumerate(WHO_COLUMNS.values()):
        half = pd.DataFrame(cells[:, column], columns=TALLIES)
        table[names] = with_tallies(half, depths)[half.columns].to_numpy()
    return table
