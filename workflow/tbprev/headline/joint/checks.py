"""What must hold before the model's figure becomes the headline."""

from dataclasses import dataclass

import numpy as np

from tbprev.headline.joint.model import LEAST_VARIATION, JointModel
from tbprev.headline.joint.starts import disagreement_near_starts

LEAST_SPARE_POOLS = 2.0
LEAST_LEVERAGE = 6.0
MOST_MISFIT = 0.35
MOST_FOR_PROPORTION = 4.0
MOST_DISAGREEMENT = 0.1


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    limit: float
    passed: bool


def run_checks(model: JointModel) -> list[Check]:
    """In the order in which a failure is best explained to a reader."""
    checks = [
        _at_least("testing_varies", model.variation, LEAST_VARIATION),
        _at_least("enough_periods", _spare_pools(model), LEAST_SPARE_POOLS),
        _at_least("enough_resistant", _leverage(model), LEAST_LEVERAGE),
        _at_most("model_fits", _misfit(model), MOST_MISFIT),
    ]
    if all(check.passed for check in checks):
        checks.append(_at_most("reaches_others", _for_proportion(model), MOST_FOR_PROPORTION))
        if (disagreement := disagreement_near_starts(model)) is not None:
            checks.append(_at_most("agrees_near_starts", disagreement, MOST_DISAGREEMENT))
    return checks


def _at_least(name: str, value: float, limit: float) -> Check:
    return Check(name, value, limit, value >= limit)


def _at_most(name: str, value: float, limit: float) -> Check:
    return Check(name, value, limit, value <= limit)


def _spare_pools(model: JointModel) -> float:
    """Regions' periods left to check the model with, after its levels, trend and signal."""
    used = model.grid.tested[:, model.grid.settled].sum(axis=2) > 0
    trend = model.without_signal.problem.trend
    return float(used.sum() - used.any(axis=1).sum() - (trend.stop - trend.start) - 1)


def _leverage(model: JointModel) -> float:
    """One over the standard error of the slope of log positivity on log testing share.

    It ignores the slope itself. Judging by width alone would pass just those thin data sets in
    which chance made the slope steep, and their intervals are narrow and wrong.
    """
    fit = model.without_signal
    column = fit.slopes[0] * np.log(fit.likelihood.share)
    absorbed = fit.products(column)
    left = column @ column - absorbed @ np.linalg.solve(fit.information, absorbed)
    return float(np.sqrt(max(left, 0)))


def _misfit(model: JointModel) -> float:
    """The typical departure of the log odds from the model, beyond chance."""
    weights = model.grid.tested.ravel()
    return float(np.sqrt(np.average(model.dispersion.by_cell, weights=weights)))


def _for_proportion(model: JointModel) -> float:
    """If testing only scales up and down, level positivity says nothing about the untested."""
    gain = model.without_signal.deviance - model.profiles[0].deviances.min()
    return float(max(model.for_proportion - gain / model.dispersion.inflation, 0))
