"""The headline's tables, and the figures derived from it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.countries import country, expected_counts, staggered
from support.odd_counts import odd_counts
from support.registers import counts_of, in_another_order

from tbprev.config.headline import Accuracy
from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.headline import Answer, best_estimate, estimate
from tbprev.headline.accuracy import corrected
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.scenario import load_scenario

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def demo():
    return estimate(country("demo")[0]).tables


@pytest.fixture(scope="module")
def patients():
    return draw_patients(load_scenario("demo"), np.random.default_rng(0))


def test_each_history_region_and_year_and_the_confirmed_have_a_headline(demo):
    truth = {key: share for key, share in country("demo")[1].items() if "Q" not in key[1]}
    table = demo["headlines"].set_index(["group", "period"])
    assert set(table.index) == set(truth)
    assert table["central"].to_dict() == pytest.approx(truth, rel=0.12)
    assert (np.diff(table[["lower", "lower_80", "central", "upper_80", "upper"]]) > 0).all()


@pytest.mark.parametrize("parts", ["history=", "region=", "20"])
def test_the_parts_add_up_to_the_whole(demo, parts):
    table = demo["headlines"]
    chosen = table[table["group"].str.startswith(parts) | table["period"].str.startswith(parts)]
    total = np.average(chosen["central"], weights=chosen["cases"])
    assert total == pytest.approx(table["central"][0], rel=0.01)


def test_the_cases_missed_are_the_resistant_ones_with_no_result(demo, patients):
    row = demo["headlines"].iloc[0]
    assert row["missed_lower"] < (patients.resistant & ~patients.tested).sum() < row["missed_upper"]
    assert row["missed"] + row["resistant"] == pytest.approx(row["estimate"] * row["cases"], 0.02)


def test_the_untested_are_as_many_and_as_resistant_as_the_table_says(demo, patients):
    table = demo["untested_risk"]
    assert set(zip(table["first_period"], table["last_period"], table["basis"], strict=True)) == {
        ("2022Q4", "2023Q3", "estimate")
    }
    left = patients.testable & ~patients.tested & np.isin(patients.quarter, [19, 20, 21, 22])
    assert table["testable"].sum() == pytest.approx(left.sum(), rel=0.05)
    lower, upper = (table["testable"] @ table[end] for end in ("lower", "upper"))
    assert lower < patients.resistant[left].sum() < upper
    assert (table["marginal_risk"] > table["risk"]).all()


def test_the_sensitivity_curve_passes_through_the_truth_without_identification():
    counts, truth = expected_counts(np.full((2, 8), 0.2))
    curve = estimate(counts).tables["sensitivity_curve"].query("mechanism == 'threshold'")
    curve = curve.set_index("signal_strength")
    assert curve["estimate"][1.0] == pytest.approx(truth, rel=0.01)
    assert curve["times_as_likely"][0.0] == pytest.approx(1)
    assert curve["times_as_likely"][-1.0] < 0.5
    assert curve["estimate"].is_monotonic_decreasing
    assert curve["supported"][[0.0, 0.7, 1.4]].all()


def test_times_as_likely_is_the_ratio_among_like_patients():
    counts, _ = country("hidden", schedule="staggered", last_share=0.5)
    scenario = load_scenario("hidden").model_copy(
        update={"schedule": "staggered", "last_share": 0.5}
    )
    drawn = draw_patients(scenario, np.random.default_rng(0))
    ratio = drawn.tested[drawn.resistant].mean() / drawn.tested[~drawn.resistant].mean()
    fits = estimate(counts).tables["joint_fits"].query("mechanism == 'threshold' and ceiling == 1")
    assert fits["times_as_likely"].iloc[0] == pytest.approx(ratio, rel=0.06)


def test_after_reflex_testing_the_headline_is_the_product_of_the_steps():
    first, truth = expected_counts(staggered())
    found = first.cells["resistant"]
    second = first.cells.assign(cases=found, tested=found * 9 // 10, resistant=found * 54 // 100)
    biased = first.cells.assign(tested=second["tested"], resistant=second["resistant"])
    steps = (first, replace(first, cells=second))
    counts = replace(first, outcome="mdr", cells=biased, caveat="Biased.", steps=steps)
    answer = best_estimate(counts)
    assert answer.verdict == "modelled"
    # A tenth lack the second result, so its share lies between 54% and 60%.
    assert 0.54 * truth < answer.estimate < 0.6 * truth < answer.upper
    rows = estimate(counts).as_tables(counts)["estimates"].groupby("method")["status"].first()
    assert rows.to_dict() == {"headline": "ok", "joint": "skipped"}


def test_a_bias_that_cannot_be_mended_leaves_a_range_that_assumes_nothing():
    counts = counts_of({"cases": [1000], "tested": [900], "resistant": [50]}, caveat="Biased.")
    answer = best_estimate(counts)
    assert answer.verdict == "range"
    assert answer.warnings == ["Biased."]
    assert answer.lower < 0.05 < 0.15 < answer.upper
    assert estimate(counts).as_tables(counts)["estimates"]["note"].str.count("Biased").max() == 1


def test_the_corrected_interval_matches_a_simulation_of_all_three_errors():
    accuracy = Accuracy(
        sensitivity={"value": 0.9, "lower": 0.87, "upper": 0.93},
        specificity={"value": 0.98, "lower": 0.97, "upper": 0.99},
    )
    centres, reaches = np.array([[0.08, 0.9, 0.98], [0.01, 0.03, 0.01]])
    called, se, sp = np.random.default_rng(0).normal(centres, reaches / 1.96, (100_000, 3)).T
    expected = np.quantile((called + sp - 1) / (se + sp - 1), [0.5, 0.025, 0.975])
    found = corrected(Answer("modelled", 0.08, 0.07, 0.09, "", central=0.08), accuracy)
    assert found == pytest.approx(expected, rel=0.01)
    assert corrected(Answer("range", None, 0.01, 0.09, "", central=0.03), accuracy)[1] == 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"rif": {"sensitivity": 0.9, "specificity": 0.9}}, "`test_accuracy.rif` is not"),
        ({"rr": {"sensitivity": 0.5, "specificity": 0.5}}, "more than 1"),
        ({"rr": {"sensitivity": 95, "specificity": 0.9}}, "sensitivity"),
        (
            {"rr": {"sensitivity": 0.9, "specificity": {"value": 0.9, "lower": 0.95, "upper": 1}}},
            "between",
        ),
    ],
)
def test_an_impossible_accuracy_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        load_config({"test_accuracy": given})


@pytest.mark.parametrize("seed", range(40))
def test_odd_counts_give_ordered_figures_and_no_warning(seed):
    counts, _ = odd_counts(np.random.default_rng(seed))
    tables = estimate(counts).as_tables(counts)
    assert len(tables["estimates"]) == 2 * len(counts.scopes)
    for name, table in tables.items():
        assert not np.isinf(table.select_dtypes(float).to_numpy()).any(), name
        if "lower" in table and name != "headline_evidence":
            centre = table["risk" if "risk" in table else "estimate"].fillna(table["lower"])
            ordered = np.column_stack([0 * centre, table["lower"], centre, table["upper"]])
            assert not (np.diff(ordered, append=1) < -1e-9).any(), name


def test_the_order_of_rows_and_categories_changes_nothing(demo):
    counts, rng = country("demo")[0], np.random.default_rng(0)
    again = estimate(in_another_order(counts, rng))
    for name, expected in demo.items():
        pd.testing.assert_frame_equal(again.tables[name], expected, check_exact=True)


@pytest.mark.parametrize("seed", [1075, 1201])
def test_huge_counts_that_the_given_accuracy_rules_out_still_get_an_answer(seed):
    config = load_config({"test_accuracy": {"rr": {"sensitivity": 0.95, "specificity": 0.98}}})
    answer = best_estimate(odd_counts(np.random.default_rng(seed))[0], config)
    assert 0 < answer.lower <= answer.central <= answer.upper < 1
