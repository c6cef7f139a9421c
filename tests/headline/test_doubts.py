"""Faults in the records: told, unanswered, and seen in the data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.countries import expected_counts, staggered
from support.registers import counts_of

from tbprev.calibration.faults import FAULTS
from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.headline import best_estimate, estimate
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.scenario import load_scenario

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
CLEAN = expected_counts(staggered())[0]


def answer_of(counts, **settings):
    return best_estimate(counts, load_config(settings))


def doubts_of(counts, **settings):
    table = estimate(counts, load_config(settings)).tables["headline_doubts"]
    return table.groupby("kind")["message"].agg(list).to_dict()


def spoilt(name):
    rng = np.random.default_rng(0)
    counts, patients = FAULTS[name].spoil(
        draw_patients(load_scenario("staggered", 200_000), rng), rng
    )
    return counts, patients.resistant.mean()


@pytest.mark.parametrize("name", ["some_missing", "some_twice", "not_always", "after_outbreaks"])
def test_a_known_fault_is_named_covered_and_not_modelled(name):
    counts, truth = spoilt(name)
    answer = answer_of(counts, **FAULTS[name].told)
    assert answer.lower < truth < answer.upper
    assert (answer.verdict, answer.estimate) == ("range", None)
    assert answer.warnings


def test_each_fault_moves_its_own_end():
    plain = answer_of(CLEAN)
    missing, twice = (
        answer_of(CLEAN, programme={"resistant_cases": how})
        for how in ("some_missing", "some_twice")
    )
    assert missing.upper > 1.6 * plain.upper and missing.lower >= plain.lower
    assert twice.lower < 0.75 * plain.lower and twice.upper <= plain.upper


def test_unanswered_questions_are_assumptions_and_answers_remove_them():
    assert len(doubts_of(CLEAN).pop("assumption")) == 3
    answers = {"resistant_cases": "once", "susceptible_results_recorded": "always"}
    assert not doubts_of(CLEAN, programme=answers | {"testing_followed_outbreaks": False})


def test_how_testing_is_said_to_go_moves_a_rough_figure():
    counts, _ = expected_counts(np.full((2, 4), 0.2))
    figures = [
        answer_of(counts, programme={"testing": how}).central
        for how in ("targeted", "unknown", "by_access")
    ]
    assert (np.diff(np.log(figures)) > 0.15).all()


def test_a_sign_in_the_records_is_a_doubt_until_the_programme_rules_it_out():
    counts = replace(CLEAN, signs={"some_twice": "Twins."})
    assert (answer_of(CLEAN).verdict, answer_of(counts).verdict) == ("modelled", "range")
    assert answer_of(counts).warnings[0].startswith("Twins.")
    assert answer_of(counts, programme={"resistant_cases": "once"}) == answer_of(CLEAN)
    assert doubts_of(counts, programme={"resistant_cases": "once"})["overruled"] == ["Twins."]


def test_facilities_that_enter_only_resistant_results_are_a_sign():
    table = pd.DataFrame(
        {"facility": list("ABCDEFGH"), "cases": 900, "tested": 300, "resistant": 12}
    )
    assert not answer_of(counts_of(table.assign(period="2020"))).warnings
    table.loc[:1, "tested"] = 12
    assert "nearly every result" in answer_of(counts_of(table.assign(period="2020"))).warnings[0]


def test_resistance_that_rose_before_testing_is_a_sign():
    assert "followed outbreaks" in " ".join(answer_of(spoilt("after_outbreaks")[0]).warnings)


def test_the_model_follows_a_changing_mix_of_assays():
    counts, truth = spoilt("assay_change")
    untold, told = answer_of(counts), answer_of(counts, **FAULTS["assay_change"].told)
    assert "mix of tests" in untold.warnings[0]
    assert untold.verdict == "range"
    assert (told.verdict, told.warnings) == ("modelled", [])
    assert told.central == pytest.approx(truth, rel=0.08)
    vague = {"sensitivity": 1, "specificity": {"value": 0.985, "lower": 0.96, "upper": 1}}
    assert answer_of(counts, assay_accuracy={"new": vague}).lower < 0.98 * told.lower
    with pytest.raises(InputError, match="Did you mean `new`"):
        answer_of(counts, assay_accuracy={"neww": vague})


def test_a_specificity_that_the_records_rule_out_is_named():
    answer = answer_of(CLEAN, test_accuracy={"rr": {"sensitivity": 1, "specificity": 0.8}})
    assert "specificity" in answer.warnings[0]


def test_disagreeing_assays_show_what_the_headline_would_be():
    assays = pd.DataFrame(
        {"assay": ["xpert", "culture"], "tested": [800, 200], "resistant": [80, 20]}
    )
    pairs = {"both_resistant": 10, "first_only": 30, "second_only": 0, "both_susceptible": 200}
    counts = counts_of(
        {"cases": [1000], "tested": [1000], "resistant": [100]},
        assays=assays.assign(cases=assays["tested"]).astype({"assay": "category"}),
        agreement=pd.DataFrame([{"first": "xpert", "second": "culture"} | pairs]),
    )
    row = estimate(counts).tables["assay_agreement"].iloc[0]
    assert row["confirmed"] == 0.25
    assert row["headline_if_second"] == pytest.approx((20 + 80 * 0.25) / 1000, rel=0.02)
