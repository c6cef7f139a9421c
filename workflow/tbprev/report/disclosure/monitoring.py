"""Alerts, and changes since the last run. A revision is a count of patients like any other."""

from typing import Any

import numpy as np
import pandas as pd

from tbprev.counts import ALL, TALLIES
from tbprev.report.disclosure.cells import INTERVAL, about, hide, rounded, tallies_of
from tbprev.report.disclosure.differences import Difference
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import CASES, EVERYTHING, TESTED, is_small, primary_depth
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
        tables["changed_periods"] = _changed_periods(changes, exact)
    return tables


def _alerts(alerts: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """A place in one period crosses two branches, so its figures are round, and have no base.

    Its results are never given: an alert of high resistance names the place, and no figure.
    """
    depths = primary_depth(tallies_of(alerts), exact.below)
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
    table = hide(table, ["expected"], (needs > CASES) & (depths < needs) & few_expected)
    results = (needs == EVERYTHING) & ((alerts["level"] != ALL) | (depths < needs))
    return hide(table, ["observed", "expected"], results)


def _earlier_headline(changes: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """It gives the earlier number resistant back, and with today's the revision."""
    rows = changes[(changes["period"] == ALL) & changes["cases_before"].notna()]
    names = {f"{name}_before": name for name in INTERVAL}
    depths = np.minimum(_depths_before(rows, exact), exact.depth())
    revised = is_small((rows["resistant"] - rows["resistant_before"]).to_numpy(int), exact.below)
    table = rounded(rows[list(names)].rename(columns=names), INTERVAL)
    return hide(table, INTERVAL, (depths < EVERYTHING) | revised)


def _changed_periods(changes: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """How far each period's tallies moved. Earlier totals are left out: they would add these up."""
    changes = changes.sort_values("kind", key=lambda kind: kind != "overall", kind="stable")
    now, before = (changes[names].fillna(0).to_numpy(np.int64) for names in (TALLIES, BEFORE))
    depths = np.minimum(primary_depth(now - before, exact.below), _depths_before(changes, exact))
    shown = np.where(
        changes["kind"] == "removed", EVERYTHING, changes["period"].map(exact.period_depth)
    )
    depths = np.minimum(depths, shown)
    depths[0] = EVERYTHING  # the two headlines tell how far the total moved
    revisions = Difference((now - before)[:, -1], EVERYTHING, np.ones(len(now), bool))
    revisions.cover(depths, 0, np.arange(1, len(now)), now, exact.below)
    table = changes[["kind", "period"]].copy()
    for position, name in enumerate(TALLIES):
        moved = pd.Series((now - before)[:, position], table.index, dtype=object)
        table[name] = moved.mask(depths <= position, HIDDEN)
    return table[table["period"] != ALL]


def _depths_before(changes: pd.DataFrame, exact: Exact) -> np.ndarray:
    """Telling how a count changed tells what it was, which the last report may have hidden."""
    depths = primary_depth(changes[BEFORE].fillna(0).to_numpy(np.int64), exact.below)
    for last in exact.earlier[-1:]:
        own = last[(last["outcome"] == exact.outcome) & last["by"].isin([ALL, "year", "period"])]
        shown = changes["period"].map(own.set_index("name")["depth"]).fillna(EVERYTHING)
        depths = np.minimum(depths, shown.to_numpy(int))
    return depths
