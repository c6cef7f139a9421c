"""Which figure the headline gives, on counts whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from support.countries import country, expected_counts, staggered
from support.registers import counts_of, row_of
from tbprev.headline.joint.grid import build_grid

import tbprev
from tbprev.bundled import ROOT
from tbprev.config.headline import HeadlineConfig
from tbprev.estimators import bounds, weighted
from tbprev.headline import best_estimate, estimate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
YEARS = [str(year) for year in range(2011, 2023)]


def failed_checks(counts):
    checks = estimate(counts).tables["joint_checks"]
    return checks.loc[~checks["passed"], "check"].tolist()


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"signal": 0.4},
        {"signal": 2},
        {"blanket": True},
        {"ceiling": 0.7},
        {"labels": YEARS},
    ],
    ids=str,
)
def test_the_mechanism_the_ceiling_and_the_truth_are_recovered(how):
    counts, truth = expected_counts(staggered(), **how)
    tables = estimate(counts).tables
    answer, best = tables["headlines"].iloc[0], tables["joint_fits"].iloc[0]
    assert answer["verdict"] == "modelled"
    assert answer["estimate"] == pytest.approx(truth, rel=0.015)
    assert best["mechanism"] == ("blanket" if "blanket" in how else "threshold")
    assert best["ceiling"] == how.get("ceiling", 1)
    assert best["signal_strength"] == pytest.approx(how.get("signal", 1), abs=0.05)


@pytest.mark.parametrize(
    "shares",
    [np.repeat([[0.1, 0.2, 0.33]], 6, axis=1), staggered(50, 40)],
    ids=["no regions", "50 regions by 40 quarters"],
)
def test_the_smallest_and_largest_layouts(shares):
    counts, truth = expected_counts(shares)
    assert best_estimate(counts).estimate == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize(
    "shares", [np.full((2, 12), 0.2), [np.linspace(0.1, 0.4, 12)]], ids=["flat", "smooth"]
)
def test_without_a_sharp_change_the_headline_is_the_bounds(shares):
    counts, truth = expected_counts(shares)
    answer, limits = best_estimate(counts), row_of(bounds.estimate(counts), "bounds")
    assert (answer.verdict, answer.estimate) == ("range", None)
    assert (answer.lower, answer.upper) == (limits.lower, limits.upper)
    assert answer.lower < truth < answer.upper
    assert "random sample" in answer.advice
    assert row_of(estimate(counts), "joint").status == "skipped"


@pytest.mark.parametrize(
    ("tested", "verdict"), [(29, "insufficient"), (30, "range"), (79, "range"), (80, "direct")]
)
def test_the_thresholds_between_verdicts(tested, verdict):
    answer = best_estimate(counts_of({"cases": [100], "tested": [tested], "resistant": [5]}))
    assert answer.verdict == verdict
    assert (answer.lower is None) == (verdict == "insufficient")


def test_a_direct_figure_is_the_weighted_one_and_reaches_down_to_the_cases_found():
    counts, truth = expected_counts(np.full((2, 4), 0.85), signal=2)
    answer, expected = best_estimate(counts), row_of(weighted.estimate(counts), "weighted")
    assert (answer.verdict, answer.estimate) == ("direct", expected.estimate)
    assert answer.lower < truth < expected.lower


def test_four_annual_figures_are_too_few_however_many_the_cases():
    counts, _ = expected_counts([[0.1, 0.1, 0.4, 0.4]], labels=YEARS[:4], cases=10**7)
    assert failed_checks(counts) == ["enough_periods"]
    assert best_estimate(counts).verdict == "range"


def test_few_resistant_cases_give_a_range_and_an_unreliable_joint_row():
    counts, _ = expected_counts(staggered(), cases=100)
    assert failed_checks(counts) == ["enough_resistant"]
    assert row_of(estimate(counts), "joint").status == "unreliable"


def test_large_misfit_gives_a_range():
    counts, _ = expected_counts(staggered())
    noise = np.random.default_rng(0).lognormal(-0.5, 0.5, len(counts.cells) // 2).repeat(2)
    resistant = np.minimum(counts.cells["resistant"] * noise, counts.cells["tested"]).astype(int)
    counts = replace(counts, cells=counts.cells.assign(resistant=resistant))
    assert failed_checks(counts) == ["model_fits"]
    assert best_estimate(counts).verdict == "range"


def test_the_refit_near_starts_notices_resistance_that_changed_long_after():
    counts, _ = expected_counts(staggered(12, 40), cases=10_000)
    cells = counts.cells
    starts = (staggered(12, 40) > 0.1).argmax(axis=1)[cells["region"].cat.codes]
    since = cells["period"].cat.codes - starts
    factor = np.where(since > 4, 0.6, np.where(since < -5, 1.6, 1))
    drifted = cells.assign(resistant=(cells["resistant"] * factor).round().astype(int))
    assert failed_checks(counts) == []
    assert failed_checks(replace(counts, cells=drifted)) == ["agrees_near_starts"]


@pytest.mark.parametrize("recorded_targeting", [0, 1])
def test_tests_lost_at_random_do_not_pass_for_a_lack_of_signal(recorded_targeting):
    counts, truth = country("flat", lost_supply_share=0.15, recorded_targeting=recorded_targeting)
    answer = best_estimate(counts)
    assert answer.verdict == "range"
    assert answer.lower < truth["all", "all"] < answer.upper


def test_resistant_cases_tested_less_raise_the_upper_end_above_the_bounds():
    counts, truth = expected_counts(staggered(), signal=-0.5)
    answer = best_estimate(counts)
    assert row_of(bounds.estimate(counts), "bounds").upper < truth < answer.upper
    assert "tested less" in answer.reason


def test_pending_results_in_a_provisional_period_do_not_move_the_estimate():
    counts, truth = expected_counts(np.repeat([[0.1, 0.2, 0.33]], 4, axis=1))
    cells = counts.cells.copy()
    last = cells["period"].cat.categories[-1]
    cells.loc[cells["period"] == last, ["tested", "resistant"]] //= 3
    pending = replace(counts, cells=cells, provisional=(last,))
    assert best_estimate(pending).estimate == pytest.approx(truth, rel=0.02)


def test_known_test_errors_keep_the_headline_on_resistance_as_the_tests_call_it():
    counts, truth = expected_counts(staggered())
    cells = counts.cells
    called = 0.9 * cells["resistant"] + 0.03 * (cells["tested"] - cells["resistant"])
    counts = replace(counts, cells=cells.assign(resistant=called.round().astype(int)))
    settings = HeadlineConfig(test_accuracy={"rr": {"sensitivity": 0.9, "specificity": 0.97}})
    answer = estimate(counts, settings).tables["headlines"].iloc[0]
    assert answer["estimate"] == pytest.approx(0.9 * truth + 0.03 * (1 - truth), rel=0.01)
    assert answer["corrected"] == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("sinan_parana_2016.csv", {"preset": "sinan"}),
        ("goias_2010_2024.csv", {"config": ROOT / "docs" / "examples" / "goias.yaml"}),
        ("who_dr_surveillance_2017_2020.csv", {"preset": "who"}),
    ],
    ids=["Paraná", "Goiás", "WHO"],
)
def test_real_registers_get_a_range_with_advice(real_data, name, how):
    counts = tbprev.count_cases(tbprev.read_cases(real_data / name, **how))
    answer, everyone = best_estimate(counts), counts.scopes[0]
    assert (answer.verdict, answer.estimate) == ("range", None)
    assert answer.lower < everyone.resistant / everyone.cases
    assert everyone.resistant / everyone.tested < answer.upper
    assert "random sample" in answer.advice


def test_the_signal_is_weakened_only_while_a_roll_out_is_passing_through_a_region():
    weights = build_grid(country("facility_rollout")[0]).signal_weight
    # Half the facilities at 10% and half at 50% add a variance of 0.41 on the probit scale.
    halfway, settled = weights[3:5, 10:14].mean(), weights[-1, :3].mean()
    assert halfway / settled == pytest.approx(1 / np.sqrt(1.41), abs=0.05)
    assert build_grid(country("staggered")[0]).signal_weight == pytest.approx(1, abs=0.01)


def test_a_constant_trend_lets_a_smooth_rise_in_testing_identify_the_model():
    counts, truth = expected_counts([np.linspace(0.1, 0.4, 12)])
    answer = best_estimate(counts, HeadlineConfig(joint_trend="constant"))
    assert answer.estimate == pytest.approx(truth, rel=0.02)
