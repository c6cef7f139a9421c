"""Logistic regression on grouped counts, which gives what a fit on the records would give.

statsmodels makes the ordinary fit and the sandwich. It has no Firth's penalty, so that fit is here.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.stats.sandwich_covariance import cov_cluster
from statsmodels.tools.sm_exceptions import ModelWarning

from tbprev.stats.newton import maximise

# No finite fit on counts of patients has a standard error this large; a diverging one soon does.
_DIVERGED_SE = 30.0

# The coefficients, their covariance, and whether the fit converged.
Solution = tuple[np.ndarray, np.ndarray, bool]


@dataclass(frozen=True, eq=False)
class LogisticFit:
    """A coefficient that the data cannot tell from the others is NaN."""

    coefficients: np.ndarray
    se: np.ndarray
    converged: bool
    # The rest is of the estimated columns alone. Rows with no trials are zero in the design.
    design: np.ndarray
    covariance: np.ndarray

    @property
    def diverged(self) -> bool:
        return not self.converged or bool((self.se > _DIVERGED_SE).any())


def fit_logistic(
    design: np.ndarray, trials: np.ndarray, events: np.ndarray, firth: bool = False
) -> LogisticFit:
    """Maximum likelihood or, with Firth's penalty, a fit that stays finite under separation.

    Rows with no trials are ignored.
    """
    used = trials > 0
    columns = _independent_columns(design[used])
    estimated = design[:, columns] * used[:, None]
    x, n, y = estimated[used], trials[used], events[used]
    # Least squares of the empirical log odds.
    extra = 0.5 * (firth | (y == 0) | (y == n))
    weighted = x.T * ((y + extra) * (n - y + extra) / (n + 2 * extra))
    start = np.linalg.solve(weighted @ x, weighted @ np.log((y + extra) / (n - y + extra)))
    if len(x) == len(columns) and not extra.any():
        # In a saturated model, such as a crude odds ratio's, that is the maximum already.
        fitted, covariance, converged = start, np.linalg.inv(weighted @ x), True
    else:
        fitted, covariance, converged = (_firth if firth else _maximum_likelihood)(x, n, y, start)
    coefficients, se = np.full((2, design.shape[1]), np.nan)
    coefficients[columns], se[columns] = fitted, np.sqrt(np.abs(np.diag(covariance)))
    return LogisticFit(coefficients, se, converged, estimated, covariance)


def _maximum_likelihood(x: np.ndarray, n: np.ndarray, y: np.ndarray, start: np.ndarray) -> Solution:
    # Separation is told by `diverged`.
    with warnings.catch_warnings(action="ignore", category=ModelWarning), np.errstate(all="ignore"):
        model = GLM(y / n, x, Binomial(), var_weights=n, hasconst=True)
        # The deviance of millions of cases is too coarsely rounded to judge convergence by.
        found = model.fit(start, maxiter=30, tol=1e-7, tol_criterion="params")
    return found.params, found.normalized_cov_params, found.converged


def _firth(x: np.ndarray, n: np.ndarray, y: np.ndarray, start: np.ndarray) -> Solution:
    """Maximises the log likelihood plus half the log determinant of the information."""

    def information_at(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        p = special.expit(x @ parameters)
        # The small ridge keeps it invertible at a trial step that lands far out.
        return p, (x.T * (n * p * (1 - p))) @ x + 1e-11 * np.eye(len(parameters))

    def evaluate(parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        p, information = information_at(parameters)
        log_odds = x @ parameters
        value = y @ log_odds + n @ special.log_expit(-log_odds)
        value += np.linalg.slogdet(information)[1] / 2
        leverage = n * p * (1 - p) * ((x @ np.linalg.inv(information)) * x).sum(axis=1)
        score = (y - n * p + leverage * (0.5 - p)) @ x
        # The penalty acts as extra trials; without them in the step, small levels oscillate.
        information += (x.T * (leverage * p * (1 - p))) @ x
        return value, score, np.linalg.solve(information, score)

    fitted, converged = maximise(evaluate, start, 1e-10)
    return fitted, np.linalg.inv(information_at(fitted)[1]), converged


@dataclass(frozen=True, eq=False)
class Clusters:
    """Trials and events as parts of clusters by strata, and the cluster that each part is in."""

    trials: sparse.csr_array
    events: sparse.csr_array
    cluster: np.ndarray

    @cached_property
    def count(self) -> int:
        return len(np.unique(self.cluster))


def clustered_se(fit: LogisticFit, clusters: Clusters, row: np.ndarray) -> np.ndarray:
    """Cluster-robust standard errors. `row` gives each stratum's row in the fit's design."""
    estimated = np.isfinite(fit.coefficients)
    records, parameters = clusters.trials.data.sum(), estimated.sum()
    se = np.full(len(estimated), np.nan)
    if clusters.count < 2 or records <= parameters:
        return se
    x = fit.design[row]
    expected = x * special.expit(x @ fit.coefficients[estimated])[:, None]
    scores = clusters.events @ x - clusters.trials @ expected
    covariance = cov_cluster((scores, fit.covariance), clusters.cluster, use_correction=False)
    # statsmodels' own small-sample factor, which would count the rows of sums and not the records.
    factor = clusters.count / (clusters.count - 1) * (records - 1) / (records - parameters)
    se[estimated] = np.sqrt(factor * np.abs(np.diag(covariance)))
    return se


def _independent_columns(design: np.ndarray) -> list[int]:
    """The columns that are no combination of earlier ones."""
    gram, columns = design.T @ design, []
    for column in range(len(gram)):
        if (left := gram[column, column]) > 1e-7:
            columns.append(column)
            gram -= np.outer(gram[column], gram[column] / left)
    return columns
