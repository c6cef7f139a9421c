"""Where a budget of extra tests would find the most resistant cases.

Inside a group the tests go to untested cases at random, so each is as good as the last, and
filling the groups in order of risk is the best that can be done.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, pdtrik

from tbprev.config.calculators import Effect
from tbprev.config.planning import ExtraTests
from tbprev.config.uncertain import Uncertain
from tbprev.planning.draws import Kind, cost_of_each, draw, ends_of
from tbprev.planning.figures import Figure
from tbprev.planning.inputs import inputs_table
from tbprev.storage import Tables

NO_MODEL = (
    "The risk of the untested cannot be modelled from these data, so tests cannot be ranked. "
    "A random sample of the untested would be their best use."
)
NOBODY_LEFT = "No untested case who could be tested is left in the latest year."
TOO_MANY = "The budget is enough for every untested case who could be tested."
_GROUP = ["region", "group"]
_PLAN_FIGURES = [
    *("tests", "found", "found_lower", "found_upper", "times_even_lower", "times_even_upper"),
    *("cost", "cost_per_case", "cost_per_case_lower", "cost_per_case_upper"),
    *("deaths", "deaths_lower", "deaths_upper"),
]


def tables(untested_risk: pd.DataFrame, budget: ExtraTests, confidence: float) -> Tables:
    """From one outcome's rows of `untested_risk`: one for each group, or both ends of a range."""
    found = {"extra_tests_inputs": inputs_table(budget)}
    if untested_risk.empty:
        return found | {"extra_tests": _plans([{"plan": "targeted", "note": NO_MODEL}])}
    bases = [rows.set_index(_GROUP).sort_index() for _, rows in untested_risk.groupby("basis")]
    room = np.floor(np.min([basis["testable"] for basis in bases], axis=0) + 1e-6).astype(int)
    if not room.any():
        return found | {"extra_tests": _plans([{"plan": "targeted", "note": NOBODY_LEFT}])}
    bases = [basis.assign(testable=room)[room > 0] for basis in bases]
    groups = _ranked(bases, budget.tests)
    note = TOO_MANY if budget.tests >= groups["testable"].sum() else ""
    plans = [
        {"plan": plan, "note": note} | _yield(plan, groups, bases, budget, confidence)
        for plan in ("targeted", "even")
    ]
    return found | {"extra_tests": _plans(plans), "extra_tests_groups": groups.reset_index()}


def _plans(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["plan", *_PLAN_FIGURES, "note"])
    return table.astype(dict.fromkeys(_PLAN_FIGURES, float))


def _ranked(bases: list[pd.DataFrame], tests: int) -> pd.DataFrame:
    """Under a range both ends count alike: the order is that of their geometric mean."""

    def column(name: str) -> pd.DataFrame:
        return pd.concat([basis[name] for basis in bases], axis=1, ignore_index=True)

    single = len(bases) == 1
    ranks = column("risk").rank(method="min", ascending=False).astype(int)
    groups = bases[0][["first_period", "last_period", "cases", "tested", "testable"]].assign(
        risk=bases[0]["risk"] if single else math.nan,
        lower=column("lower").min(axis=1),
        upper=column("upper").max(axis=1),
        marginal_risk=bases[0]["marginal_risk"] if single else math.nan,
        rank_at_lower_end=ranks.iloc[:, 0],
        rank_at_upper_end=ranks.iloc[:, -1],
    )
    groups = groups.iloc[np.argsort(-column("risk").prod(axis=1).to_numpy(), kind="stable")]
    room = groups["testable"]
    tests = min(tests, int(room.sum()))
    return groups.assign(
        rank=np.arange(1, len(groups) + 1),
        targeted=(tests - (room.cumsum() - room)).clip(0, room),
        even=room * tests / room.sum(),
    )


def _yield(
    plan: str,
    groups: pd.DataFrame,
    bases: list[pd.DataFrame],
    budget: ExtraTests,
    confidence: float,
) -> dict[str, float]:
    tests = int(groups["targeted"].sum())
    # The groups' errors are mostly shared, so their ends add up.
    means = [Figure(*(groups[plan] @ b[key] for key in ("risk", "lower", "upper"))) for b in bases]
    counts = [_with_chance(mean, tests, confidence) for mean in means]
    found = means[0].estimate if len(means) == 1 else math.nan
    lower, upper = min(low for low, _ in counts), max(high for _, high in counts)
    gains = [(groups[plan] @ b["risk"]) / (groups["even"] @ b["risk"]) for b in bases]
    row = {"tests": tests, "found": found, "found_lower": lower, "found_upper": upper}
    row |= {"times_even_lower": min(gains), "times_even_upper": max(gains)}
    if budget.cost_per_test is not None:
        row["cost"] = tests * budget.cost_per_test
        for end, cases in (("", found), ("_lower", upper), ("_upper", lower)):
            each = float(cost_of_each(row["cost"], cases))
            row[f"cost_per_case{end}"] = each if math.isfinite(each) else math.nan
    if budget.deaths:
        saved = math.prod(number.value for _, number in budget.deaths)
        ends = [end for mean in means for end in _deaths(mean, budget.deaths, confidence)]
        row |= {"deaths": found * saved}
        row |= {"deaths_lower": min(ends), "deaths_upper": max(ends)}
    return row


def _with_chance(mean: Figure, tests: int, confidence: float) -> tuple[int, int]:
    """Where the count itself will fall: the model's error and Poisson chance, in quadrature."""
    tails = (1 - confidence) / 2, (1 + confidence) / 2
    low, high = (math.ceil(pdtrik(tail, mean.estimate)) for tail in tails)
    lower = mean.estimate - math.hypot(mean.estimate - mean.lower, mean.estimate - low)
    upper = mean.estimate + math.hypot(mean.upper - mean.estimate, high - mean.estimate)
    return max(math.floor(lower), 0), min(math.ceil(upper), tests)


def _deaths(mean: Figure, effect: Effect, confidence: float) -> tuple[float, float]:
    """The interval of the deaths expected to be prevented."""
    # Draws take a 95% interval, and the risks come at the run's own level.
    stretch = ndtri(0.975) / ndtri((1 + confidence) / 2)
    lower, upper = (
        mean.estimate * (end / mean.estimate) ** stretch
        for end in (min(mean.lower, mean.estimate), max(mean.upper, mean.estimate))
    )
    deaths = draw(Uncertain(value=mean.estimate, lower=lower, upper=upper), "amount", "found")
    for name, number in effect:
        kind: Kind = "reduction" if name == "relative_risk_reduction" else "share"
        deaths = deaths * draw(number, kind, name)
    return ends_of(deaths, confidence)
