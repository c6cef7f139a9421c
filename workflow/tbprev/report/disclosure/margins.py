"""Two more breakdowns of the leading outcome: by facility, and WHO's by year and history."""

import numpy as np
import pandas as pd

from tbprev.counts import ALL, MISSING, TALLIES, total
from tbprev.report.disclosure.cells import tallies_of, with_tallies
from tbprev.report.disclosure.earlier import Revisions
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING, NOTHING, TESTED, protect
from tbprev.report.published import WHO_COLUMNS
from tbprev.storage import Tables


def margin_tables(exact: Exact) -> Tables:
    tables = {}
    if len(shares := exact.table("facility_shares", period=ALL)):
        tables["facilities"] = _facility_rows(shares, exact.leading, exact.below)
    if len(cells := who_cells(exact)):
        halves = dict(iter(cells.groupby("by")))
        tables["who_annual"] = table = pd.DataFrame({"year": cells["name"].unique()})
        for history, names in WHO_COLUMNS.items():
            half = halves[f"who={history}"]
            table[names] = with_tallies(half[TALLIES], half["depth"].to_numpy())[TALLIES].to_numpy()
    return tables


def who_cells(exact: Exact) -> pd.DataFrame:
    """WHO's table as scopes with their depth: `by` is the group, and `name` the year."""
    annual = exact.table("who_annual")
    if exact.outcome != "rr" or annual.empty:
        return pd.DataFrame()
    years = annual["year"].astype(str).tolist()
    halves = [
        pd.DataFrame(annual[names].fillna(0).to_numpy(np.int64), columns=TALLIES).assign(
            outcome=exact.outcome, by=f"who={history}", name=years
        )
        for history, names in WHO_COLUMNS.items()
    ]
    cells = np.stack([tallies_of(half) for half in halves], axis=1)
    revisions = [Revisions.of(half, exact.earlier, exact.below) for half in halves]
    everything = np.full(len(years), EVERYTHING)
    most = np.min([one.limit(everything, exact.below) for one in revisions], axis=0)
    alone, together = (
        _who_depths(years, cells, most, one.leading, exact.below) for one in (exact.alone, exact)
    )
    repeated = np.all([one.repeated for one in revisions], axis=0)
    depths = np.where(repeated, alone, np.minimum(alone, together))
    return pd.concat([half.assign(depth=depths) for half in halves], ignore_index=True)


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


def _who_depths(
    years: list[str], cells: np.ndarray, at_most: np.ndarray, scopes: pd.DataFrame, below: int
) -> np.ndarray:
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
    depths, settled = at_most.copy(), np.full(len(years), -1)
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
    return depths
