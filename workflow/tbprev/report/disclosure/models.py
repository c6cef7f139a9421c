"""Fitted models. They are published for a group only when all of its counts are."""

import pandas as pd

from tbprev.counts import ALL
from tbprev.report.disclosure.cells import INTERVAL, about, hide, rounded
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING
from tbprev.report.disclosure.strata import strata_rows
from tbprev.storage import Tables

# For each table: its labels, its shares, and its other numbers.
COLUMNS = {
    "selection_fits": (
        [
            *("group", "method", "trend", "link", "instruments", "errors"),
            *("configured", "status", "note"),
        ],
        [*INTERVAL, "missed_share"],
        [
            *("signal_strength", "signal_lower", "signal_upper"),
            *("hansen_j", "hansen_df", "hansen_p", "r2_variance", "r2_correlation"),
        ],
    ),
    "selection_checks": (["group", "check", "note"], [], [*INTERVAL, "statistic", "p_value"]),
    "selection_trend": (
        ["group", "method", "trend", "configured", "status", "period"],
        ["prevalence", "lower", "upper", "fitted_positivity"],
        [],
    ),
    "efficiency_curves": (
        ["group", "source", "status"],
        ["average", "marginal"],
        ["testing_share"],
    ),
    "sensitivity_curve": (
        ["mechanism", "supported"],
        INTERVAL,
        ["signal_strength", "times_as_likely"],
    ),
    "joint_fits": (
        ["mechanism", "noise", "dips_at_random"],
        [*INTERVAL, "ceiling", "weight"],
        ["signal_strength", "times_as_likely"],
    ),
    "joint_checks": (["check", "meaning", "passed"], [], []),
    "no_assumption_bounds": (["group", "period"], ["lower", "upper"], []),
    "weighting": (["group", "period"], [], ["design_effect", "effective_sample_size"]),
}
# Rounded as the page prints shares, these would be drawn as staircases.
CURVES = ("selection_trend", "efficiency_curves", "sensitivity_curve")


def model_tables(exact: Exact) -> Tables:
    tables = {name: _shown(exact, name) for name in COLUMNS if len(exact.table(name))}
    if (trend := tables.get("selection_trend")) is not None and len(trend):
        tables["selection_trend"] = _trend(trend, exact)
    if (checks := tables.get("selection_checks")) is not None:
        tables["selection_checks"] = _checks(checks, exact)
    if (weighting := tables.get("weighting")) is not None:
        sizes = [about(size, exact.below) for size in weighting["effective_sample_size"]]
        tables["weighting"] = weighting.assign(effective_sample_size=sizes)
    if len(strata := exact.table("strata_corrections", group=ALL, period=ALL)):
        tables["strata_corrections"] = strata_rows(strata, exact)
    if len(surveys := exact.table("outside_surveys")):
        tables["outside_surveys"] = surveys[["name", "group", "period", *INTERVAL]]
    return tables


def _shown(exact: Exact, name: str) -> pd.DataFrame:
    labels, shares, others = COLUMNS[name]
    table = exact.table(name)
    if name in ("no_assumption_bounds", "weighting"):
        table = exact.table(name, group=ALL, period=ALL)
    groups = table["group"] if "group" in table else pd.Series(ALL, table.index)
    depths = groups.map({group: exact.group_depth(group) for group in groups.unique()})
    table = table.loc[(depths == EVERYTHING) & (exact.depth() == EVERYTHING)]
    table = table[[*labels, *shares, *others]]
    table = table.round(dict.fromkeys(shares, 4)) if name in CURVES else rounded(table, shares)
    return table.assign(**table[others].astype(float).round(3))


def _checks(checks: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """A slope is one more equation in the periods' counts, and may solve for a hidden one."""
    depths = exact.leading.loc[exact.leading["by"].isin(["year", "period"]), "depth"]
    solvable = (checks["check"] == "slope") & bool((depths < EVERYTHING).any())
    return hide(checks, COLUMNS["selection_checks"][2], solvable)


def _trend(trend: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """An unsound fit may pass through every point, and a sound one tells the testing share."""
    trend = trend[(trend["group"] == ALL) & (trend["status"] == "ok")]
    return hide(trend, ["fitted_positivity"], trend["period"].map(exact.period_depth) < EVERYTHING)
