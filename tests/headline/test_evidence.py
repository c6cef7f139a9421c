"""Surveys and random samples in the posterior."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from support.countries import expected_counts
from support.registers import counts_of
from support.surveys import survey_records

import tbprev
from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.headline import best_estimate, estimate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
YEARS = ["2019", "2020", "2021", "2022"]
# The signal is far from the prior's mean, so the register alone is a third too high.
COUNTS, TRUTH = expected_counts(np.full((2, 4), 0.2), signal=1.2, labels=YEARS)
ALONE = best_estimate(COUNTS, period="latest")


def survey(share=TRUTH, period=2021, margin=1.17, **more):
    ends = {"lower": share / margin, "upper": share * margin}
    return {"name": "National", "period": period, "estimate": share, "use": True} | ends | more


def latest(counts=COUNTS, **settings):
    return best_estimate(counts, load_config(settings), period="latest")


def log_width(answer):
    return np.log(answer.upper / answer.lower)


def test_a_survey_settles_its_own_year_and_narrows_the_next():
    own = best_estimate(COUNTS, load_config({"surveys": [survey()]}), period="2021")
    assert (own.lower, own.upper) == pytest.approx((TRUTH / 1.17, TRUTH * 1.17), rel=0.05)
    answer = latest(surveys=[survey()])
    assert answer.central == pytest.approx(TRUTH, rel=0.05)
    assert log_width(answer) < 0.4 * log_width(ALONE)
    assert (answer.verdict, answer.warnings) == ("modelled", [])


def test_a_survey_of_new_cases_speaks_of_new_cases():
    new = np.mean(1 / (1 + np.exp(3.4 - 0.3 * np.sin([0, 1]))))
    assert latest(surveys=[survey(new, group="history=new")]).central == pytest.approx(TRUTH, 0.1)


def test_an_unused_survey_changes_nothing_but_shows_what_it_would_do():
    config = load_config({"surveys": [survey(use=False), survey(period=1990, use=False)]})
    assert best_estimate(COUNTS, config, period="latest") == ALONE
    near, far = estimate(COUNTS, config).tables["headline_evidence"].to_dict("records")
    assert (near["used"], near["without"]) == (False, ALONE.central)
    assert near["with"] == latest(surveys=[survey()]).central
    assert "more than 5 years" in far["note"]


@pytest.mark.parametrize("times", [0.2, 7])
def test_a_conflict_is_stated_and_the_interval_spans_both(times):
    answer = latest(surveys=[survey(times * TRUTH)])
    assert "conflicts with the register" in answer.warnings[0]
    assert answer.verdict == "range"
    assert log_width(answer) > log_width(ALONE)
    assert answer.lower < min(times * TRUTH, ALONE.central)
    assert answer.upper > max(times * TRUTH, ALONE.central)


def test_a_survey_from_before_the_records_counts_for_less():
    widths = [log_width(latest(surveys=[survey(period=year)])) for year in (2019, 2015)]
    assert widths[0] < widths[1] < log_width(ALONE)


def test_a_survey_that_found_nobody_can_be_used():
    counts = counts_of({"cases": [3000], "tested": [100], "resistant": [1]})
    used = latest(counts, surveys=[survey(0) | {"upper": 0.008}])
    assert used.upper < min(0.01, latest(counts).upper)


@pytest.mark.parametrize(
    ("surveys", "message"),
    [
        ([survey(2.1)], "estimate"),
        ([survey(lower=None)], "give its 95% interval"),
        ([survey(outcome="rif")], "not an outcome"),
        ([survey(), survey(group="history=new")], "twice"),
        ([survey(period=2009)], "more than 5 years"),
    ],
)
def test_an_unusable_survey_is_refused(surveys, message):
    with pytest.raises(InputError, match=message):
        latest(surveys=surveys)


def with_sample(source, mark, size=4000):
    """So many cases of the latest year are picked by lot, from `all` or the `untested`."""
    cells = COUNTS.cells.astype(dict.fromkeys(["region", "period", "history"], str))
    risk = 1 / (
        1
        + np.exp(
            np.where(cells["history"] == "new", 3.4, 2.2)
            - 0.3 * np.sin(cells["region"] == "R001").astype(float)
        )
    )
    pool = (cells["cases"] - cells["tested"] * (source == "untested")) * (cells["period"] == "2022")
    part = size / pool.sum() * (pool > 0)
    found = risk * cells["cases"] - cells["resistant"] * (source == "untested")
    sample = cells.assign(cases=part * pool, tested=part * pool, resistant=part * found).round()
    rest = cells.assign(cases=cells["cases"] - sample["cases"])
    if source == "all":
        rest[["tested", "resistant"]] = rest[["tested", "resistant"]].mul(1 - part, axis=0).round()
    if mark:
        sample, rest = sample.assign(sampled="yes"), rest.assign(sampled="no")
    totals = {name: int(sample[name].sum()) for name in ("tested", "resistant")}
    return counts_of(pd.concat([rest, sample]), ["history"]), totals | {"period": 2022}


def test_a_sample_gives_the_same_whether_as_totals_in_the_records_or_beside_them():
    within, totals = with_sample("untested", mark=False)
    apart = latest(random_sample={"result": totals | {"in_records": False}})
    assert apart.central == pytest.approx(TRUTH, rel=0.05)
    assert log_width(apart) < 0.4 * log_width(ALONE)
    for other in (
        latest(within, random_sample={"result": totals | {"in_records": True}}),
        latest(with_sample("untested", mark=True)[0]),
    ):
        for figure in ("central", "lower", "upper"):
            assert getattr(other, figure) == pytest.approx(getattr(apart, figure), rel=0.05)


@pytest.mark.parametrize("drawn_from", ["all", "unknown"])
def test_records_picked_from_all_patients_are_recognised(drawn_from):
    answer = latest(with_sample("all", mark=True)[0], random_sample={"drawn_from": drawn_from})
    assert answer.central == pytest.approx(TRUTH, rel=0.05)
    assert log_width(answer) < 0.4 * log_width(ALONE)


def test_where_only_a_random_sample_is_tested_the_figure_is_the_samples():
    table = {"sampled": ["yes", "no"], "cases": [2000, 38_000], "tested": [2000, 0]}
    answer = latest(counts_of(table | {"resistant": [100, 0]}))
    assert answer.verdict == "modelled"
    assert (answer.lower, answer.upper) == pytest.approx(binomtest(100, 2000).proportion_ci(), 0.03)


def test_a_sample_is_not_counted_both_as_records_and_as_totals():
    counts, totals = with_sample("untested", mark=True)
    with pytest.raises(InputError, match="Remove `result`"):
        latest(counts, random_sample={"result": totals | {"in_records": True}})


def test_evidence_of_another_outcome_is_left_alone():
    counts = replace(COUNTS, outcome="hr")
    assert latest(counts, surveys=[survey()]) == latest(counts)


def test_the_headline_of_a_surveys_own_records_follows_its_design():
    design = {"cluster": "Clinic", "stratum": "Zone", "weight": "Weight"}
    cases = tbprev.read_cases(survey_records(0), config={"survey_design": design})
    answer, row = tbprev.best_estimate(cases), tbprev.estimate(cases, "survey").iloc[0]
    assert row["resistant"] / row["tested"] > 1.1 * row["estimate"]
    figures = (answer.central, answer.lower, answer.upper)
    assert figures == pytest.approx(tuple(row[["estimate", "lower", "upper"]]), rel=0.04)
    assert "design-based" in answer.warnings[0]


def test_evidence_that_disagrees_with_other_evidence_is_a_conflict():
    low, high = survey(0.045, name="Low"), survey(0.11, name="High")
    assert not latest(surveys=[low]).warnings + latest(surveys=[high]).warnings
    answer = best_estimate(COUNTS, load_config({"surveys": [low, high]}), period="2021")
    assert (answer.verdict, len(answer.warnings)) == ("range", 1)
    assert answer.lower < 0.045 < 0.11 < answer.upper


@pytest.mark.parametrize(
    "settings",
    [{"surveys": [survey(0.004, 2018)]}, {"programme": {"testing_followed_outbreaks": "yes"}}],
)
def test_doubts_about_early_years_leave_a_fully_tested_one_alone(settings):
    table = {"period": list(map(str, range(2018, 2024))), "cases": 10_000}
    table |= {
        "tested": [2000, 2500, 3000, 5000, 8000, 9900],
        "resistant": [130, 150, 170, 220, 280, 300],
    }
    answer = latest(counts_of(table), **settings)
    assert answer.warnings
    assert answer.central == pytest.approx(0.03, rel=0.05)


def test_a_few_targeted_results_do_not_pass_for_part_of_the_sample():
    table = {"sampled": ["yes", "no"], "cases": [1000, 20_000], "tested": [1000, 25]}
    assert latest(counts_of(table | {"resistant": [20, 25]})).central == pytest.approx(0.02, 0.1)


def two_drugs(**settings):
    rows = [("R", "R", 120), ("R", "S", 30), ("S", "S", 2700), ("S", "R", 150), ("", "", 7000)]
    records = pd.DataFrame(rows, columns=["rifampicin", "isoniazid", "cases"])
    return tbprev.read_cases(records, config=settings)


def test_a_survey_of_rr_narrows_mdr_which_stays_below_it():
    cases = two_drugs(surveys=[survey(0.019)])
    rr, mdr = (tbprev.best_estimate(cases, outcome) for outcome in ("rr", "mdr"))
    assert mdr.central == pytest.approx(0.8 * rr.central, rel=0.05)
    assert mdr.upper < rr.upper


def test_a_sample_is_of_the_first_outcome_unless_it_names_one():
    sample = {"result": {"tested": 2000, "resistant": 10, "in_records": False}}
    with_it, without = (
        tbprev.best_estimate(two_drugs(outcomes=["mdr"], random_sample=given), "mdr")
        for given in (sample, None)
    )
    assert log_width(with_it) < 0.6 * log_width(without)


def test_evidence_that_no_fit_can_take_is_named():
    counts = counts_of({"cases": [5000], "tested": [29], "resistant": [2]})
    assert "could not be used" in latest(counts, surveys=[survey()]).warnings[0]


def test_a_sample_with_few_results_is_doubted():
    table = {"sampled": ["yes", "no"], "cases": [3000, 20_000], "tested": [900, 4000]}
    assert "may be biased" in latest(counts_of(table | {"resistant": [27, 200]})).warnings[0]
