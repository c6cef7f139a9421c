"""The likelihood of the results among the tested, at one shape and one signal strength."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from tbprev.headline.joint.design import Design
from tbprev.headline.joint.grid import PooledCounts
from tbprev.headline.joint.kernel import Response, respond
from tbprev.headline.joint.shapes import Shape
from tbprev.headline.joint.shares import Shares

# Weak priors, as standard deviations. They matter only where a region or stratum has no results.
EFFECT_SPREAD = 1.5
# How far the signal may differ after earlier treatment, as a multiple of its overall strength.
CONTRAST_SPREAD = 0.7


@dataclass(frozen=True, eq=False)
class Problem:
    """Flattened cells. The coefficients are the design's, then the signal's contrast."""

    design: Design  # of the log odds of resistance
    trend: slice  # its columns for time
    contrast: np.ndarray  # previously treated or not, centred
    signal_weight: np.ndarray
    tested: np.ndarray  # 0 where a cell is kept out of the fit
    resistant: np.ndarray
    shares: Shares
    sensitivity: float
    specificity: float

    @cached_property
    def precision(self) -> np.ndarray:
        effects = [EFFECT_SPREAD] * (self.design.size - 1)
        return 1 / np.array([10, *effects, CONTRAST_SPREAD]) ** 2

    @property
    def youden(self) -> float:
        return self.sensitivity + self.specificity - 1

    def as_called(self, risk: np.ndarray) -> np.ndarray:
        return np.clip(1 - self.specificity + self.youden * risk, 1e-9, 1 - 1e-9)


def pose_problem(
    grid: PooledCounts, shares: Shares, degree: int, sensitivity: float, specificity: float
) -> Problem:
    strata = grid.cases.shape[2]
    region, period, stratum = (index.ravel() for index in np.indices(grid.cases.shape))
    columns = [np.ones((len(region), 1)), np.eye(strata)[stratum], grid.trend_terms(degree)[period]]
    tested, resistant = (n.ravel() * grid.settled[period] for n in (grid.tested, grid.resistant))
    previous = grid.previous[stratum]
    contrast = previous - np.average(previous, weights=resistant + 1e-9)
    design = Design(np.hstack(columns), region)
    weight = grid.signal_weight[region, period]
    trend = slice(1 + strata, design.common.shape[1])
    return Problem(
        design, trend, contrast, weight, tested, resistant, shares, sensitivity, specificity
    )


class Likelihood:
    """A problem under one shape."""

    def __init__(self, problem: Problem, shape: Shape) -> None:
        self.problem, self.shape = problem, shape
        shares = problem.shares
        ordered = shares.restored if shape.dips_at_random else shares.ordered
        ceiling = np.maximum(shape.ceiling, ordered / 0.9995)
        ranked, self.signal_weight = ordered, problem.signal_weight
        if shape.mechanism == "blanket":
            # Tests by rank stay as they were, however unevenly the others arrive.
            ranked = np.minimum(ranked, shares.baseline)
            self.signal_weight = np.ones(ranked.size)
        self.ceiling = ceiling.ravel()
        self.share = (ordered / ceiling).ravel()
        self.ranked = (ranked / ceiling).ravel()
        self.z_alone = shape.noise.inverse(self.ranked)

    def at(
        self, strength: float, coefficients: np.ndarray, z: np.ndarray | None = None
    ) -> "JointFit":
        problem = self.problem
        prevalence = expit(np.clip(problem.design.times(coefficients[:-1]), -20, 12))
        strengths = strength * self.signal_weight * (1 + coefficients[-1] * problem.contrast)
        guess = self.z_alone - prevalence * strengths if z is None else z
        response = respond(
            self.shape.noise, prevalence, strengths, self.share, self.ranked, self.z_alone, guess
        )
        called = problem.as_called(response.positivity)
        susceptible = problem.tested - problem.resistant
        log_likelihood = problem.resistant @ np.log(called) + susceptible @ np.log1p(-called)
        deviance = float(problem.precision @ coefficients**2 - 2 * log_likelihood)
        return JointFit(self, strength, coefficients, prevalence, response, called, deviance)

    def maximise(self, strength: float, start: np.ndarray | None = None) -> "JointFit":
        """Fisher scoring. A step that does not lower the deviance is halved."""
        problem = self.problem
        if start is None:
            start = np.zeros(len(problem.precision))
            start[0] = logit((problem.resistant.sum() + 0.5) / (problem.tested.sum() + 1))
        fit = self.at(strength, start)
        for _ in range(50):
            step = np.linalg.solve(fit.information, fit.score)
            if step @ fit.score < 0.02:
                break
            step /= max(np.abs(step).max() / 2, 1)
            for halvings in range(8):
                trial = self.at(strength, fit.coefficients + step / 2**halvings, fit.response.z)
                if trial.deviance < fit.deviance:
                    break
            else:
                break
            fit = trial
        return fit


@dataclass(frozen=True, eq=False)
class JointFit:
    likelihood: Likelihood
    strength: float
    coefficients: np.ndarray
    prevalence: np.ndarray  # by cell, like the next two
    response: Response
    called: np.ndarray  # positivity as the tests call it
    deviance: float

    @property
    def problem(self) -> Problem:
        return self.likelihood.problem

    @cached_property
    def scale(self) -> np.ndarray:
        """Turns a change in positivity into standard errors of the cell's results."""
        problem = self.problem
        return problem.youden * np.sqrt(problem.tested / (self.called * (1 - self.called)))

    @cached_property
    def residuals(self) -> np.ndarray:
        tested, called = self.problem.tested, self.called
        spread = np.sqrt(tested * called * (1 - called)) + 1e-300
        return (self.problem.resistant - tested * called) / spread

    @cached_property
    def slopes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of scaled positivity: by the cell's log odds, by the contrast and by the strength."""
        by_signal = self.scale * self.response.by_strength * self.likelihood.signal_weight
        contrast = self.problem.contrast
        return (
            self.scale * self.response.by_log_odds,
            by_signal * self.strength * contrast,
            by_signal * (1 + self.coefficients[-1] * contrast),
        )

    def products(self, column: np.ndarray) -> np.ndarray:
        """Of a value for each cell with each coefficient's slope."""
        by_log_odds, by_contrast, _ = self.slopes
        return np.append(self.problem.design.sums(by_log_odds * column), by_contrast @ column)

    @cached_property
    def score(self) -> np.ndarray:
        return self.products(self.residuals) - self.problem.precision * self.coefficients

    @cached_property
    def information(self) -> np.ndarray:
        by_log_odds, by_contrast, _ = self.slopes
        information = np.empty((len(self.coefficients),) * 2)
        information[:-1, :-1] = self.problem.design.gram(by_log_odds**2)
        information[-1] = information[:, -1] = self.products(by_contrast)
        return information + np.diag(self.problem.precision)

    @cached_property
    def drift(self) -> np.ndarray:
        """The change in the coefficients that best mimics a stronger signal."""
        return np.linalg.solve(self.information, self.products(self.slopes[2]))

    @cached_property
    def influence(self) -> np.ndarray:
        """Of each cell's residual on the fitted strength, scaled to a length of 1."""
        by_log_odds, by_contrast, by_strength = self.slopes
        mimicked = by_log_odds * self.problem.design.times(self.drift[:-1])
        left = by_strength - mimicked - by_contrast * self.drift[-1]
        return left / (np.linalg.norm(left) + 1e-12)

    def start_for(self, strength: float) -> np.ndarray:
        """Where the coefficients should move, to first order, at another strength."""
        return self.coefficients - np.clip(self.drift * (strength - self.strength), -1, 1)
