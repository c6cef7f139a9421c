"""The joint model's formulas, against published values and numerical derivatives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from scipy.special import ndtr
from support.countries import expected_counts, staggered
from tbprev.headline.joint.design import Design
from tbprev.headline.joint.fit import Likelihood, pose_problem
from tbprev.headline.joint.grid import build_grid
from tbprev.headline.joint.kernel import respond
from tbprev.headline.joint.links import LOGISTIC, NORMAL, SKEWED
from tbprev.headline.joint.shapes import BLANKET, THRESHOLD, Shape
from tbprev.headline.joint.shares import smooth_shares

SHARES = np.array([0.08, 0.114, 0.23])


def response(prevalence, strength, ranked=SHARES, link=NORMAL):
    alone = link.inverse(ranked)
    return respond(link, prevalence, np.array(strength), SHARES, ranked, alone, alone)


def test_one_stratum_gives_the_selection_models_reference_values():
    found = response(0.0305, 1.0749)
    assert found.positivity == pytest.approx([0.13285942, 0.11430813, 0.08170913], abs=1e-7)
    assert -found.z == pytest.approx([1.46431733, 1.25827972, 0.77947028], abs=1e-6)
    assert found.at_margin == pytest.approx([0.07851013, 0.06391011, 0.03920691], abs=1e-4)


@pytest.mark.parametrize("strength", [-1, 3.2, 7])
def test_the_threshold_is_found_where_plain_newton_steps_diverge(strength):
    def surplus(z, share):
        return 0.1 * ndtr(z + strength) + 0.9 * ndtr(z) - share

    expected = [brentq(surplus, -20, 20, (share,)) for share in SHARES]
    assert response(0.1, strength).z == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("link", [NORMAL, LOGISTIC, SKEWED], ids=lambda link: link.name)
@pytest.mark.parametrize("ranked", [SHARES, SHARES / 2], ids=["threshold", "blanket"])
def test_the_derivatives_of_positivity(link, ranked):
    def slope(by_prevalence, by_strength):
        up, down = (
            response(0.05 + side * by_prevalence, 0.8 + side * by_strength, ranked, link).positivity
            for side in (1e-4, -1e-4)
        )
        return (up - down) / 2e-4

    found = response(0.05, 0.8, ranked, link)
    assert found.by_log_odds == pytest.approx(slope(0.05 * 0.95, 0), rel=1e-3)
    assert found.by_strength == pytest.approx(slope(0, 1), rel=1e-3)


def test_a_design_acts_as_its_full_matrix():
    rng = np.random.default_rng(0)
    design = Design(rng.normal(size=(30, 3)), np.arange(30) % 4)
    full = np.hstack([design.common, np.eye(4)[design.group]])
    coefficients, weights = rng.normal(size=7), rng.random(30)
    assert design.times(coefficients) == pytest.approx(full @ coefficients)
    assert design.sums(weights) == pytest.approx(weights @ full)
    assert design.gram(weights) == pytest.approx(full.T * weights @ full)


def likelihood_of(shape, accuracy=(1, 1)):
    blanket = shape.mechanism == "blanket"
    counts, _ = expected_counts(staggered(2, 8), 1, shape.ceiling, blanket)
    grid = build_grid(counts)
    return Likelihood(pose_problem(grid, smooth_shares(grid), 2, *accuracy), shape)


def gradient_of(function, point):
    steps = 1e-4 * np.eye(len(point))
    return np.array([function(point + step) - function(point - step) for step in steps]) / 2e-4


@pytest.mark.parametrize("shape", [THRESHOLD, BLANKET, Shape("threshold", LOGISTIC, 0.7)])
def test_the_score_is_the_numerical_gradient(shape):
    likelihood = likelihood_of(shape, (0.95, 0.99))
    point = likelihood.maximise(0.7).coefficients + 0.05
    numerical = gradient_of(lambda at: -likelihood.at(0.7, at).deviance / 2, point)
    assert likelihood.at(0.7, point).score == pytest.approx(numerical, rel=1e-3, abs=0.1)


@pytest.mark.parametrize("shape", [THRESHOLD, BLANKET])
def test_the_information_is_the_numerical_curvature(shape):
    likelihood = likelihood_of(shape)
    fit = likelihood.maximise(1)
    # Expected and observed information are equal where the results are as expected.
    exact = Likelihood(replace(fit.problem, resistant=fit.problem.tested * fit.called), shape)
    numerical = gradient_of(lambda at: -exact.at(1, at).score, fit.coefficients)
    assert fit.information == pytest.approx(numerical, rel=1e-3, abs=0.1)


def test_scoring_finds_what_a_general_optimiser_does():
    likelihood = likelihood_of(THRESHOLD)
    fit = likelihood.maximise(0.5)
    other = minimize(lambda at: likelihood.at(0.5, at).deviance, fit.coefficients + 0.2)
    assert fit.deviance == pytest.approx(other.fun, abs=0.05)
