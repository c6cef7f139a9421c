"""The terms of the log odds of a resistant result, other than the selection itself."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit, ndtri

from tbprev import priors
from tbprev.config.estimation import Trend
from tbprev.headline.mechanisms import normal_curve
from tbprev.headline.pooling import PooledCounts
from tbprev.headline.testing_model import TestingModel
from tbprev.stats.mixed_model import Design, RandomEffect, random_walk

# These move the results on record, but not the resistance of the cases.
RECORDED_ONLY = (
    "noise",
    "lasting error",
    "regional noise",
    "signal if previous",
    "regional signal",
    "transition",
    "regional transition",
)
COARSE = ("level", "history", "stratum", "slope")


def positivity_design(
    pooled: PooledCounts,
    testing: TestingModel,
    trend: Trend,
    positivity: np.ndarray,
    gap: np.ndarray,
    gap_slope: np.ndarray,
) -> tuple[Design, np.ndarray]:
    """The design, and its prior mean by cell.

    `positivity` is a rough one. `gap` is the log odds by which the tested exceed all cases at
    the prior's β, and `gap_slope` its derivative by β.
    """
    _, periods, strata = pooled.cases.shape
    times = pooled.times
    walk, each_period = random_walk(times)[:, None], np.eye(periods)[:, None]
    year = np.unique(times.astype(int), return_inverse=True)[1]
    noise = np.eye(year.max() + 1)[year][:, None] * _exposure(pooled, testing)[..., None]
    noise = noise * (not pooled.at_random)
    history = np.eye(pooled.history.max() + 1)[pooled.history]
    elapsed = (times - times.mean())[:, None, None]
    by_signal = gap_slope[..., None]
    demand = _demand(pooled, testing, positivity, gap, walk[:, 0])
    # Uneven testing within a period blurs the signal, as more noise in it would.
    transition = -gap_slope * testing.unevenness / 2
    effects = [
        pooled.effect("level", np.ones(1), priors.LEVEL),
        pooled.effect("history", history, priors.HISTORY),
        pooled.effect("stratum", np.eye(strata), priors.STRATUM),
        pooled.effect("period", each_period, priors.PERIOD),
        pooled.effect(
            "signal if previous", by_signal * pooled.previous[:, None], priors.SIGNAL_IF_PREVIOUS
        ),
        pooled.effect(
            "region by testing", _regional_testing(pooled, testing), priors.REGION_BY_TESTING
        ),
        pooled.effect("transition", transition[..., None], priors.TRANSITION),
        pooled.regional_effect(
            "regional transition", transition[..., None] * each_period, priors.REGIONAL_TRANSITION
        ),
        pooled.effect("demand", demand, priors.DEMAND),
        _with_typical_sd(pooled, "noise", noise, priors.RECORDING_NOISE),
        pooled.effect("lasting error", noise.sum(axis=3, keepdims=True), priors.LASTING_ERROR),
        pooled.regional_effect("region", np.ones(1), priors.REGION),
        pooled.regional_effect("regional walk", walk, priors.REGIONAL_WALK),
        pooled.regional_effect("regional period", each_period, priors.REGIONAL_PERIOD),
        pooled.regional_effect("regional noise", noise, priors.REGIONAL_NOISE),
        pooled.regional_effect("regional signal", by_signal, priors.REGIONAL_SIGNAL),
    ]
    if history.shape[1] > 1:
        by_history = (walk[..., None] * history[:, None]).reshape(periods, strata, -1)
        effects.append(pooled.effect("history walk", by_history, priors.HISTORY_WALK))
        effects.append(
            pooled.regional_effect("regional history", history, priors.REGION_BY_HISTORY)
        )
    mean = priors.DEMAND.mean * demand[..., 0]
    if trend != "constant":
        effects.append(pooled.effect("slope", elapsed, priors.SLOPE))
        mean = mean + priors.SLOPE.mean * elapsed[..., 0]
    if trend == "quadratic":
        effects.append(_with_typical_sd(pooled, "walk", walk, priors.WALK))
    return Design(effects, pooled.by_region(pooled.cases).shape), mean


def _with_typical_sd(
    pooled: PooledCounts, name: str, columns: np.ndarray, prior: priors.Discrete
) -> RandomEffect:
    """The SD at which the likelihood is expanded. The posterior then mixes over all of them."""
    return pooled.effect(name, columns, replace(priors.LEVEL, sd=prior.mean))


def _exposure(pooled: PooledCounts, testing: TestingModel) -> np.ndarray:
    """To errors in the records: the geometric mean of the cell's and its period's share untested.

    A region that tests more still shares the country's way of keeping records.
    """
    untested, cases = 1 - testing.share, pooled.cases + 1e-9
    of_period = (untested * cases).sum(axis=(0, 2)) / cases.sum(axis=(0, 2))
    return np.sqrt(untested * of_period[:, None])


def _regional_testing(pooled: PooledCounts, testing: TestingModel) -> np.ndarray:
    """Each region's mean probit share, centred: testing may have gone where resistance is."""
    weights = pooled.cases.sum(axis=0) * pooled.fitted.any(axis=0)
    level = (ndtri(testing.share) * weights).sum(axis=(1, 2)) / weights.sum()
    return (level - level.mean())[:, None, None, None]


def _demand(
    pooled: PooledCounts,
    testing: TestingModel,
    positivity: np.ndarray,
    gap: np.ndarray,
    walk: np.ndarray,
) -> np.ndarray:
    """A control function: what a region's testing shares alone suggest of its resistance.

    Under a fixed threshold more resistance brings more tests, which would pass for a weak signal.
    """
    share = testing.share
    excess = positivity - expit(logit(positivity) - gap)
    by_log_odds = share * excess / normal_curve(ndtri(share))[1]
    pull = (testing.score * by_log_odds * pooled.fitted).sum(axis=2)
    covariance = priors.REGIONAL_WALK.sd**2 * walk @ walk.T
    return np.broadcast_to((pull @ covariance).clip(-2, 2)[..., None, None], (*share.shape, 1))
