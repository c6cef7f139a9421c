import math

import numpy as np
import pytest
from scipy.stats import binomtest

from tbprev.config.calculators import SectorSurvey
from tbprev.config.load import checked
from tbprev.planning import survey
from tbprev.planning.designs import Population, designs, sizes_needed
from tbprev.planning.figures import Figure, weighted_sum


def group(share=0.2, public=(200, 20), private=(50, 10)):
    samples = {"public": public, "private": private}
    return {"public_share": share} | {
        sector: dict(zip(("tested", "resistant"), counts, strict=True))
        for sector, counts in samples.items()
        if counts
    }


def analyse(**given):
    return survey.document(survey.tables(checked(SectorSurvey, given)))


def test_reference_values():
    new = analyse(new=group())["new"]
    assert (new["estimate"], new["variance"]) == pytest.approx((0.18, 0.002066))
    assert new["designs"]["added_private"]["variance"] == pytest.approx(0.002066)
    assert new["designs"]["public_only"]["bias"] == pytest.approx(-0.08)
    # 250 × 0.2 √0.09 / (0.2 √0.09 + 0.8 √0.16) is 39.47
    assert new["designs"]["optimal_split"]["public_sample"] == 39


def test_new_and_retreatment_combine_by_their_shares_of_cases():
    again = group(0.7, (200, 60), (50, 20))
    found = analyse(new=group(), retreatment=again, retreatment_share=0.1)
    assert found["combined"]["estimate"] == pytest.approx(0.9 * 0.18 + 0.1 * 0.33)
    assert found["combined"]["variance"] == pytest.approx(0.81 * 0.002066 + 0.01 * 0.0009465)


@pytest.mark.parametrize(("public", "private"), [(0.1, 0.2), (0.03, 0.02), (0.3, 0.9)])
def test_the_interval_covers_the_truth(public, private):
    rng, truth = np.random.default_rng(1), 0.2 * public + 0.8 * private
    covered = 0
    for a, b in zip(rng.binomial(200, public, 1000), rng.binomial(50, private, 1000), strict=True):
        parts = [(0.2, Figure.binomial(a, 200, 0.95)), (0.8, Figure.binomial(b, 50, 0.95))]
        found = weighted_sum(parts, independent=True)
        covered += found.lower <= truth <= found.upper
    assert covered >= 940


def test_each_designs_error_is_that_of_simulated_surveys():
    rng, cases = np.random.default_rng(2), Population(0.2, 0.1, 0.2)
    for design in designs(cases, 200, 50):
        found = rng.binomial(design.public_sample, 0.1, 100_000) / design.public_sample
        if size := design.private_sample:
            found = 0.2 * found + 0.8 * rng.binomial(size, 0.2, 100_000) / size
        assert design.bias == pytest.approx(found.mean() - 0.18, abs=5e-4)
        assert design.variance == pytest.approx(found.var(), rel=0.02)
        assert design.rmse == pytest.approx(np.sqrt(np.mean((found - 0.18) ** 2)), rel=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_no_split_beats_the_optimal_one_and_the_sizes_are_just_enough(seed):
    cases = Population(*np.random.default_rng(seed).uniform(0.01, 0.99, 3))
    *_, optimal = designs(cases, 70, 30)
    assert optimal.variance == min(cases.variance(n, 100 - n) for n in range(1, 100))
    sizes = sizes_needed(cases, 5000, 0.02)
    for name in ("added_private", "even_split", "optimal_split"):
        public, private = sizes[name]
        assert cases.variance(public, private) <= 0.02**2
        assert not cases.variance(public - (name != "added_private"), private - 1) <= 0.02**2


def test_with_one_sector_it_is_the_textbook_survey():
    new = analyse(new=group(1, private=None), wanted_width=0.1)["new"]
    exact = binomtest(20, 200).proportion_ci()
    assert (new["lower"], new["upper"]) == pytest.approx((exact.low, exact.high))
    # 1.96² × 0.1 × 0.9 / 0.05² is 138.3
    assert new["designs"]["optimal_split"]["public_needed"] == 139


def test_no_sample_size_removes_a_bias():
    assert math.isnan(analyse(new=group())["new"]["designs"]["public_only"]["public_needed"])


def test_a_sector_with_nobody_gives_a_range():
    new = analyse(new=group(private=(0, 0)))["new"]
    assert math.isnan(new["estimate"])
    assert new["lower"] < 0.02 < 0.82 < new["upper"] < 0.84
    assert "as resistant as the other" in new["designs"]["even_split"]["note"]


def test_no_resistant_case_does_not_promise_certainty():
    new = analyse(new=group(public=(200, 0), private=(50, 0)))["new"]
    assert new["estimate"] == 0
    assert new["upper"] > 0.05
    assert new["designs"]["optimal_split"]["variance"] > 0


def test_a_planned_survey_has_designs_and_no_estimate():
    samples = {
        "public": {"tested": 200, "expected": 0.1},
        "private": {"tested": 50, "expected": 0.2},
    }
    new = analyse(new={"public_share": 0.2} | samples)["new"]
    assert math.isnan(new["upper"])
    assert new["designs"]["added_private"]["variance"] == pytest.approx(0.002066)
