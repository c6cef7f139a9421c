"""Neighbouring periods, and regions too small to name, added up until their counts can be shown."""

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import TALLIES
from tbprev.report.disclosure.cells import tallies_of, with_tallies
from tbprev.report.disclosure.earlier import Revisions
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import (
    CASES,
    EVERYTHING,
    TESTED,
    is_exposed,
    is_small,
    revealed_by,
)
from tbprev.storage import Tables


def pooled_tables(exact: Exact) -> Tables:
    rows = exact.leading.sort_values("name")
    years, regions = (rows[rows["by"] == by] for by in ("year", "region"))
    times = years if len(years) > 1 else rows[rows["by"] == "period"]
    tables = {}
    if len(spans := _spans(times, exact)) > 1:
        tables["pooled_periods"] = spans
    if len(pools := _regions(regions, exact)):
        tables["pooled_regions"] = pools
    return tables


def _regions(regions: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """Those too small to name; and all whose results are hidden, which subtraction would give."""
    named, pools = regions["named"], []
    if not named.all():
        # What is left of the whole once this pool is taken away must be safe too.
        depth = min(_depth(part, exact) for part in (regions[~named], regions[named]))
        pools.append({"pool": "unnamed", "depth": depth, **regions[~named][TALLIES].sum()})
    hidden = regions[regions["depth"] < EVERYTHING]
    if hidden["named"].any() and len(hidden) < len(regions) and exact.depth() == EVERYTHING:
        pools.append({"pool": "hidden", "depth": _depth(hidden, exact), **hidden[TALLIES].sum()})
    if not pools:
        return pd.DataFrame()
    table = pd.DataFrame(pools)
    return with_tallies(table, np.minimum(table.pop("depth").to_numpy(), exact.depth()))


def _spans(rows: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """The shortest runs of periods, from the first; none if there is no need or no way."""
    if exact.depth() < EVERYTHING or (rows["depth"] == EVERYTHING).all():
        return pd.DataFrame()
    starts = [0]
    for end in range(1, len(rows)):
        if _depth(rows.iloc[starts[-1] : end], exact) == EVERYTHING:
            starts.append(end)
    while len(starts) > 1 and _depth(rows.iloc[starts[-1] :], exact) < EVERYTHING:
        starts.pop()
    spans = rows.groupby(np.searchsorted(starts, np.arange(len(rows)), "right"))
    table = spans[TALLIES].sum().join(spans["name"].agg(["first", "last"]))
    return with_tallies(table.reset_index(drop=True), np.full(len(table), EVERYTHING))


def _depth(rows: pd.DataFrame, exact: Exact) -> int:
    """How much of their sum can be shown. Less the rows that are shown, it is a sum of the rest."""
    if rows.empty:
        return EVERYTHING
    tallies, depths = tallies_of(rows), rows["depth"].to_numpy()
    for depth in (CASES, TESTED, EVERYTHING):
        hidden = depths < depth
        fewest = np.where(depth == CASES, _periods_in(rows, exact), 1)[hidden]
        if is_exposed(revealed_by(tallies[hidden], depth), fewest, exact.below).any():
            return depth - 1
    for revision in Revisions.of(rows, exact.earlier, exact.below).differences:
        if is_small(revision.counts[~revision.known | (depths < EVERYTHING)].sum(), exact.below):
            return TESTED
    return EVERYTHING


def _periods_in(rows: pd.DataFrame, exact: Exact) -> np.ndarray:
    """A year has at least a case for each period that is listed."""
    listed = exact.branch("period")["name"].map(periods.year_of).value_counts()
    return rows["name"].map(listed).where(rows["by"] == "year").fillna(1).to_numpy()
