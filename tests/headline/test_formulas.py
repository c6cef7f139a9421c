"""The headline's kernels, against published values and other libraries."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr
from scipy.stats import multivariate_normal

from tbprev.headline.mechanisms import selection, spending, threshold
from tbprev.headline.posterior import SHAPES, SOLVED, STRENGTHS
from tbprev.priors import Shape
from tbprev.stats.interpolation import cubic_weights
from tbprev.stats.mixed_model import Design, LinearModel, RandomEffect, fit_binomial

SHARES = np.array([0.08, 0.114, 0.23]).reshape(1, 3, 1)
SPENT = spending(Shape("threshold"), SHARES, SHARES > 0)


def test_one_stratum_gives_the_selection_models_reference_values():
    positivity = np.array([0.13285942, 0.11430813, 0.08170913]).reshape(1, 3, 1, 1)
    gap = selection(SPENT, positivity, np.array([1.0749])).tested
    assert expit(logit(positivity) - gap).ravel() == pytest.approx([0.0305] * 3, rel=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_strengths_between_those_solved_for_get_nearly_their_own_selection(shape):
    rng = np.random.default_rng(1)
    shares, positivity = rng.uniform(0.002, 0.998, (50, 4, 1)), rng.uniform(0, 0.6, (50, 4, 1, 1))
    exact = selection(spending(shape, shares, shares > 0), positivity, STRENGTHS)
    weights = cubic_weights(STRENGTHS[SOLVED], STRENGTHS)
    assert exact.tested[..., SOLVED] @ weights == pytest.approx(exact.tested, abs=0.01)
    risk = expit(exact.untested[..., SOLVED] @ weights - 2)
    assert risk == pytest.approx(expit(exact.untested - 2), abs=0.005)


@pytest.mark.parametrize("strength", [-1, 3.2])
def test_the_threshold_is_found_where_plain_newton_steps_diverge(strength):
    def surplus(z, share):
        return 0.3 / ndtr(z + strength) + 0.7 / ndtr(z) - 1 / share

    expected = [brentq(surplus, -8, 8, (share,)) for share in SHARES.ravel()]
    found = threshold(SPENT, np.array(0.3), np.array([strength]))
    assert found.ravel() == pytest.approx(expected, abs=1e-3)


def logistic(predictor):
    return expit(predictor), expit(predictor) * expit(-predictor)


def test_with_vague_priors_the_fit_is_the_logistic_regression():
    rng = np.random.default_rng(0)
    columns = rng.normal(size=(1, 60, 3))
    events = rng.binomial(200, expit(columns @ [0.5, -0.3, 0.1] - 2))
    offset, trials = np.full(events.shape, -2.0), np.full(events.shape, 200)
    fit = fit_binomial(
        Design([RandomEffect("x", columns, 100)], (1, 60)), events, trials, logistic, offset
    )
    outcomes = np.column_stack([events[0], 200 - events[0]])
    expected = sm.GLM(outcomes, columns[0], sm.families.Binomial(), offset=offset[0]).fit()
    assert fit.coefficients[0][:, 0] == pytest.approx(expected.params, abs=1e-3)


def test_block_elimination_gives_the_dense_gaussian_posterior_and_evidence():
    rng = np.random.default_rng(1)
    shared, own = rng.normal(size=(2, 3, 5, 2))
    weights, responses = rng.uniform(1, 9, (3, 5)), rng.normal(size=(3, 5, 1))
    design = Design([RandomEffect("a", shared, 1), RandomEffect("b", own, 1, shared=False)], (3, 5))
    model = LinearModel(design, weights, responses, {"a": 1, "b": 0.5})
    full = np.hstack(
        [shared.reshape(15, 2), (np.eye(3)[:, None, :, None] * own[:, :, None]).reshape(15, 6)]
    )

    def dense(sd):
        signal = full * np.repeat([sd**2, 0.25], [2, 6]) @ full.T
        total = signal + np.diag(1 / weights.ravel())
        gain = signal @ np.linalg.inv(total)
        evidence = multivariate_normal(cov=total).logpdf(responses.ravel())
        return evidence, gain @ responses.ravel(), np.diag(signal - gain @ signal)

    evidence = [model.log_evidence({"a": sd})[0] for sd in (0.3, 2)]
    assert evidence[1] - evidence[0] == pytest.approx(dense(2)[0] - dense(0.3)[0])
    draws = design.predict(model.coefficients({"a": 2}, np.zeros(20_000, int), rng)).reshape(15, -1)
    assert draws.mean(axis=1) == pytest.approx(dense(2)[1], abs=0.01)
    assert draws.var(axis=1) == pytest.approx(dense(2)[2], rel=0.05)


def test_the_spread_between_groups_is_estimated():
    rng = np.random.default_rng(2)
    levels = rng.normal(0, 0.7, (300, 1))
    trials = np.full((300, 2), 400)
    design = Design(
        [RandomEffect("group", np.ones(1), 0.1, shared=False, estimated=True)], (300, 2)
    )
    fit = fit_binomial(
        design, rng.binomial(trials, expit(levels - 2)), trials, logistic, trials * 0 - 2.0
    )
    assert fit.sds["group"] == pytest.approx(levels.std(), rel=0.05)
