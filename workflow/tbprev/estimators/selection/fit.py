"""The two ways to fit the model: maximum likelihood, and the two-step method of moments.

Both are least squares: of deviance residuals, and of whitened moments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from tbprev.estimators.selection.curve import curve
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit

MIN_RESISTANT = 30
NO_POLICY_BEGAN = "No policy began within the periods that can be fitted."
_SIGNAL_GRID = np.array([-1.5, -0.75, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4])

Residuals = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Fit:
    """`covariance` is NaN when the data cannot tell the parameters apart.

    `misfit` is chi-squared if the model is true: Pearson's statistic, or Hansen's J.
    """

    model: Model
    parameters: np.ndarray
    covariance: np.ndarray
    variance: np.ndarray  # of each pool's resistant cases, plain or clustered
    converged: bool
    misfit: float
    misfit_df: int


class Fits:
    """One model's fits. Plain and clustered errors share what they can."""

    def __init__(self, model: Model) -> None:
        pools = model.pools
        if not MIN_RESISTANT <= pools.resistant.sum() <= pools.tested.sum() - MIN_RESISTANT:
            few = "resistant" if pools.resistant.sum() < MIN_RESISTANT else "susceptible"
            raise CannotFit(f"Too few {few} cases were found to show how positivity moves.")
        if len(pools.tested) < len(model.terms):
            raise CannotFit("Too few periods have enough cases to tell the parameters apart.")
        self.model = model

    def ml(self, clustered: bool) -> Fit:
        """The binomial likelihood of each pool's resistant cases, given its tested cases."""
        model, pools = self.model, self.model.pools
        parameters, converged = self.most_likely
        positivity, jacobian = model.positivity(parameters)
        variance = residual_variance(model, parameters, clustered)
        scores = jacobian / (positivity * (1 - positivity))[:, None]
        bread = _inverse((scores.T * pools.tested) @ jacobian)
        covariance = bread @ (scores.T * variance) @ scores @ bread
        pearson = ((pools.resistant - pools.tested * positivity) ** 2 / variance).sum()
        spare = len(positivity) - len(parameters)
        return Fit(model, parameters, covariance, variance, converged, pearson, spare)

    def gmm(self, clustered: bool) -> Fit:
        """E[z (y − p)] = 0 over tested cases, weighted by the first step's residuals."""
        model, first = self.model, self._first_step
        variance = residual_variance(model, first, clustered)
        residuals = moments(model, self._instruments, variance)
        parameters, converged = least_squares(residuals, first, model.last_range)
        whitened, jacobian = residuals(parameters)
        covariance, spare = _inverse(jacobian.T @ jacobian), len(whitened) - len(parameters)
        hansen_j = float(whitened @ whitened)
        return Fit(model, parameters, covariance, variance, converged, hansen_j, spare)

    @cached_property
    def most_likely(self) -> tuple[np.ndarray, bool]:
        return maximise_likelihood(self.model, _start(self.model))

    @cached_property
    def _instruments(self) -> np.ndarray | None:
        """The model's own terms and the policies, if the pools have any."""
        model = self.model
        if not model.pools.exposure.shape[1]:
            return None
        instruments = column_basis(np.hstack([model.design, model.pools.exposure]))
        if instruments.shape[1] < len(model.terms):
            raise CannotFit(NO_POLICY_BEGAN)
        return instruments

    @cached_property
    def _first_step(self) -> np.ndarray:
        """Weighted as two-stage least squares is."""
        pools = self.model.pools
        overall = pools.resistant.sum() / pools.tested.sum()
        residuals = moments(self.model, self._instruments, pools.tested * overall * (1 - overall))
        return least_squares(residuals, self.most_likely[0], self.model.last_range)[0]


def maximise_likelihood(model: Model, start: np.ndarray) -> tuple[np.ndarray, bool]:
    return least_squares(lambda p: deviance_residuals(model, p), start, model.last_range)


def deviance_residuals(model: Model, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    tested, resistant = model.pools.tested, model.pools.resistant
    p, jacobian = model.positivity(parameters)
    excess = resistant - tested * p
    half = special.kl_div(resistant, tested * p) + special.kl_div(
        tested - resistant, tested * (1 - p)
    )
    pearson = excess / np.sqrt(tested * p * (1 - p))
    # Near zero the deviance is lost in rounding, and equals Pearson's residual.
    small = np.abs(pearson) < 1e-3
    deviance = np.where(small, pearson, np.sign(excess) * np.sqrt(2 * np.abs(half)))
    stretch = np.divide(pearson, deviance, out=np.ones_like(p), where=~small)
    return deviance, -jacobian * (stretch * np.sqrt(tested / (p * (1 - p))))[:, None]


def moments(model: Model, instruments: np.ndarray | None, variance: np.ndarray) -> Residuals:
    """The moments, scaled to unit covariance. Without instruments each pool is its own."""
    pools, sd = model.pools, np.sqrt(variance)
    basis = None if instruments is None else np.linalg.qr(instruments * sd[:, None])[0].T

    def residuals(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        positivity, jacobian = model.positivity(parameters)
        excess = (pools.resistant - pools.tested * positivity) / sd
        jacobian = -jacobian * (pools.tested / sd)[:, None]
        return (excess, jacobian) if basis is None else (basis @ excess, basis @ jacobian)

    return residuals


def residual_variance(model: Model, parameters: np.ndarray, clustered: bool) -> np.ndarray:
    """Of each pool's resistant cases, about the number that its testing share predicts."""
    pools, at = model.pools, model.curve_at(parameters)
    p, _ = model.positivity(parameters)
    variance = pools.tested * p * (1 - p)
    if clustered and pools.cluster_sums is not None:
        squares, products, tested_squares = pools.cluster_sums
        # Few clusters can understate the variance, so the binomial one is the floor.
        variance = np.maximum(variance, squares - 2 * p * products + p**2 * tested_squares)
    # The share is itself a sample, and its noise moves the prediction along the curve.
    return variance + pools.tested * (p - at.marginal_efficiency) ** 2 * (1 - pools.testing_share)


def column_basis(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns with the same span."""
    left, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, sizes > 1e-9 * sizes[0]]


def _start(model: Model) -> np.ndarray:
    """The best of a grid of signal strengths, each with the prevalence that fits the total."""
    pools, signal = model.pools, _SIGNAL_GRID[:, None]
    tested, resistant = pools.tested, pools.resistant
    prevalence = np.full_like(signal, resistant.sum() / tested.sum())
    for _ in range(3):
        fitted = curve(prevalence, signal, pools.testing_share)
        step = (resistant.sum() - fitted.positivity @ tested) / (fitted.by_prevalence @ tested)
        prevalence = np.clip(prevalence + step[:, None], prevalence / 20, (1 + prevalence) / 2)
    p = np.clip(curve(prevalence, signal, pools.testing_share).positivity, 1e-10, 1 - 1e-10)
    best = np.argmax(np.log(p) @ resistant + np.log1p(-p) @ (tested - resistant))
    start = np.zeros(len(model.terms))
    start[0], start[-1] = model.to_link(prevalence[best, 0]), _SIGNAL_GRID[best]
    return start


def least_squares(
    residuals: Residuals, start: np.ndarray, last_range: tuple[float, float]
) -> tuple[np.ndarray, bool]:
    latest: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    def at(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if parameters.tobytes() not in latest:
            latest.clear()
            latest[parameters.tobytes()] = residuals(parameters)
        return latest[parameters.tobytes()]

    lower, upper = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    lower[-1], upper[-1] = last_range
    found = optimize.least_squares(
        lambda p: at(p)[0], start, lambda p: at(p)[1], (lower, upper), ftol=1e-10, max_nfev=100
    )
    return found.x, found.status > 0


def _inverse(information: np.ndarray) -> np.ndarray:
    scale = np.sqrt(np.diag(information))
    if (scale > 1e-8).all() and np.linalg.cond(information / np.outer(scale, scale)) < 1e12:
        return np.linalg.inv(information)
    return np.full_like(information, np.nan)
