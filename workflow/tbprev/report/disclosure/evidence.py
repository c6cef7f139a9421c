"""Doubts, surveys, samples and the agreement of assays."""

import pandas as pd

from tbprev.report.disclosure.cells import INTERVAL, about, hide, rounded, two_significant
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING, has_small_result
from tbprev.storage import Tables

_EFFECT = [
    f"{name}{end}" for name in ("expected", "without", "with") for end in ("", "_lower", "_upper")
]
FEWEST_RETESTED = 8  # times the threshold for hiding, so that a tenth spans several counts


def evidence_tables(exact: Exact) -> Tables:
    return exact.through(
        {
            "headline_doubts": lambda table, _: table[["kind", "message"]],
            "headline_evidence": _evidence,
            "assay_agreement": _agreement,
            "survey_design": _own_survey,
        }
    )


def _evidence(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """A sample's counts stay out: the register's, less those, could be small."""
    labels = ["name", "kind", "group", "period", "used", "conflict", "note"]
    shown = two_significant(table[[*labels, *INTERVAL, *_EFFECT]], _EFFECT)
    sample = (table["kind"] != "survey").to_numpy()
    tested, resistant = table[["tested", "resistant"]].fillna(0).to_numpy().T
    small = has_small_result(tested, resistant, exact.below)
    shown = hide(rounded(shown, INTERVAL), INTERVAL, sample & small)
    hidden = (table["group"].map(exact.group_depth) < EVERYTHING).to_numpy()
    shown = hide(shown, _EFFECT[:3], hidden)
    return hide(
        shown,
        _EFFECT[3:],
        min(exact.depth(), exact.latest_depth) < EVERYTHING or bool((sample & small).any()),
    )


def _own_survey(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    shown = rounded(table[["group", "period", "clusters", "strata", *INTERVAL]], INTERVAL)
    shown["design_effect"] = table["design_effect"].round(1)
    withheld = (table["group"].map(exact.group_depth) < EVERYTHING).to_numpy()
    shown = hide(shown, [*INTERVAL, "design_effect"], withheld)
    return shown[table["group"] != "history=unknown"]


def _agreement(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """Rounded throughout, and only for pairs with enough resistant results to blur."""
    retested = table["both_resistant"] + table["first_only"]
    table = table[retested >= max(FEWEST_RETESTED * exact.below, 1)]
    step = 0.1 if exact.below > 1 else 0.01
    shown = two_significant(
        table[["first", "second", "headline_if_second"]], ["headline_if_second"]
    )
    shown = shown.assign(
        retested=retested.map(lambda number: about(number, exact.below)),
        confirmed=(table["confirmed"] / step).round() * step,
        confirmed_lower=table["confirmed_lower"] // step * step,
        confirmed_upper=-(-table["confirmed_upper"] // step) * step,
    )
    return hide(
        shown.reset_index(drop=True), ["headline_if_second"], exact.latest_depth < EVERYTHING
    )
