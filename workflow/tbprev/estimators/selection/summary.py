"""What a fit says about prevalence, and whether it can be believed."""

import numpy as np
from scipy import special

from tbprev.estimators.intervals import critical_value, ratio
from tbprev.estimators.result import Status
from tbprev.estimators.selection.fit import SIGNAL_RANGE, Fit, residual_variance
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.regression import weighted_residuals

MIN_RESISTANT = 30
MAX_UPPER_OVER_LOWER = 3.0
# The testing share must vary this many times more than chance alone would make it.
MIN_SHARE_VARIATION = 10.0
MIN_FIRST_STAGE_F = 10.0
SIGNIFICANT = 0.001
# A testing share that a straight line in time explains this well mimics a trend in prevalence.
IN_STEP_WITH_TIME = 0.8


def prevalence_intervals(fit: Fit, spans: np.ndarray, confidence: float) -> np.ndarray:
    """Rows of estimate, lower and upper, by the delta method on the log odds."""
    found = fit.model.prevalence(fit.parameters, spans)
    variance = np.abs(((found.gradient @ fit.covariance) * found.gradient).sum(axis=1))
    reach = critical_value(confidence) * np.sqrt(variance) / (found.value * (1 - found.value))
    ends = special.expit(special.logit(found.value) + np.array([[-1], [1]]) * reach)
    return np.column_stack([found.value, *ends])


def overall_prevalence(fit: Fit, confidence: float) -> list[float]:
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


def judge(fit: Fit, first_stage_f: float | None = None) -> tuple[Status, str]:
    """The gravest fault, if any. It is judged at 95%, whatever the configured level."""
    pools, signal = fit.model.pools, fit.parameters[-1]
    prevalence, lower, upper = overall_prevalence(fit, 0.95)
    faults = {
        "Not identified: the testing share hardly moves, beyond the trend and chance.": (
            _share_variation(fit.model) < MIN_SHARE_VARIATION
        ),
        "Not identified: too few resistant cases were found to show how positivity moves.": (
            pools.resistant.sum() < MIN_RESISTANT
        ),
        "The fit did not converge.": not fit.converged,
        "The fit is on a boundary of what the model allows.": (
            not SIGNAL_RANGE[0] + 0.01 < signal < SIGNAL_RANGE[1] - 0.01
            or not 1e-6 < prevalence < 1 - 1e-6
        ),
        "Not identified: very different prevalences fit the data about as well.": (
            not upper <= MAX_UPPER_OVER_LOWER * lower
        ),
        "Not identified: the policies are weak instruments, with a first-stage F under 10.": (
            first_stage_f is not None and not first_stage_f >= MIN_FIRST_STAGE_F
        ),
        "Positivity rises with testing, against the premise that the riskiest are tested first.": (
            signal_interval(fit, 1 - SIGNIFICANT)[2] < 0
        ),
        "Prevalence changes over time in a way that this trend does not allow.": (
            _richer_trend_p_value(fit) < SIGNIFICANT
        ),
        "Positivity strays from the fitted curve far more than chance allows.": (
            misfit_p_value(fit) < SIGNIFICANT
        ),
    }
    for fault, present in faults.items():
        if present:
            return "unreliable", fault
    if fit.model.trend == "constant" and _in_step_with_time(fit.model):
        return "ok", "Testing moves in step with time, so this holds only if prevalence was steady."
    return "ok", ""


def has_enough_data(model: Model) -> bool:
    enough_resistant = model.pools.resistant.sum() >= MIN_RESISTANT
    return enough_resistant and _share_variation(model) >= MIN_SHARE_VARIATION


def _share_variation(model: Model) -> float:
    """The testing share's variance about the trend, as a multiple of its binomial variance."""
    pools = model.pools
    mean = pools.tested.sum() / pools.cases.sum()
    left = weighted_residuals(pools.testing_share, model.design, pools.cases)
    spare = len(left) - model.design.shape[1]
    return float(ratio(left @ left, spare * mean * (1 - mean), 0))


def _in_step_with_time(model: Model) -> bool:
    pools = model.pools
    line = np.column_stack([model.design, pools.year - pools.year.mean()])
    before, after = (
        weighted_residuals(pools.testing_share, design, pools.cases)
        for design in (model.design, line)
    )
    return bool(after @ after < (1 - IN_STEP_WITH_TIME) * (before @ before))


def _richer_trend_p_value(fit: Fit) -> float:
    """The score test of this trend against a quadratic one."""
    model, pools = fit.model, fit.model.pools
    richer = Model(pools, "quadratic", model.link)
    extra = len(richer.terms) - len(model.terms)
    if not extra or fit.misfit_df < extra:
        return np.nan
    known = dict(zip(model.terms, fit.parameters, strict=True))
    positivity, jacobian = richer.positivity(np.array([known.get(t, 0.0) for t in richer.terms]))
    precision = pools.tested**2 / residual_variance(pools, positivity)
    before, after = (
        weighted_residuals(pools.positivity - positivity, columns, precision)
        for columns in (jacobian[:, [term in known for term in richer.terms]], jacobian)
    )
    return special.chdtrc(extra, max(before @ before - after @ after, 0))
