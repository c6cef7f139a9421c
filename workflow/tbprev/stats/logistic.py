"""Logistic regression on grouped counts, which gives what a fit on the records would give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from tbprev.stats.newton import maximise

# No finite fit on counts of patients has an error this large; a diverging one soon does.
_DIVERGED_VARIANCE = 30.0**2


@dataclass(frozen=True, eq=False)
class LogisticFit:
    """A coefficient that the data cannot tell from the others is NaN."""

    coefficients: np.ndarray
    errors: np.ndarray
    converged: bool
    # For clustered errors: a row's residual times its row here is its pull on the coefficients.
    influence: np.ndarray
    probability: np.ndarray

    @property
    def diverged(self) -> bool:
        return not self.converged or bool((self.errors**2 > _DIVERGED_VARIANCE).any())


def fit_logistic(
    design: np.ndarray, trials: np.ndarray, events: np.ndarray, firth: bool = False
) -> LogisticFit:
    """Maximum likelihood or, with Firth's penalty, a fit that stays finite under separation.

    The first column of the design is the intercept. Rows with no trials are ignored.
    """
    used = trials > 0
    x, n, y = design[used], trials[used], events[used]
    columns = _independent_columns(x)
    x = x[:, columns]

    def information_at(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        p = special.expit(x @ parameters)
        # The small ridge keeps a diverging fit invertible until it is recognised as one.
        return p, (x.T * (n * p * (1 - p))) @ x + 1e-11 * np.eye(len(parameters))

    def evaluate(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        p, information = information_at(parameters)
        log_odds, residual = x @ parameters, y - n * p
        value = y @ log_odds + n @ special.log_expit(-log_odds)
        if firth:
            leverage = n * p * (1 - p) * ((x @ np.linalg.inv(information)) * x).sum(axis=1)
            value += np.linalg.slogdet(information)[1] / 2
            residual += leverage * (0.5 - p)
            # The penalty acts as extra trials; without them in the step, small levels oscillate.
            information += (x.T * (leverage * p * (1 - p))) @ x
        score = residual @ x
        return value, score, np.linalg.solve(information, score)

    start = np.zeros(len(columns))
    start[0] = special.logit((y.sum() + 0.5) / (n.sum() + 1))
    if len(x) == len(columns):  # saturated, as every crude model is: the answer is at hand
        extra = 0.5 * (firth | (y == 0) | (y == n))
        start = np.linalg.solve(x, np.log((y + extra) / (n - y + extra)))
    fitted, converged = maximise(evaluate, start, 1e-10)
    covariance = np.linalg.inv(information_at(fitted)[1])

    coefficients, errors = np.full((2, design.shape[1]), np.nan)
    coefficients[columns], errors[columns] = fitted, np.sqrt(np.abs(np.diag(covariance)))
    influence = np.zeros(design.shape)
    influence[used] = x @ (covariance @ np.eye(design.shape[1])[columns])
    probability = special.expit(design[:, columns] @ fitted)
    return LogisticFit(coefficients, errors, converged, influence, probability)


@dataclass(frozen=True, eq=False)
class Clusters:
    """Trials and events as parts of clusters by strata, and the cluster that each part is in.

    The parts of one cluster are neighbours, and every part has some trials.
    """

    trials: sparse.csr_array
    events: sparse.csr_array
    cluster: np.ndarray

    @cached_property
    def count(self) -> int:
        return len(np.unique(self.cluster))


def clustered_errors(fit: LogisticFit, clusters: Clusters, row: np.ndarray) -> np.ndarray:
    """Sandwich errors, with Stata's and statsmodels' small-sample factor.

    `row` gives each stratum's row in the fit's design.
    """
    records, parameters = clusters.trials.data.sum(), np.isfinite(fit.coefficients).sum()
    if clusters.count < 2 or records <= parameters:
        return np.full(len(fit.coefficients), np.nan)
    expected = fit.influence * fit.probability[:, None]
    pull = clusters.events @ fit.influence[row] - clusters.trials @ expected[row]
    pull = np.add.reduceat(pull, np.flatnonzero(np.diff(clusters.cluster, prepend=-1)))
    factor = clusters.count / (clusters.count - 1) * (records - 1) / (records - parameters)
    return np.sqrt(factor * (pull**2).sum(axis=0))


def _independent_columns(design: np.ndarray) -> list[int]:
    """The columns that are no combination of earlier ones."""
    gram, columns = design.T @ design, []
    for column in range(len(gram)):
        if (left := gram[column, column]) > 1e-7:
            columns.append(column)
            gram -= np.outer(gram[column], gram[column] / left)
    return columns
