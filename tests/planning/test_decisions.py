import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.special import ndtri
from support.odd_counts import odd_counts
from support.registers import counts_of
from support.reports import counted

import tbprev
from tbprev import headline
from tbprev.config.load import load_config
from tbprev.config.planning import ExtraTests
from tbprev.errors import InputError
from tbprev.planning import allocation
from tbprev.planning.decisions import decide

TESTED_ALL = [
    ("new", "public", 800, 800, 24),
    ("previous", "public", 200, 200, 40),
    ("new", "private", 50, 50, 5),
    ("previous", "private", 20, 20, 6),
]


def risks(risk, testable):
    """Groups whose risk is known to within a factor of two, all together."""
    risk = np.array(risk)
    labels = {"first_period": "2020", "last_period": "2020", "group": "all", "basis": "estimate"}
    figures = {"risk": risk, "lower": risk / 2, "upper": risk * 2, "marginal_risk": risk}
    regions = [f"R{number}" for number in range(len(risk))]
    table = pd.DataFrame(
        labels | figures | {"region": regions, "cases": 900, "tested": 90, "testable": testable}
    )
    draws = np.outer(risk, 2 ** (ndtri(np.arange(1, 4000) / 4000) / 1.96))
    return SimpleNamespace(risk=draws, testable=table["testable"].to_numpy(), table=lambda: table)


def plan(table, **budget):
    found = allocation.tables(table, ExtraTests(**budget), 0.95)
    return found["extra_tests"].set_index("plan"), found.get("extra_tests_groups")


def test_cases_costs_and_deaths_by_hand():
    deaths = {"adherence": 0.8, "baseline_risk": 0.5, "relative_risk_reduction": 0.5}
    table = risks([0.01, 0.2, 0.05], [600, 100, 300])
    plans, groups = plan(table, tests=200, cost_per_test=10, deaths=deaths)
    assert groups[["region", "targeted", "even"]].to_numpy().tolist() == [
        ["R1", 100, 20],
        ["R2", 100, 60],
        ["R0", 0, 120],
    ]
    assert plans["found"].tolist() == pytest.approx([25, 8.2])
    figures = ["cost", "cost_per_case", "deaths", "deaths_lower", "deaths_upper"]
    assert plans.loc["targeted", figures].tolist() == pytest.approx([2000, 80, 5, 2.5, 10], 0.01)


@pytest.mark.parametrize("seed", range(5))
def test_no_allocation_finds_more(seed):
    rng = np.random.default_rng(seed)
    risk, room = rng.uniform(0, 0.3, 20), rng.integers(0, 200, 20)
    best = linprog(-risk, [[1] * 20], [700], bounds=[(0, most) for most in room])
    assert plan(risks(risk, room), tests=700)[0]["found"]["targeted"] == pytest.approx(-best.fun)


def test_tests_beyond_the_untested_are_neither_counted_nor_paid_for():
    plans, _ = plan(risks([0.1, 0.2], [10, 20]), tests=1000, cost_per_test=2)
    assert plans[["tests", "cost", "found"]].to_numpy().tolist() == [[30, 60, 5]] * 2
    assert "enough for every" in plans["note"]["targeted"]
    assert "No untested case" in plan(risks([0.1], [0]), tests=5)[0]["note"]["targeted"]


def weighted(rows, share, keys=("history", "sector")):
    counts = tbprev.count_cases(tbprev.read_cases(counted(*rows, keys=keys)))
    table = decide(counts, load_config({"public_share": share}))["sector_weighted"]
    return table[table["sector"] == "both"].set_index("group")


def test_histories_are_weighted_by_their_true_numbers_not_the_registers():
    found = weighted(TESTED_ALL, {"new": 0.2, "previous": 0.8})["estimate"]
    new, previous = 0.2 * 0.03 + 0.8 * 0.1, 0.8 * 0.2 + 0.2 * 0.3
    overall = (4000 * new + 250 * previous) / 4250
    assert found.tolist() == pytest.approx([overall, new, previous])


def test_one_public_share_weights_each_sectors_own_figure():
    expected = 0.4 * 64 / 1000 + 0.6 * 11 / 70
    assert weighted(TESTED_ALL, 0.4)["estimate"]["all"] == pytest.approx(expected)
    plain = [("public", 1000, 1000, 64), ("private", 70, 70, 11), ("", 40, 40, 40)]
    found = weighted(plain, 0.4, keys=["sector"]).loc["all"]
    assert found["estimate"] == pytest.approx(expected)
    assert "no sector are left out" in found["note"]


@pytest.mark.parametrize("fault", ["some_missing", "some_twice"])
def test_a_fault_of_the_records_moves_fully_tested_sectors_as_it_does_the_headline(fault):
    rows = [("public", 5000, 5000, 250), ("private", 2000, 2000, 100)]
    counts = tbprev.count_cases(tbprev.read_cases(counted(*rows, keys=["sector"])))
    settings = load_config({"public_share": 5 / 7, "programme": {"resistant_cases": fault}})
    found = decide(counts, settings)["sector_weighted"].iloc[0]
    whole = headline.best_estimate(counts, settings)
    assert found["estimate"] == pytest.approx(whole.estimate, rel=0.03)
    # Both sectors share the fault, so splitting the cases cannot narrow the interval.
    assert found["lower"] <= whole.lower < whole.upper <= found["upper"]


def test_a_sector_with_nobody_gives_a_range():
    found = weighted(TESTED_ALL[:2], 0.4).loc["all"]
    assert math.isnan(found["estimate"])
    assert found["lower"] < 0.4 * 0.064 < 0.6 + 0.4 * 0.064 < found["upper"]
    assert weighted(TESTED_ALL[:2], 1)["estimate"]["all"] == pytest.approx(0.064)


def test_what_the_records_lack_is_named():
    assert "columns.sector" in weighted([("new", 90, 90, 9)], 0.4, ["history"])["note"]["all"]
    apart = {"new": 0.2, "previous": 0.8}
    assert "as one number" in weighted(TESTED_ALL[1:], apart)["note"]["all"]


@pytest.mark.parametrize(
    "given",
    [
        {"public_share": 60},
        {"public_share": {"new": 0.5}},
        {"public_share": {"new": 0, "previous": 0.5}},
        {"extra_tests": {"tests": 0}},
        {"extra_tests": {"tests": 9, "deaths": {"baseline_risk": 0.3}}},
        {"random_sample": {"wanted_width": 2}},
        {"random_sample": {"result": {"tested": 9, "resistant": 10, "in_records": False}}},
    ],
)
def test_an_impossible_setting_is_named(given):
    with pytest.raises(InputError, match=f"`{next(iter(given))}"):
        load_config(given)


def sample(given=None, tested=2000, resistant=200):
    counts = counts_of({"cases": [10_000], "tested": [tested], "resistant": [resistant]})
    found = decide(counts, load_config({"random_sample": given}))
    return next((table.iloc[0] for table in found.values()), None)


def test_a_sample_is_advised_for_a_range_or_on_request():
    advice = sample()
    assert advice["sample"] == pytest.approx(
        advice["untested"] * advice["months"] / 12 / advice["one_in"], 0.01
    )
    assert 1 < advice["typical_ratio"] <= advice["present_ratio"] ** 0.6
    assert sample({"wanted_width": 0.02})["sample"] > 3 * advice["sample"]
    assert sample(tested=9000) is None
    assert sample({"wanted_width": 0.02}, tested=9000) is not None
    assert sample({"wanted_width": 0.02}, tested=10_000) is None


def test_a_width_that_no_sample_reaches_is_not_promised():
    found = sample({"wanted_width": 0.001})
    assert (found["one_in"], found["reachable"]) == (1, False)
    assert found["promised_width"] > 0.005


def test_a_samples_figure_is_the_same_whether_or_not_the_records_hold_it():
    result = {"tested": 500, "resistant": 10}
    apart = sample({"result": result | {"in_records": False}})
    within = sample({"result": result | {"in_records": True}}, tested=2500, resistant=210)
    assert apart["estimate"] == pytest.approx((200 + 8000 * 0.02) / 10_000)
    assert apart.equals(within)


@pytest.mark.parametrize(("tested", "in_records"), [(8001, False), (2000, True)])
def test_a_sample_that_the_records_rule_out_is_refused(tested, in_records):
    with pytest.raises(InputError, match=r"random_sample\.result"):
        sample({"result": {"tested": tested, "resistant": 10, "in_records": in_records}})


@pytest.mark.parametrize("seed", range(20))
def test_counts_of_any_shape_give_ordered_figures_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    counts, _ = odd_counts(rng)
    counts.cells["sector"] = pd.Categorical(rng.choice(["public", "private"], len(counts.cells)))
    deaths = {"baseline_risk": 0.3, "relative_risk_reduction": 0.5}
    budget = {"tests": 100, "cost_per_test": 1, "deaths": deaths}
    share = 0.5 if seed % 2 else {"new": 0.3, "previous": 0.9}
    settings = {"public_share": share, "extra_tests": budget, "random_sample": {}}
    found = decide(counts, load_config(settings))
    for name, table in found.items():
        assert not np.isinf(table.select_dtypes(float).to_numpy()).any(), name
    for name, keys in (
        ("sector_weighted", ["lower", "estimate", "upper"]),
        ("extra_tests", ["found_lower", "found", "found_upper"]),
    ):
        for *figures, note in found[name][[*keys, "note"]].to_numpy():
            known = [figure for figure in figures if not math.isnan(figure)]
            assert (np.diff(known) > -1e-9).all()
            assert len(known) > 1 or note
