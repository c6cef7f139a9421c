"""Alerts, and changes since the last run. A revision is a count of patients like any other."""

from typing import Any

import numpy as np
import pandas as pd

from tbprev.counts import ALL, TALLIES
from tbprev.report.disclosure.answers import INTERVAL
from tbprev.report.disclosure.cells import about, hide, rounded, tallies_of
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import CASES, EVERYTHING, TESTED, depth_alone
from tbprev.report.published import HIDDEN
from tbprev.storage import Tables

NEEDS = {"reports_stopped": CASES, "testing_collapsed": TESTED, "resistance_high": EVERYTHING}
BEFORE = [f"{name}_before" for name in TALLIES]


def monitoring_tables(exact: Exact) -> Tables:
    tables = {}
    if len(checks := exact.table("alert_checks")):
        tables["alert_checks"] = checks[["period", "false_alarm_rate", "note"]]
    if len(alerts := exact.table("alerts")):
        tables["alerts"] = _alerts(alerts, exact)
    if len(changes := exact.table("changes", group=ALL)):
        tables["earlier_headline"] = _earlier_headline(changes, exact)
        tables["changed_periods"] = _changed_periods(changes[changes["period"] != ALL], exact)
    return tables


def _alerts(alerts: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """A place in one period crosses two branches, so its figures are round, and have no base."""
    depths = depth_alone(tallies_of(alerts), exact.below)
    period_depths = alerts["period"].map(exact.period_depth)
    depths = np.where(alerts["level"] == ALL, np.minimum(depths, period_depths), depths)
    table = alerts[["kind", "level", "region", "facility", "period", "message"]]
    table = table.astype(object).fillna("")

    def coarse(kind: str, value: float) -> Any:
        return about(value, exact.below) if kind == "reports_stopped" else round(value, 2)

    for name in ("observed", "expected"):
        table[name] = pd.Series(map(coarse, alerts["kind"], alerts[name]), dtype=object)
    needs = alerts["kind"].map(NEEDS).fillna(np.inf)
    table = hide(table, ["observed"], depths < needs)
    # The usual share of a small place is a handful of patients too.
    few_expected = alerts["expected"] * alerts["cases"] < exact.below
    return hide(table, ["expected"], (needs > CASES) & (depths < needs) & few_expected)


def _earlier_headline(changes: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    rows = changes[(changes["period"] == ALL) & changes["cases_before"].notna()]
    names = {f"{name}_before": name for name in INTERVAL}
    depths = depth_alone(rows[BEFORE].to_numpy(np.int64), exact.below)
    table = rounded(rows[list(names)].rename(columns=names), INTERVAL)
    return hide(table, INTERVAL, np.minimum(depths, exact.depth()) < EVERYTHING)


def _changed_periods(changes: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """How far each period's tallies moved. Earlier totals are left out: they would add these up."""
    now, before = (changes[names].fillna(0).to_numpy(np.int64) for names in (TALLIES, BEFORE))
    depths = np.minimum(depth_alone(now - before, exact.below), depth_alone(before, exact.below))
    shown = np.where(
        changes["kind"] == "removed", EVERYTHING, changes["period"].map(exact.period_depth)
    )
    depths = np.minimum(depths, shown)
    table = changes[["kind", "period"]].copy()
    for position, name in enumerate(TALLIES):
        moved = pd.Series((now - before)[:, position], table.index, dtype=object)
        table[name] = moved.mask(depths <= position, HIDDEN)
    return table
