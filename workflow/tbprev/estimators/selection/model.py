"""From parameters to prevalence and positivity, with their derivatives.

The parameters are the trend's coefficients, a level for each cohort after the first, and last
the signal strength.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from tbprev import periods
from tbprev.config.estimation import Link, Trend
from tbprev.estimators.selection.curve import Curve, curve
from tbprev.estimators.selection.pools import Pools
from tbprev.stats.intervals import ratio
from tbprev.stats.normal import normal_density

TREND_TERMS: dict[Trend, list[str]] = {
    "constant": ["level"],
    "linear": ["level", "time"],
    "quadratic": ["level", "time", "time squared"],
}
_EDGE = 1e-10


@dataclass(frozen=True, eq=False)
class Prevalence:
    """Shares, and their derivatives by the parameters."""

    value: np.ndarray
    gradient: np.ndarray


class Model:
    # Negative strengths are allowed, so that random testing lies inside the range, not on its edge.
    last_range = (-2.0, 5.0)

    def __init__(self, pools: Pools, trend: Trend, link: Link) -> None:
        self.pools, self.trend, self.link = pools, trend, link
        self._years = np.array([periods.midpoint(label) for label in pools.periods])
        self._cohorts = np.unique(pools.cohort)
        cohort_terms = [f"cohort {number}" for number in range(2, len(self._cohorts) + 1)]
        self.terms = [*TREND_TERMS[trend], *cohort_terms, "signal strength"]
        self.design = self._design(pools.year, pools.cohort)

    def to_link(self, share: np.ndarray) -> np.ndarray:
        return (special.logit if self.link == "logit" else special.ndtri)(share)

    def positivity(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each pool, with the Jacobian."""
        prevalence, slope = self._from_link(self.design @ parameters[:-1])
        positivity, by_prevalence, by_last = self._respond(prevalence, parameters[-1])
        jacobian = np.column_stack([self.design * (by_prevalence * slope)[:, None], by_last])
        return np.clip(positivity, _EDGE, 1 - _EDGE), jacobian

    def curve_at(self, parameters: np.ndarray) -> Curve:
        prevalence, _ = self._from_link(self.design @ parameters[:-1])
        return curve(prevalence, parameters[-1], self.pools.testing_share)

    def overall_prevalence(self, parameters: np.ndarray) -> Prevalence:
        return self.prevalence(parameters, np.ones((1, len(self.pools.periods))))

    def prevalence(self, parameters: np.ndarray, spans: np.ndarray) -> Prevalence:
        """Among all cases of each span. A span is a row of ones and zeros over the periods."""
        cases = self.pools.all_cases
        design = self._design_of_all
        value, slope = self._from_link(design @ parameters[:-1])
        weights = np.tile(spans, len(cases)) * cases.ravel()
        weights /= weights.sum(axis=1, keepdims=True)
        gradient = np.column_stack([(weights * slope) @ design, np.zeros(len(spans))])
        return Prevalence(weights @ value, gradient)

    def positivity_by_period(self, parameters: np.ndarray) -> np.ndarray:
        """At each period's own testing shares, whether or not it was in the fit."""
        cases, tested = self.pools.all_cases, self.pools.all_tested
        prevalence, _ = self._from_link(self._design_of_all @ parameters[:-1])
        fitted = curve(prevalence.reshape(cases.shape), parameters[-1], ratio(tested, cases, 0))
        return ratio((tested * fitted.positivity).sum(axis=0), tested.sum(axis=0))

    def _respond(self, prevalence: np.ndarray, last: float) -> tuple[np.ndarray, ...]:
        """Each pool's positivity, and its derivatives by prevalence and by the last parameter."""
        fitted = curve(prevalence, last, self.pools.testing_share)
        return fitted.positivity, fitted.by_prevalence, fitted.by_signal

    @cached_property
    def _design_of_all(self) -> np.ndarray:
        cohort, period = np.indices(self.pools.all_cases.shape).reshape(2, -1)
        return self._design(self._years[period], cohort)

    def _design(self, year: np.ndarray, cohort: np.ndarray) -> np.ndarray:
        """Time is in years from the middle of the data."""
        time = year - (self._years[0] + self._years[-1]) / 2
        powers = np.vander(time, len(TREND_TERMS[self.trend]), increasing=True)
        return np.hstack([powers, cohort[:, None] == self._cohorts[1:]])

    def _from_link(self, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.link == "logit":
            share = special.expit(index)
            return np.clip(share, _EDGE, 1 - _EDGE), share * (1 - share)
        return np.clip(special.ndtr(index), _EDGE, 1 - _EDGE), normal_density(index)
