"""The share resistant in any set of cases.

The model gives only the gap, in log odds, between the untested and the tested. The level comes
from the set's own results, so a region or year is free to depart from the shared trend.
"""

import numpy as np
from scipy.special import expit, logit

from tbprev.counts import ALL, Scope
from tbprev.headline.joint.fit import JointFit
from tbprev.headline.joint.model import JointModel

# Standard deviations of the gap. A subgroup's own may differ from what the model gives it.
SUBGROUP_GAP_ERROR = 0.1
# No shape is exactly right, so no number of records makes an interval narrower than this allows.
LEAST_GAP_ERROR = 0.2


class Prevalences:
    """Every array has one row a scope and, if it has columns, one a cell of the grid."""

    def __init__(self, model: JointModel, scopes: list[Scope]) -> None:
        self.model = model
        grid = model.grid
        self._tested, self._untested, self._untestable = np.zeros((3, len(scopes), grid.cases.size))
        found = np.zeros(len(scopes))
        for position, scope in enumerate(scopes):
            place, testable = grid.place[scope.rows], grid.testable[scope.rows]
            cases, tested, resistant = grid.tallies[scope.rows].T
            found[position] = resistant @ testable
            self._tested[position] = np.bincount(place, tested * testable, grid.cases.size)
            self._untested[position] = np.bincount(
                place, (cases - tested) * testable, grid.cases.size
            )
            self._untestable[position] = np.bincount(
                place, (cases - tested) * ~testable, grid.cases.size
            )
        self._tests = self._tested.sum(axis=1)
        self._positivity = found / self._tests
        self._tested /= self._tests[:, None]
        without_result = np.array([scope.cases - scope.tested for scope in scopes])
        self._untested /= np.maximum(without_result, 1)[:, None]
        self._untestable /= np.maximum(without_result, 1)[:, None]
        cases = np.array([scope.cases for scope in scopes])
        self._unseen = without_result / cases
        self._detected = np.array([scope.resistant for scope in scopes]) / cases
        whole = np.array([scope.group == scope.period == ALL for scope in scopes])
        self._gap_error = np.where(whole, 0, SUBGROUP_GAP_ERROR)

    def estimates(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The central figure, and the limits over all shapes."""
        fit = self.model.central_fit
        lower, upper = self.model.interval(self.log_odds, self.error(fit))
        centre, least = self.log_odds(fit), self.model.z * self.error(fit, LEAST_GAP_ERROR)
        lower, upper = np.minimum(lower, centre - least), np.maximum(upper, centre + least)
        return self.as_share(centre), self.as_share(lower), self.as_share(upper)

    def as_share(self, log_odds: np.ndarray) -> np.ndarray:
        return np.clip(expit(log_odds), self._detected, self._detected + self._unseen)

    def log_odds(self, fit: JointFit) -> np.ndarray:
        return logit(self._detected + self._unseen * self._among_untested(fit))

    def error(self, fit: JointFit, of_shape: float = 0) -> np.ndarray:
        """The standard error of the log odds, were the shape and the signal's strength known."""
        problem, response, dispersion = fit.problem, fit.response, self.model.dispersion
        share = problem.shares.cell.ravel()
        tested, untested = (
            (problem.youden / (risk * (1 - risk)))[:, None] for risk in self._model_risks(fit)
        )
        through_tests = tested * self._tested + untested * self._untested * share / (1 - share)
        through_all = untested * (self._untested / (1 - share) + self._untestable)
        by_cell = through_all * fit.prevalence * (1 - fit.prevalence)
        by_cell -= through_tests * response.by_log_odds
        by_signal = response.by_strength * fit.likelihood.signal_weight
        by_contrast = -through_tests @ (by_signal * fit.strength * problem.contrast)
        gradient = np.column_stack([problem.design.sums(by_cell.T).T, by_contrast])
        fitted = np.sum(gradient * np.linalg.solve(fit.information, gradient.T).T, axis=1)
        gap_variance = dispersion.inflation * fitted + dispersion.variance_of(by_cell)
        gap_variance += self._gap_error**2 + of_shape**2

        risk, binomial = self._among_untested(fit), self._positivity * (1 - self._positivity)
        by_gap = self._unseen * risk * (1 - risk)
        by_results = (1 - self._unseen) * binomial + by_gap
        variance = by_results**2 / (self._tests * binomial) + by_gap**2 * gap_variance
        prevalence = self._detected + self._unseen * risk
        return np.sqrt(variance) / (prevalence * (1 - prevalence))

    def _among_untested(self, fit: JointFit) -> np.ndarray:
        tested, untested = self._model_risks(fit)
        return expit(logit(self._positivity) + logit(untested) - logit(tested))

    def _model_risks(self, fit: JointFit) -> tuple[np.ndarray, np.ndarray]:
        share = fit.problem.shares.cell.ravel()
        left = (fit.prevalence - share * fit.response.positivity) / (1 - share)
        untested = self._untested @ left + self._untestable @ fit.prevalence
        return self._tested @ fit.called, fit.problem.as_called(untested)
