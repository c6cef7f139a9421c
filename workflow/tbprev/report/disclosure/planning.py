"""Planning tables. Forecasts are rounded, and go with the counts that they are made from."""

import math
from typing import Any

import numpy as np
import pandas as pd

from tbprev.counts import ALL
from tbprev.report.disclosure.cells import (
    INTERVAL,
    about,
    hide,
    rounded,
    tallies_of,
    two_significant,
)
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING, TESTED, has_small_result, primary_depth
from tbprev.report.published import HIDDEN
from tbprev.storage import Tables

# Made of the config's parameters alone.
_PARAMETERS = (
    *("sector_bias", "sector_inputs", "sector_map_new", "sector_map_retreatment"),
    *("impact", "impact_inputs", "extra_tests_inputs"),
)
_SURVEY_COUNTS = ["public_tested", "public_resistant", "private_tested", "private_resistant"]
_FORECASTS = [
    *("found", "times_even_lower", "times_even_upper"),
    *("cost_per_case", "cost_per_case_lower", "cost_per_case_upper"),
    *("deaths", "deaths_lower", "deaths_upper"),
]


def planning_tables(exact: Exact) -> Tables:
    rules = {
        "extra_tests": _plans,
        "extra_tests_groups": _groups,
        "sector_weighted": _sector_weighted,
        "random_sample": _sample_size,
        "random_sample_result": _sample_result,
    }
    tables = {name: exact.table(name) for name in _PARAMETERS if name in exact.tables}
    return tables | exact.through(rules) | _survey(exact)


def settings_to_show(settings: dict[str, Any], below: int) -> dict[str, Any]:
    """Two sections of a config may hold counts of patients."""
    counted = {"random_sample", "sector_survey"}
    return {
        key: HIDDEN if key in counted and _holds_small_count(value, below) else value
        for key, value in settings.items()
    }


def _holds_small_count(setting: Any, below: int) -> bool:
    if not isinstance(setting, dict):
        return False
    if setting.get("resistant") is not None:
        return bool(has_small_result(setting["tested"], setting["resistant"], below))
    return any(_holds_small_count(inner, below) for inner in setting.values())


def _plans(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    figures = ["tests", "cost", "found_lower", "found_upper", *_FORECASTS]
    plans = two_significant(table[["plan", *figures, "note"]], _FORECASTS)
    budget = exact.table("extra_tests_inputs", input="tests")["value"][0]
    if plans["tests"][0] < budget:  # so the tests are a count of the untested
        plans["tests"] = plans["tests"].map(lambda n: about(n, exact.below, math.ceil))
        plans["cost"] *= plans["tests"] / table["tests"]
    few = bool(table["tests"][0] < min(exact.below, budget))
    return hide(plans, figures, few or exact.depth() < EVERYTHING)


def _groups(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    depths = np.array(
        [
            min(
                exact.depth() if region == ALL else exact.depth("region", region),
                exact.group_depth(group),
            )
            for region, group in zip(table["region"], table["group"], strict=True)
        ]
    )
    own = primary_depth(tallies_of(table.assign(resistant=0)), exact.below)
    risks = ["risk", "lower", "upper", "marginal_risk"]
    ranks = ["rank", "rank_at_lower_end", "rank_at_upper_end"]
    labels = ["first_period", "last_period", "region", "group"]
    groups = hide(rounded(table[[*labels, *ranks, *risks]], risks), risks, depths < EVERYTHING)
    for name in ("testable", "targeted"):
        groups[name] = pd.Series([about(n, exact.below) for n in table[name]], dtype=object)
    return groups[np.minimum(own, depths) >= TESTED]


def _sector_weighted(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """The rows of one history add up, so they are shown or hidden together."""
    small = pd.Series(
        primary_depth(
            tallies_of(table.fillna({"cases": 0, "tested": 0, "resistant": 0})), exact.below
        )
        < EVERYTHING
    )
    withheld = small | (table["group"].map(exact.group_depth) < EVERYTHING)
    withheld = withheld.groupby(table["group"]).transform("any")
    histories = table["group"] != ALL
    if withheld[histories].any():  # or the total and the other histories would give it back
        withheld |= histories
    shares = ["public_share", "share_of_cases", *INTERVAL]
    shown = rounded(table[["group", "sector", *shares, "note"]], shares)
    return hide(shown, ["share_of_cases", *INTERVAL], withheld)


def _sample_size(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    shares = ["present_width", "wanted_width", "promised_width", "highest_risk"]
    ratios = ["present_ratio", "typical_ratio"]
    shown = rounded(table[["one_in", "months", "reachable", *shares]], shares)
    shown[ratios] = table[ratios].round(1)
    for name in ("sample", "untested"):
        shown[name] = table[name].map(lambda number: about(number, exact.below, math.ceil, 2))
    return hide(shown, shown.columns, exact.depth() < EVERYTHING)


def _sample_result(table: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    shown = rounded(table[["sample", "sample_resistant", *INTERVAL]], INTERVAL)
    small = has_small_result(table["sample"], table["sample_resistant"], exact.below)
    return hide(shown, shown.columns, small | (exact.depth() < EVERYTHING))


def _survey(exact: Exact) -> Tables:
    """A survey's counts come from the config, but they count patients all the same."""
    if not len(table := exact.table("survey_estimates")):
        return {}
    counts = table[_SURVEY_COUNTS].astype(float)
    small = has_small_result(
        counts.to_numpy()[:, ::2], counts.to_numpy()[:, 1::2], exact.below
    ).any(axis=1)
    withheld = small | ((table["cases"] == "combined") & small.any())
    figures = [*_SURVEY_COUNTS, *INTERVAL, "variance"]
    tables = {"survey_estimates": hide(table.assign(**counts), figures, withheld)}
    for name in ("survey_designs", "survey_curves"):
        if len(rows := exact.table(name)):
            tables[name] = rows[~rows["cases"].isin(table["cases"][small])]
    return tables
