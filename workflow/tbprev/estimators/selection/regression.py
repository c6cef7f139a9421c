"""Diagnostics that need no selection model: the first stage, the slope test and a smooth curve."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tbprev.estimators.selection.fit import NO_POLICY_BEGAN, column_basis
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit, Pools
from tbprev.stats.grouping import indicators
from tbprev.stats.intervals import critical_value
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
    share = weighted_residuals(pools.testing_share, model.design, pools.cases)
    policies = weighted_residuals(pools.exposure, model.design, pools.cases)
    if np.abs(policies).max() < 1e-6:
        return Diagnostic(note=NO_POLICY_BEGAN)
    policies = column_basis(policies)
    _, period = np.unique(pools.period, return_inverse=True)
    clusters, tested_terms = int(period.max()) + 1, policies.shape[1]
    spare = len(share) - model.design.shape[1] - tested_terms
    if spare < 1 or clusters <= tested_terms:
        return Diagnostic(note=_TOO_FEW)
    effects = policies.T @ share
    scores = indicators(period, clusters).T @ (policies * (share - policies @ effects)[:, None])
    covariance = scores.T @ scores * clusters / (clusters - 1) * (len(share) - 1) / spare
    # The ridge keeps F finite when the policies explain the share exactly.
    covariance += 1e-12 * np.eye(tested_terms)
    f = effects @ np.linalg.solve(covariance, effects) / tested_terms
    return Diagnostic(statistic=f, p_value=special.fdtrc(tested_terms, clusters - 1, f))


def slope_test(pools: Pools, confidence: float) -> Diagnostic:
    """Positivity against the testing share, weighted by tests. Random testing gives no slope."""
    level, spare = np.ones((len(pools.tested), 1)), len(pools.tested) - 2
    share = weighted_residuals(pools.testing_share, level, pools.tested)
    positivity = weighted_residuals(pools.positivity, level, pools.tested)
    if spare < 1:
        return Diagnostic(note=_TOO_FEW)
    if min(share @ share, positivity @ positivity) < 1e-12:
        return Diagnostic(note="The testing share or the positivity never moves.")
    slope = share @ positivity / (share @ share)
    left = positivity - slope * share
    error = np.sqrt(max(left @ left, 1e-18) / spare / (share @ share))
    reach = float(critical_value(confidence, spare)) * error
    note = "Positivity does not clearly move with the testing share."
    if abs(slope) > reach:
        note = f"Positivity {'falls' if slope < 0 else 'rises'} as the testing share grows."
    p_value = 2 * special.stdtr(spare, -abs(slope / error))
    return Diagnostic(slope, slope - reach, slope + reach, slope / error, p_value, note)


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
