"""Tables on the data themselves, and on each drug.

`set_aside` has no rule: its counts add to those of the cohort, and so of another run's cohort. The
warning that it gives rise to is published, with no count.
"""

import numpy as np
import pandas as pd

from tbprev.counts import ALL, TALLIES
from tbprev.report.disclosure.cells import blurred, hide, tallies_of, with_tallies
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.overlaps import drug_depth
from tbprev.report.disclosure.partitions import CASES, EVERYTHING, is_small
from tbprev.storage import Tables


def quality_tables(exact: Exact) -> Tables:
    rules = {
        "flow": _flow,
        "missingness": _missingness,
        "unmapped": _unmapped,
        "linkage": _linkage,
        "drugs": _drugs,
        "findings": lambda table, _: table[["level", "topic", "message"]],
        "reporting": lambda table, _: table[["period", "flag"]],
    }
    return exact.through(rules)


def _flow(flow: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """The rows read come first. That total is hidden with any of its parts."""
    rows = flow["rows"].to_numpy()
    small = is_small(rows, exact.below)
    read = pd.DataFrame({"fate": ["read"], "reason": [""], "rows": [rows.sum()]})
    table = pd.concat([read, flow[read.columns]], ignore_index=True)
    return hide(table, ["rows"], [small.any(), *small])


def _missingness(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """Coarse shares only: the counts are rows of other tables, and may be hidden there."""
    shares = [blurred(r.missing / r.cases, r.cases, exact.below) for r in table.itertuples()]
    return table[["factor"]].assign(missing_share=pd.Series(shares, dtype=object))


def _unmapped(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """By column. The values stay out: any may be a name typed in the wrong place."""
    table = table.groupby("column", as_index=False)["rows"].sum()
    return hide(table, ["rows"], is_small(table["rows"].to_numpy(), exact.below))


def _linkage(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """The sides add up to the cases, so the matched are hidden with any small one."""
    cases, matched = table["cases"].to_numpy(), (table["status"] == "matched").to_numpy()
    small = is_small(cases, exact.below)
    tested = exact.branch(ALL)["tested"].iloc[0]
    in_laboratory = cases[table["status"] != "register only"].sum()
    without_result = np.array([cases[matched].sum(), in_laboratory]) - tested
    if is_small(without_result, exact.below).any() or small[matched].any():
        small[:] = True
    return hide(table[["status", "cases"]], ["cases"], small | (matched & small.any()))


def _drugs(drugs: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    totals = exact.scopes[exact.scopes["by"] == ALL]
    order = np.argsort(totals["outcome"] != exact.outcome, kind="stable")
    totals = totals.iloc[order]
    shown = dict(zip(totals["outcome"], tallies_of(totals), strict=True))
    known = dict(zip(totals["outcome"], totals["depth"], strict=True))
    depths = np.zeros(len(drugs), int)
    for row, (drug, tallies) in enumerate(zip(drugs["drug"], tallies_of(drugs), strict=True)):
        depths[row] = drug_depth(drug, tallies, shown, known, exact.below)
        shown[f"drug={drug}"], known[f"drug={drug}"] = tallies, depths[row]
    table = with_tallies(drugs[["drug", *TALLIES, "conflicts", "late_results"]], depths)
    wholes = {"conflicts": drugs["resistant"], "late_results": drugs["cases"] - drugs["tested"]}
    for name, whole in wholes.items():
        parts = np.array([drugs[name], (whole - drugs[name]) * (drugs[name] > 0)])
        withheld = (depths < EVERYTHING) & (drugs[name] > 0) | (depths < CASES)
        table = hide(table, [name], is_small(parts, exact.below).any(axis=0) | withheld)
    return table
