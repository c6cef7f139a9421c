"""Diagnostics that need no selection model: the first stage, the slope test and a smooth curve."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from statsmodels.regression.linear_model import WLS

from tbprev.estimators.selection.fit import NO_POLICY_BEGAN, column_basis
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit, Pools
from tbprev.stats.logistic import fit_logistic

_TOO_FEW = "Too few periods have enough cases."


@dataclass(frozen=True)
class Diagnostic:
    estimate: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    statistic: float = np.nan
    p_value: float = np.nan
    note: str = ""


def weighted_residuals(values: np.ndarray, design: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """What weighted least squares leaves of the values, scaled by the root of the weights."""
    root = np.sqrt(weights)
    basis, scaled = column_basis(design * root[:, None]), (values.T * root).T
    return scaled - basis @ (basis.T @ scaled)


def first_stage(model: Model) -> Diagnostic:
    """F of the testing share on the policies, beside the model's own terms, clustered by period."""
    pools = model.pools
    policies = weighted_residuals(pools.exposure, model.design, pools.cases)
    if np.abs(policies).max() < 1e-6:
        return Diagnostic(note=NO_POLICY_BEGAN)
    # What the policies add to the model's terms: the same test, even if some began together.
    policies = column_basis(policies) / np.sqrt(pools.cases)[:, None]
    design, tested_terms = np.hstack([policies, model.design]), policies.shape[1]
    if len(design) <= design.shape[1] or len(np.unique(pools.period)) <= tested_terms:
        return Diagnostic(note=_TOO_FEW)
    fit = WLS(pools.testing_share, design, pools.cases, hasconst=True).fit(
        cov_type="cluster", cov_kwds={"groups": pools.period}, use_t=True
    )
    # The ridge keeps F finite when the policies explain the share exactly.
    identity = np.eye(design.shape[1])
    test = fit.f_test(identity[:tested_terms], cov_p=fit.cov_params() + 1e-12 * identity)
    return Diagnostic(statistic=float(test.fvalue), p_value=float(test.pvalue))


def slope_test(pools: Pools, confidence: float) -> Diagnostic:
    """Positivity against the testing share, weighted by tests. Random testing gives no slope."""
    if len(pools.tested) < 3:
        return Diagnostic(note=_TOO_FEW)
    if min(np.ptp(pools.testing_share), np.ptp(pools.positivity)) < 1e-9:
        return Diagnostic(note="The testing share or the positivity never moves.")
    design = np.vander(pools.testing_share, 2)
    fit = WLS(pools.positivity, design, pools.tested, hasconst=True).fit()
    # The floor keeps t finite when the points lie exactly on a line.
    test = fit.t_test([1, 0], cov_p=max(fit.scale, 1e-18) * fit.normalized_cov_params)
    slope, (lower, upper) = fit.params[0], test.conf_int(1 - confidence)[0]
    note = "Positivity does not clearly move with the testing share."
    if not lower <= 0 <= upper:
        note = f"Positivity {'falls' if slope < 0 else 'rises'} as the testing share grows."
    return Diagnostic(slope, lower, upper, test.tvalue.item(), test.pvalue.item(), note)


def smooth_efficiency(pools: Pools, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Average and marginal efficiency, from log odds of positivity quadratic in the log share."""
    observed = np.log(pools.testing_share)
    terms = 3 if len(observed) >= 8 else 2
    if len(observed) <= terms or observed.std() < 1e-6:
        raise CannotFit(_TOO_FEW)
    centre, scale = observed.mean(), observed.std()
    design = np.vander((observed - centre) / scale, terms, increasing=True)
    fit = fit_logistic(design, pools.tested, pools.resistant)
    if fit.diverged:
        raise CannotFit("Too few resistant cases were found.")
    log_odds = np.polynomial.Polynomial(np.nan_to_num(fit.coefficients))
    at = (np.log(shares) - centre) / scale
    average = special.expit(log_odds(at))
    return average, average + average * (1 - average) * log_odds.deriv()(at) / scale
