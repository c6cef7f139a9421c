"""Which figure the headline gives, on counts whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from support.countries import country, expected_counts, staggered
from support.registers import counts_of, row_of

import tbprev
from tbprev.bundled import ROOT
from tbprev.config.headline import HeadlineConfig
from tbprev.errors import InputError
from tbprev.estimators import bounds, weighted
from tbprev.headline import best_estimate, estimate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
YEARS = [str(year) for year in range(2011, 2023)]


def ratio(answer):
    return answer.upper / answer.lower


@pytest.mark.parametrize(
    "how",
    [{}, {"signal": 0.4}, {"blanket": True}, {"ceiling": 0.7}, {"labels": YEARS}],
    ids=str,
)
def test_the_mechanism_the_ceiling_and_the_truth_are_recovered(how):
    counts, truth = expected_counts(staggered(), **how)
    tables = estimate(counts).tables
    answer, best = tables["headlines"].iloc[0], tables["joint_fits"].iloc[0]
    assert answer["verdict"] == "modelled"
    assert answer["estimate"] == pytest.approx(truth, rel=0.05)
    assert best["mechanism"] == ("blanket" if "blanket" in how else "threshold")
    assert best["ceiling"] == how.get("ceiling", 1)
    assert best["signal_strength"] == pytest.approx(how.get("signal", 1), abs=0.1)


def test_a_signal_far_stronger_than_the_prior_expects_is_roughly_found():
    counts, truth = expected_counts(staggered(), signal=2)
    fits = estimate(counts).tables["joint_fits"].set_index(["mechanism", "noise", "ceiling"])
    plain = fits[~fits["dips_at_random"]].to_dict("index")["threshold", "normal", 1]
    assert plain["signal_strength"] == pytest.approx(2, rel=0.2)
    assert best_estimate(counts).lower_80 < truth < best_estimate(counts).upper_80


def test_steps_within_pooled_years_do_not_pass_for_a_blanket_roll_out():
    counts, truth = expected_counts(staggered(50, 40))
    assert best_estimate(counts).estimate == pytest.approx(truth, rel=0.08)


def test_a_flat_share_gives_a_rough_figure_that_leans_on_the_prior():
    counts, truth = expected_counts(np.full((2, 12), 0.2))
    answer, found = best_estimate(counts), estimate(counts)
    assert (answer.verdict, answer.estimate) == ("range", None)
    assert answer.lower < truth < answer.upper
    assert "almost wholly from other countries" in answer.reason
    assert "random sample" in answer.advice
    assert row_of(found, "joint").status == "unreliable"
    basis = found.tables["headline_basis"].iloc[0]
    assert basis["if_strong_signal"] < answer.latest.central < basis["if_no_signal"]


@pytest.mark.parametrize(
    ("tested", "verdict"), [(29, "insufficient"), (30, "range"), (79, "range"), (80, "direct")]
)
def test_the_thresholds_between_verdicts(tested, verdict):
    answer = best_estimate(counts_of({"cases": [100], "tested": [tested], "resistant": [5]}))
    assert answer.verdict == verdict
    assert (answer.central is None) == (verdict == "insufficient")


def test_nothing_jumps_at_80_percent_tested():
    below, above = (
        best_estimate(expected_counts(np.full((2, 4), share))[0]) for share in (0.799, 0.801)
    )
    assert (below.verdict, above.verdict) == ("range", "direct")
    for figure in ("central", "lower", "upper"):
        assert getattr(below, figure) == pytest.approx(getattr(above, figure), rel=0.02)


@pytest.mark.parametrize("resistant", [8, 60, 2000])
def test_a_fully_tested_register_gets_about_its_exact_interval(resistant):
    answer = best_estimate(
        counts_of({"cases": [20_000], "tested": [20_000], "resistant": [resistant]})
    )
    exact = binomtest(resistant, 20_000).proportion_ci()
    assert answer.central == pytest.approx(resistant / 20_000, rel=0.04)
    assert (answer.lower, answer.upper) == pytest.approx(exact, rel=0.9 / resistant + 0.01)


def test_rough_records_widen_the_interval():
    counts, _ = expected_counts([np.linspace(0.1, 0.4, 12)], labels=YEARS)
    noise = np.random.default_rng(0).lognormal(0, 0.4, 12).repeat(2)
    rough = counts.cells.assign(resistant=(counts.cells["resistant"] * noise).astype(int))
    assert ratio(best_estimate(replace(counts, cells=rough))) > 1.3 * ratio(best_estimate(counts))


def test_years_with_almost_no_tests_steer_nothing():
    busy = pd.DataFrame({"period": YEARS[8:], "cases": 2400, "tested": 900, "resistant": 24})
    idle = pd.DataFrame({"period": YEARS[:8], "cases": 2400, "tested": 2, "resistant": 1})
    alone, both = counts_of(busy), counts_of(pd.concat([idle, busy]))
    latest = [best_estimate(counts, period="latest") for counts in (alone, both)]
    assert latest[1].central == pytest.approx(latest[0].central, rel=0.03)
    assert ratio(best_estimate(both, period="2011")) > 1.5 * ratio(latest[1])
    assert row_of(weighted.estimate(both), "weighted").estimate < 1.5 * 24 / 900


def test_resistant_cases_tested_less_raise_the_figure_above_the_bounds():
    counts, truth = expected_counts(staggered(), signal=-0.5)
    answer = best_estimate(counts)
    assert row_of(bounds.estimate(counts), "bounds").upper < answer.lower < truth < answer.upper
    assert "tested less" in answer.reason


def test_resistant_results_that_await_confirmation_do_not_lower_the_newest_period():
    counts, truth = expected_counts(np.full((2, 8), 0.95))
    cells = counts.cells.copy()
    last = cells["period"] == "2016Q4"
    cells.loc[last, "tested"] -= cells["resistant"][last] * 2 // 3
    cells.loc[last, "resistant"] //= 3
    pending = replace(counts, cells=cells, provisional=("2016Q4",))
    assert best_estimate(pending, period="2016").central == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize(("quarters", "latest"), [(10, "2016"), (11, "2017")])
def test_the_latest_year_is_at_least_half_settled(quarters, latest):
    counts, _ = expected_counts(np.full((1, quarters), 0.5))
    counts = replace(counts, provisional=(max(counts.cells["period"]),))
    assert best_estimate(counts).latest.period == latest
    assert best_estimate(counts, period="latest").period == latest


@pytest.mark.parametrize(
    ("change", "said"), [(0.15, "is rising"), (-0.15, "falling"), (0, "no clear")]
)
def test_it_says_whether_resistance_is_rising(change, said):
    found = (1000 * np.exp(change * np.arange(5))).round()
    table = {"period": YEARS[:5], "cases": 20_000, "tested": 19_000, "resistant": found}
    assert said in best_estimate(counts_of(table)).trend


def test_whos_groups_are_confirmed_pulmonary_cases():
    rows = [("new", "yes", 5000, 4900, 98), ("new", "no", 1000, 900, 90)]
    rows += [("previous", "yes", 1000, 990, 99)]
    table = pd.DataFrame(rows, columns=["history", "pulmonary", "cases", "tested", "resistant"])
    counts = counts_of(table.assign(confirmed="yes"), ["history"])
    assert best_estimate(counts, group="who=new").central == pytest.approx(0.02, rel=0.08)
    assert best_estimate(counts, group="who=previous").central == pytest.approx(0.1, rel=0.08)


@pytest.mark.parametrize(
    ("asked", "message"), [({"group": "history=nwe"}, "history=new"), ({"period": "1999"}, "2015")]
)
def test_an_unknown_group_or_period_names_the_choices(asked, message):
    with pytest.raises(InputError, match=message):
        best_estimate(expected_counts([[0.5]])[0], **asked)


def test_known_test_errors_keep_the_headline_on_resistance_as_the_tests_call_it():
    counts, truth = expected_counts(staggered())
    cells = counts.cells
    called = 0.9 * cells["resistant"] + 0.03 * (cells["tested"] - cells["resistant"])
    counts = replace(counts, cells=cells.assign(resistant=called.round().astype(int)))
    settings = HeadlineConfig(test_accuracy={"rr": {"sensitivity": 0.9, "specificity": 0.97}})
    answer = estimate(counts, settings).tables["headlines"].iloc[0]
    assert answer["estimate"] == pytest.approx(0.9 * truth + 0.03 * (1 - truth), rel=0.03)
    assert answer["corrected"] == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("recorded_targeting", [0, 1])
def test_tests_lost_at_random_do_not_pass_for_a_lack_of_signal(recorded_targeting):
    counts, truth = country("flat", lost_supply_share=0.15, recorded_targeting=recorded_targeting)
    answer = best_estimate(counts)
    assert answer.lower < truth["all", "all"] < answer.upper


@pytest.mark.parametrize(
    ("name", "how", "year", "widest"),
    [
        ("sinan_parana_2016.csv", {"preset": "sinan"}, "2016", None),
        ("goias_2010_2024.csv", {"config": ROOT / "docs" / "examples" / "goias.yaml"}, "2024", 4),
    ],
    ids=["Paraná", "Goiás"],
)
def test_real_registers_get_a_figure_for_their_latest_year(real_data, name, how, year, widest):
    counts = tbprev.count_cases(tbprev.read_cases(real_data / name, **how))
    answer = best_estimate(counts, period="latest")
    own = next(scope for scope in counts.scopes if scope.period == year)
    assert (answer.period, answer.verdict, answer.estimate) == (year, "range", None)
    assert own.resistant / own.cases < answer.central < own.resistant / own.tested
    assert ("mix of tests" in " ".join(answer.warnings)) == (year == "2016")
    assert widest is None or ratio(answer) < widest


def test_a_constant_trend_lets_a_smooth_rise_in_testing_narrow_the_interval():
    counts, truth = expected_counts([np.linspace(0.1, 0.4, 12)], labels=YEARS)
    answer = best_estimate(counts, HeadlineConfig(joint_trend="constant"))
    assert answer.central == pytest.approx(truth, rel=0.05)
    assert ratio(answer) < ratio(best_estimate(counts))
