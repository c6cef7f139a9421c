"""The fits against slow ones that use numerical roots and derivatives throughout."""

import numpy as np
import pytest
from scipy import optimize, special
from statsmodels.tools.numdiff import approx_fprime, approx_hess
from support.clinicians import PREVALENCE, SIGNAL, draw_counts, recovery

from tbprev.config.policies import Policy
from tbprev.estimators.selection.alternatives import BlanketModel
from tbprev.estimators.selection.fit import Fits, deviance_residuals
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import make_pools

POLICIES = {"first": Policy(start="2006Q3"), "second": Policy(start="2008Q3")}


@pytest.fixture(scope="module")
def counts():
    return draw_counts(np.random.default_rng(1), facilities=300, outbreaks=0.05)


def slow_positivity(parameters, shares):
    prevalence, signal = special.expit(parameters[0]), parameters[1]

    def excess(c, share):
        return prevalence * special.ndtr(signal - c) + (1 - prevalence) * special.ndtr(-c) - share

    thresholds = np.array([optimize.brentq(excess, -9, 9, (s,), xtol=1e-15) for s in shares])
    return prevalence * special.ndtr(signal - thresholds) / shares


def share_noise(parameters, counts):
    """The variance that each period's sampled share passes on to its predicted resistant cases."""
    cases, tested = counts.cells[["cases", "tested"]].to_numpy().T
    shares = tested / cases
    above, below = (slow_positivity(parameters, shares + step) for step in (1e-5, -1e-5))
    return (tested * (above - below) / 2e-5) ** 2 * shares * (1 - shares) / cases


@pytest.mark.parametrize("kind", [Model, BlanketModel])
@pytest.mark.parametrize("link", ["logit", "probit"])
def test_analytic_derivatives_equal_numerical_ones(counts, kind, link):
    model = kind(make_pools(counts, None, {}), "quadratic", link)
    at, spans = np.array([model.to_link(0.03), 0.02, -0.01, 0.7]), np.eye(27)[::9]
    for function in (
        model.positivity,
        lambda p: deviance_residuals(model, p),
        lambda p: (model.prevalence(p, spans).value, model.prevalence(p, spans).gradient),
    ):
        numerical = approx_fprime(at, lambda p, f=function: f(p)[0], centered=True)
        assert function(at)[1] == pytest.approx(numerical, rel=1e-5, abs=1e-9)


def test_ml_equals_a_numerical_fit(counts):
    _, cases, tested, resistant = counts.cells.to_numpy().T
    cases, tested, resistant = np.array([cases, tested, resistant], float)

    def loss(parameters):
        p = slow_positivity(parameters, tested / cases)
        return -(resistant @ np.log(p) + (tested - resistant) @ np.log(1 - p))

    best = optimize.minimize(loss, [-3.4, 1], method="Nelder-Mead", tol=1e-6).x
    fit = Fits(Model(make_pools(counts, None, {}), "constant", "logit")).ml(clustered=False)
    assert fit.parameters == pytest.approx(best, abs=1e-4)
    slope = approx_fprime(best, slow_positivity, args=(tested / cases,), centered=True)
    p = slow_positivity(best, tested / cases)
    scores, binomial = slope / (p * (1 - p))[:, None], np.linalg.inv(approx_hess(best, loss))
    expected = binomial + binomial @ (scores.T * share_noise(best, counts)) @ scores @ binomial
    # Expected and observed information differ by a little sampling noise.
    assert fit.covariance == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("policies", [{}, POLICIES], ids=["periods", "policies"])
def test_clustered_gmm_equals_the_textbook_two_steps(counts, policies):
    table, shares = counts.facility_periods, counts.cells.eval("tested / cases").to_numpy()
    period = table["period"].cat.codes.to_numpy()
    tested, resistant = table[["tested", "resistant"]].to_numpy().T
    z = (period[:, None] >= [0, 10, 18] if policies else np.eye(27)[period]).astype(float)

    def terms(parameters):
        return z * (resistant - tested * slow_positivity(parameters, shares)[period])[:, None]

    def minimum(covariance):
        root = np.linalg.cholesky(np.linalg.inv(covariance)).T
        return optimize.least_squares(lambda p: root @ terms(p).sum(axis=0), [-3.4, 1], "3-point")

    first = minimum(z.T * tested @ z).x
    of_periods = z[np.searchsorted(period, range(27))]
    from_shares = of_periods.T * share_noise(first, counts) @ of_periods
    second = minimum(terms(first).T @ terms(first) + from_shares)
    fit = Fits(Model(make_pools(counts, None, policies), "constant", "logit")).gmm(clustered=True)
    assert fit.parameters == pytest.approx(second.x, abs=1e-4)
    assert fit.covariance == pytest.approx(np.linalg.inv(second.jac.T @ second.jac), rel=1e-3)
    assert (fit.misfit, fit.misfit_df) == pytest.approx((2 * second.cost, z.shape[1] - 2), rel=1e-3)


def test_recovery_at_the_south_african_size():
    found = recovery(100, seed=2, errors=["plain"])
    assert found["prevalence"].tolist() == pytest.approx([PREVALENCE] * 2, rel=0.02)
    assert found["signal"].tolist() == pytest.approx([SIGNAL] * 2, rel=0.02)
    # A hundred draws give coverage an error of two points; docs/methods.md has the full study.
    coverage = found[["prevalence_covered", "signal_covered"]]
    assert ((coverage >= 0.89) & (coverage < 1)).all(axis=None)
