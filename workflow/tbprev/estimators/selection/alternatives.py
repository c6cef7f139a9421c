"""Two other accounts of why positivity falls as testing grows. If either is the true one, the
selection model is far off and its interval does not show it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tbprev.config.estimation import Trend
from tbprev.estimators.selection.fit import Fit, Fits, deviance_residuals, maximise_likelihood
from tbprev.estimators.selection.model import Model
from tbprev.stats.logistic import fit_logistic

# One more term in the trend stands in for the signal strength, so the two compete as equals.
_RICHER: dict[Trend, Trend] = {"constant": "linear", "linear": "quadratic"}


@dataclass(frozen=True)
class AlternativeModel:
    prevalence: float
    extra_deviance: float  # beyond the selection model's, at the likeliest point of each

    def worse_by(self, fit: Fit) -> float:
        """The extra deviance, scaled down as far as the fit's variance exceeds the binomial."""
        positivity, _ = fit.model.positivity(fit.parameters)
        binomial = fit.model.pools.tested * positivity * (1 - positivity)
        return self.extra_deviance / max(fit.variance.sum() / binomial.sum(), 1)


class BlanketModel(Model):
    """Extra tests fall at random on the untested, so those keep one risk: the last parameter
    times the prevalence.
    """

    last_range = (0.0, 5.0)

    def _respond(self, prevalence: np.ndarray, last: float) -> tuple[np.ndarray, ...]:
        share = self.pools.testing_share
        lift = (1 - last * (1 - share)) / share
        return prevalence * lift, lift, -prevalence * (1 - share) / share


class AlternativeModels:
    def __init__(self, fits: Fits) -> None:
        self._fits, self._model = fits, fits.model

    @cached_property
    def random_testing(self) -> AlternativeModel | None:
        """Tests fall at random, and it is prevalence that moves."""
        if self._model.trend not in _RICHER:
            return None
        pools = self._model.pools
        model = Model(pools, _RICHER[self._model.trend], "logit")
        found = fit_logistic(model.design, pools.tested, pools.resistant)
        return self._alternative(model, np.append(np.nan_to_num(found.coefficients), 0))

    @cached_property
    def blanket_rollout(self) -> AlternativeModel:
        model = BlanketModel(self._model.pools, self._model.trend, self._model.link)
        start = np.append(self._fits.most_likely[0][:-1], 0.7)
        return self._alternative(model, maximise_likelihood(model, start)[0])

    def _alternative(self, model: Model, parameters: np.ndarray) -> AlternativeModel:
        ours, _ = deviance_residuals(self._model, self._fits.most_likely[0])
        theirs, _ = deviance_residuals(model, parameters)
        return AlternativeModel(
            model.overall_prevalence(parameters).value[0], theirs @ theirs - ours @ ours
        )
