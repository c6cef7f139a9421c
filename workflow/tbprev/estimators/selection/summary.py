"""What a fit says about prevalence and the signal, and how well it fits."""

import numpy as np
from scipy import special

from tbprev.estimators.selection.fit import Fit
from tbprev.stats.intervals import critical_value, ratio


def prevalence_intervals(fit: Fit, spans: np.ndarray, confidence: float) -> np.ndarray:
    """Rows of estimate, lower and upper, by the delta method on the log odds."""
    found = fit.model.prevalence(fit.parameters, spans)
    variance = np.abs(((found.gradient @ fit.covariance) * found.gradient).sum(axis=1))
    reach = critical_value(confidence) * np.sqrt(variance) / (found.value * (1 - found.value))
    ends = special.expit(special.logit(found.value) + np.array([[-1], [1]]) * reach)
    return np.column_stack([found.value, *ends])


def overall_interval(fit: Fit, confidence: float) -> list[float]:
    every_period = np.ones((1, len(fit.model.pools.periods)))
    return prevalence_intervals(fit, every_period, confidence)[0].tolist()


def signal_interval(fit: Fit, confidence: float) -> list[float]:
    signal = fit.parameters[-1]
    reach = critical_value(confidence) * np.sqrt(np.abs(fit.covariance[-1, -1]))
    return [signal, signal - reach, signal + reach]


def misfit_p_value(fit: Fit) -> float:
    return special.chdtrc(fit.misfit_df, fit.misfit) if fit.misfit_df > 0 else np.nan


def pseudo_r2(fit: Fit) -> tuple[float, float]:
    """Over pools: fitted over observed variance of positivity, and their squared correlation."""
    fitted, _ = fit.model.positivity(fit.parameters)
    (of_fitted, shared), (_, of_observed) = np.cov(fitted, fit.model.pools.positivity)
    return float(ratio(of_fitted, of_observed)), float(ratio(shared**2, of_fitted * of_observed))
