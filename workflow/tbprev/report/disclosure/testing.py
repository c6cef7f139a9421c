"""Who is tested: the cascade, the roll-out, odds ratios and the balance of the weights."""

import math

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import ALL, MISSING, total
from tbprev.report.disclosure.cells import about, hide, tallies_of
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import CASES, NOTHING, TESTED, primary_depth, protect
from tbprev.report.published import HIDDEN
from tbprev.storage import Tables
from tbprev.thresholds import LEAST_TESTED

RATIOS = ["odds_ratio", "lower", "upper", "clustered_lower", "clustered_upper"]
BANDS = 10
# With fewer cases in a level, trying every count would find the one that gives its odds ratio.
GUESSABLE = 100


def testing_tables(exact: Exact) -> Tables:
    tables = {"cascade": _cascade(exact), "roll_out": _roll_out(exact)}
    if len(predictors := exact.table("testing_predictors")):
        tables["testing_predictors"] = _predictors(predictors, exact)
    if len(balance := exact.table("balance")) and exact.depth() >= TESTED:
        largest = balance[["difference_before", "difference_after"]].abs()
        tables["balance"] = largest.groupby(balance["factor"]).max().round(2).reset_index()
    return tables


def _cascade(exact: Exact) -> pd.DataFrame:
    """The steps that the headlines lack. Blank where there is no such step."""
    rows = exact.table("cascade", group=ALL, period=ALL)
    if rows.empty:
        return pd.DataFrame()
    row = rows.iloc[0]
    steps = {"incident": about(float(row["incident"]), exact.below), "confirmed": math.nan}
    steps["notified_share"] = row["notified_share"]
    if pd.notna(row["confirmed"]):
        confirmed = np.array([[row["confirmed"], 0, 0]])
        depth = protect(confirmed, tallies_of(rows)[0], exact.below, CASES)[0]
        steps["confirmed"] = int(row["confirmed"]) if depth else HIDDEN
    return hide(pd.DataFrame([steps]), ["incident", "confirmed"], exact.depth() < CASES)


def _roll_out(exact: Exact) -> pd.DataFrame:
    """Region by year crosses two branches, so it has no counts: only the tenth that a testing
    share falls in, where a tenth is at least as many cases as the smallest count shown.
    """
    shares = exact.table("testing_shares")
    if shares.empty:
        return shares
    shares = shares[shares["group"].str.startswith("region=") & (shares["period"] != ALL)]
    shares = shares.assign(
        region=shares["group"].str.removeprefix("region="),
        year=shares["period"].map(periods.year_of),
    )
    named = exact.leading.loc[(exact.leading["by"] == "region") & exact.leading["named"], "name"]
    table = total(shares[shares["region"].isin(named)], "region", "year")
    band = np.minimum(table["tested"] * BANDS // table["cases"], BANDS - 1) / BANDS
    few = table["cases"] < BANDS * exact.below
    return hide(table[["region", "year"]].assign(band=band), ["band"], few)


def _predictors(rows: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """No counts. An odds ratio is hidden where it would give back those of a hidden level."""
    rare = _rare_levels(rows, exact)
    small, covering = _hidden_levels(rows, rare, exact)

    def touches(levels: set[tuple[str, str]]) -> np.ndarray:
        pairs = zip(rows["factor"], rows["level"], rows["reference"], strict=True)
        return np.array([bool({(f, level), (f, ref)} & levels) for f, level, ref in pairs])

    crude = (rows["model"] == "crude") | (rows["factor"].nunique() == 1)
    withheld = touches(small) | (touches(covering) & crude) | (exact.depth() < TESTED)
    table = rows[["factor", "level", "reference", "model", "note"]].assign(
        **rows[RATIOS].round(2),
        testing_share=(rows["tested"] / rows["cases"]).round(2),
        reference_share=(rows["reference_tested"] / rows["reference_cases"]).round(2),
        few_tested=rows["tested"] < LEAST_TESTED,
    )
    table.loc[withheld, "note"] = ""  # it may say that all of a level were tested, or none
    table = hide(table, RATIOS, withheld)
    shares = ["testing_share", "reference_share"]
    return hide(table, shares, withheld | touches(covering))[~touches(rare)]


def _rare_levels(rows: pd.DataFrame, exact: Exact) -> set[tuple[str, str]]:
    """Those whose text may not be printed."""
    crude = rows[rows["model"] == "crude"]
    return {
        (factor, level)
        for names in (["level", "cases"], ["reference", "reference_cases"])
        for factor, level, cases in crude[["factor", *names]].itertuples(index=False)
        if not exact.vocabulary.may_print(level, cases)
    }


def _hidden_levels(rows: pd.DataFrame, rare: set, exact: Exact) -> tuple[set, set]:
    """Levels with a small count, and those that must be hidden to cover them."""
    small, covering = set(), set()
    whole = tallies_of(exact.branch(ALL))[0] * [1, 1, 0]
    for factor, own in rows[rows["model"] == "crude"].groupby("factor"):
        first = own.iloc[0]
        names = [first["reference"], *own["level"]]
        cases = [first["reference_cases"], *own["cases"]]
        tested = [first["reference_tested"], *own["tested"]]
        tallies = np.column_stack([cases, tested, np.zeros(len(names), int)])
        alone = primary_depth(tallies, exact.below)
        most = np.array([NOTHING if (factor, name) in rare else TESTED for name in names])
        depths = protect(tallies, whole, exact.below, most)
        is_branch = (exact.leading["by"] == factor).any()
        for name, size, own_depth, depth in zip(names, cases, alone, depths, strict=True):
            if is_branch:
                depth = min(depth, exact.depth(factor, name)) if name != MISSING else depth
            if own_depth < TESTED:
                small.add((factor, name))
            elif depth < TESTED and (is_branch or size < GUESSABLE):
                covering.add((factor, name))
    return small, covering
