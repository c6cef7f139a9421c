"""Where a budget of extra tests would find the most resistant cases.

Inside a group the tests go to untested cases at random, so each is as good as the last, and
filling the groups in order of risk is the best that can be done.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from tbprev import priors
from tbprev.config.planning import ExtraTests
from tbprev.headline.posterior import generator
from tbprev.headline.untested import UntestedGroups
from tbprev.planning.draws import Kind, cost_of_each, draw, ends_of
from tbprev.planning.inputs import inputs_table
from tbprev.storage import Tables

NO_MODEL = (
    "The risk of the untested cannot be modelled from these data, so tests cannot be ranked. "
    "A random sample of the untested would be their best use."
)
NOBODY_LEFT = "No untested case who could be tested is left in the latest year."
TOO_MANY = "The budget is enough for every untested case who could be tested."
_PLAN_FIGURES = [
    *("tests", "found", "found_lower", "found_upper", "times_even_lower", "times_even_upper"),
    *("cost", "cost_per_case", "cost_per_case_lower", "cost_per_case_upper"),
    *("deaths", "deaths_lower", "deaths_upper"),
]


def tables(untested: UntestedGroups | None, budget: ExtraTests, confidence: float) -> Tables:
    found = {"extra_tests_inputs": inputs_table(budget)}
    if untested is None or not (untested.testable + 1e-6 >= 1).any():
        note = NOBODY_LEFT if untested else NO_MODEL
        return found | {"extra_tests": _plans([{"plan": "targeted", "note": note}])}
    groups = _ranked(untested.table(), budget.tests)
    expected = {
        plan: groups[plan].to_numpy() @ untested.risk[groups.index] for plan in ("targeted", "even")
    }
    tests = int(groups["targeted"].sum())
    note = TOO_MANY if budget.tests >= groups["testable"].sum() else ""
    plans = [
        {"plan": plan, "note": note} | _yield(tests, own, expected["even"], budget, confidence)
        for plan, own in expected.items()
    ]
    return found | {
        "extra_tests": _plans(plans),
        "extra_tests_groups": groups.reset_index(drop=True),
    }


def _plans(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["plan", *_PLAN_FIGURES, "note"])
    return table.astype(dict.fromkeys(_PLAN_FIGURES, float))


def _ranked(risks: pd.DataFrame, tests: int) -> pd.DataFrame:
    groups = risks.assign(testable=np.floor(risks["testable"] + 1e-6).astype(int))
    groups = groups[groups["testable"] > 0].sort_values("risk", ascending=False, kind="stable")
    testable = groups["testable"]
    tests = min(tests, int(testable.sum()))
    first = ["region", "group", "first_period", "last_period"]
    return groups[[*first, *groups.columns.drop([*first, "basis"])]].assign(
        rank_at_lower_end=groups["lower"].rank(method="min", ascending=False).astype(int),
        rank_at_upper_end=groups["upper"].rank(method="min", ascending=False).astype(int),
        rank=np.arange(1, len(groups) + 1),
        targeted=(tests - (testable.cumsum() - testable)).clip(0, testable),
        even=testable * tests / testable.sum(),
    )


def _yield(
    tests: int, expected: np.ndarray, if_even: np.ndarray, budget: ExtraTests, confidence: float
) -> dict[str, float]:
    """From draws of the cases that a plan is expected to find."""
    rng, found = generator("extra tests"), float(np.median(expected))
    # The tests will be done in a coming year, by when resistance will have drifted.
    drift = np.exp(rng.normal(0, priors.WALK.mean, len(expected)))
    lower, upper = ends_of(rng.binomial(tests, np.minimum(drift * expected / tests, 1)), confidence)
    lower, upper = min(lower, found), max(upper, found)  # whole cases may all lie on one side
    row = {"tests": tests, "found": found, "found_lower": lower, "found_upper": upper}
    row["times_even_lower"], row["times_even_upper"] = ends_of(expected / if_even, confidence)
    if budget.cost_per_test is not None:
        row["cost"] = tests * budget.cost_per_test
        for end, cases in (("", found), ("_lower", upper), ("_upper", lower)):
            each = float(cost_of_each(row["cost"], cases))
            row[f"cost_per_case{end}"] = each if math.isfinite(each) else math.nan
    if budget.deaths:
        saved = np.ones(1)
        for name, number in budget.deaths:
            kind: Kind = "reduction" if name == "relative_risk_reduction" else "share"
            saved = saved * draw(number, kind, name)
        row["deaths"] = found * math.prod(number.value for _, number in budget.deaths)
        deaths = saved * np.resize(expected, len(saved))
        row["deaths_lower"], row["deaths_upper"] = ends_of(deaths, confidence)
    return row
