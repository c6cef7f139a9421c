"""Each cell's testing share, smoothed. Chance in a raw share would pass for a weak signal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from tbprev import priors
from tbprev.headline.mechanisms import NEARLY_ALL, normal_curve
from tbprev.headline.pooling import PooledCounts
from tbprev.stats.mixed_model import Design, fit_binomial, random_walk


@dataclass(frozen=True, eq=False)
class TestingModel:
    """Arrays are [region, period, stratum]."""

    share: np.ndarray
    score: np.ndarray  # the derivative of the log likelihood by the cell's probit share

    @property
    def unevenness(self) -> np.ndarray:
        """The variance of the probit share within a period, were it the midst of one step."""
        steps = np.diff(ndtri(self.share), axis=1)
        steps = np.pad(steps, ((0, 0), (1, 1), (0, 0)))
        return np.maximum(steps[:, 1:] * steps[:, :-1], 0)


def fit_testing(pooled: PooledCounts) -> TestingModel:
    _, periods, strata = pooled.cases.shape
    by_stratum = (pooled.tested.sum(axis=(0, 1)) + 0.5) / (pooled.cases.sum(axis=(0, 1)) + 1)
    favour = ndtri(by_stratum)
    favour -= np.average(favour, weights=pooled.cases.sum(axis=(0, 1)))
    walk, each_period = random_walk(pooled.times)[:, None], np.eye(periods)[:, None]
    in_time = {
        "walk": (walk, priors.TESTING_WALK),
        "period": (each_period, priors.TESTING_SCATTER),
        "gap": (walk * favour[:, None], priors.TESTING_WALK),
    }
    effects = [
        pooled.effect("level", np.ones(1), priors.TESTING_LEVEL),
        pooled.effect("stratum", np.eye(strata), priors.TESTING_LEVEL),
        pooled.regional_effect("region", np.ones(1), priors.TESTING_REGION),
        pooled.regional_effect("regional stratum", np.eye(strata), priors.TESTING_SCATTER),
        *(pooled.effect(name, *term) for name, term in in_time.items()),
        *(pooled.regional_effect(f"regional {name}", *term) for name, term in in_time.items()),
    ]
    cases, tested = pooled.by_region(pooled.cases), pooled.by_region(pooled.tested)
    start = pooled.by_region(np.broadcast_to(ndtri(by_stratum), pooled.cases.shape))
    fit = fit_binomial(Design(effects, cases.shape), tested, cases, normal_curve, start)
    score = fit.weights * (fit.working_response - fit.predictor)
    share = ndtr(fit.predictor).clip(1 - NEARLY_ALL, NEARLY_ALL)
    return TestingModel(share.reshape(pooled.cases.shape), score.reshape(pooled.cases.shape))
