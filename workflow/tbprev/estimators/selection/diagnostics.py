"""Whether a fit can be believed. It is judged at 95%, whatever the configured level."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from tbprev.estimators.selection.alternatives import AlternativeModel, AlternativeModels
from tbprev.estimators.selection.fit import MIN_RESISTANT, Fit
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.regression import first_stage, weighted_residuals
from tbprev.estimators.selection.summary import misfit_p_value, overall_interval, signal_interval
from tbprev.findings import Status
from tbprev.stats.intervals import ratio

MAX_UPPER_OVER_LOWER = 3.0
# The testing share must vary this many times more than chance alone would make it.
MIN_SHARE_VARIATION = 10.0
MIN_FIRST_STAGE_F = 10.0
SIGNIFICANT = 0.001
# An alternative worse by this deviance wins or ties in under 3% of registers where it is false.
CLEAR_DEVIANCE = 4.0
# Two levels of testing fit either mechanism equally, and such a tie must not count as a win.
TIE = 1.0
# A testing share that a straight line in time explains this well mimics a trend in prevalence.
IN_STEP_WITH_TIME = 0.8

WRONG_TREND = "Positivity changes over time in a way that this trend and curve do not allow."
WRONG_CURVE = "A blanket roll-out fits better than testing down the ranking of risk."


def judge(fit: Fit, alternatives: AlternativeModels) -> tuple[Status, str]:
    """The gravest failed diagnostic; or, with none, what the data could not check."""
    if failed := next(_failed_diagnostics(fit, alternatives), None):
        return "unreliable", failed
    return "ok", " ".join(_cautions(fit, alternatives))


def has_enough_data(model: Model) -> bool:
    enough_resistant = model.pools.resistant.sum() >= MIN_RESISTANT
    return enough_resistant and _share_variation(model) >= MIN_SHARE_VARIATION


def _failed_diagnostics(fit: Fit, alternatives: AlternativeModels) -> Iterator[str]:
    model, (weakest, strongest) = fit.model, fit.model.last_range
    prevalence, lower, upper = overall_interval(fit, 0.95)
    if _share_variation(model) < MIN_SHARE_VARIATION:
        yield "Not identified: the testing share hardly moves, beyond the trend and chance."
    if not (weakest + 0.01 < fit.parameters[-1] < strongest - 0.01 and 1e-6 < prevalence < 0.999):
        yield "The fit is on a boundary of what the model allows."
    if not fit.converged:
        yield "The fit did not converge."
    if not upper <= MAX_UPPER_OVER_LOWER * lower:
        yield "Not identified: very different prevalences fit the data about as well."
    if model.pools.exposure.shape[1] and not first_stage(model).statistic >= MIN_FIRST_STAGE_F:
        yield "Not identified: the policies are weak instruments, with a first-stage F under 10."
    if signal_interval(fit, 1 - SIGNIFICANT)[2] < 0:
        yield "Positivity rises with testing, against the premise that the riskiest come first."
    if _richer_trend_p_value(fit) < SIGNIFICANT:
        yield WRONG_TREND
    if _challenges(alternatives.random_testing, fit, CLEAR_DEVIANCE):
        yield "Not identified: random testing under a changing prevalence fits about as well."
    if _challenges(alternatives.blanket_rollout, fit, -TIE):
        yield WRONG_CURVE
    if misfit_p_value(fit) < SIGNIFICANT:
        yield "Positivity strays from the fitted curve far more than chance allows."


def _cautions(fit: Fit, alternatives: AlternativeModels) -> Iterator[str]:
    if fit.model.trend == "constant" and _in_step_with_time(fit.model):
        yield "Testing moves in step with time, so this holds only if prevalence was steady."
    if _challenges(alternatives.blanket_rollout, fit, CLEAR_DEVIANCE):
        yield (
            "This holds only if extra tests went to the next riskiest: a blanket roll-out"
            " fits about as well and gives another answer."
        )


def _challenges(alternative: AlternativeModel | None, fit: Fit, margin: float) -> bool:
    """Whether it has another answer, and a deviance within the margin of the model's."""
    _, lower, upper = overall_interval(fit, 0.95)
    return bool(
        alternative
        and not lower <= alternative.prevalence <= upper
        and alternative.worse_by(fit) < margin
    )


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
    precision = pools.tested**2 / fit.variance
    before, after = (
        weighted_residuals(pools.positivity - positivity, columns, precision)
        for columns in (jacobian[:, [term in known for term in richer.terms]], jacobian)
    )
    return special.chdtrc(extra, max(before @ before - after @ after, 0))
