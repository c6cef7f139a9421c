"""How far prevalence strays from the model (outbreaks, regional trends), and what that costs.

Each kind of departure has a variance, found by the method of moments. One overall factor would
not do: a regional drift mimics a roll-out far better than the same amount of quarterly noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from tbprev.headline.joint.fit import JointFit
from tbprev.headline.joint.grid import PooledCounts

BY_CHANCE = 0.5  # standard errors
# A few pools cannot show that they follow the model, so they stray by this over their number.
UNSEEN_DEPARTURE = 0.15


@dataclass(frozen=True, eq=False)
class Dispersion:
    departures: sparse.csr_array  # [departure, cell]: one standard deviation, in log odds
    inflation: float  # of the variance of the signal's strength

    @property
    def by_cell(self) -> np.ndarray:
        """The variance of each cell's log odds."""
        return self.departures.power(2).sum(axis=0)

    def variance_of(self, loadings: np.ndarray) -> np.ndarray:
        """Of sums of the cells' log odds, one a row of loadings."""
        return np.sum((self.departures @ loadings.T) ** 2, axis=0)


def measure_dispersion(grid: PooledCounts, fit: JointFit) -> Dispersion:
    patterns, starts = _patterns(grid)
    by_log_odds, by_contrast, _ = fit.slopes
    scaled = sparse.csr_array(patterns.multiply(by_log_odds))
    jacobian = np.column_stack([fit.problem.design.dense() * by_log_odds[:, None], by_contrast])
    basis = jacobian @ np.linalg.inv(np.linalg.cholesky(fit.information)).T
    basis = np.column_stack([basis, fit.influence])
    residuals = fit.residuals - basis @ (fit.residuals @ basis)

    # What the fit leaves of each pair of patterns, and so each kind's expected chi-square.
    absorbed = scaled @ basis
    left = (scaled @ scaled.T).toarray()
    weight = 1 / (left.diagonal() + 1)
    left -= absorbed @ absorbed.T
    freedom = np.add.reduceat(weight * left.diagonal(), starts)
    excess = np.add.reduceat(weight * (scaled @ residuals) ** 2, starts) - freedom
    # Variances cannot be negative, so chance alone would widen every interval.
    excess -= BY_CHANCE * np.sqrt(2 * np.maximum(freedom, 0))
    left *= left
    expected = np.add.reduceat(weight[:, None] * np.add.reduceat(left, starts, axis=1), starts)

    variances = np.zeros(len(starts))
    if (seen := freedom > 0.5).any():
        spread = np.sqrt(freedom[seen])
        variances[seen] = nnls(expected[seen][:, seen] / spread[:, None], excess[seen] / spread)[0]
    variances[0] = max(variances[0], (UNSEEN_DEPARTURE / max(freedom[0], 1)) ** 2)
    deviations = np.repeat(np.sqrt(variances), np.diff([*starts, len(weight)]))
    departures = sparse.csr_array(patterns.multiply(deviations[:, None]))
    return Dispersion(departures, inflation_of(fit, departures))


def inflation_of(fit: JointFit, departures: sparse.csr_array) -> float:
    """How many times the departures multiply the variance of this fit's signal strength."""
    return float(1 + np.sum((departures @ (fit.slopes[0] * fit.influence)) ** 2))


def _patterns(grid: PooledCounts) -> tuple[sparse.csr_array, np.ndarray]:
    """One row a departure, and the row at which each kind starts."""
    region, period, stratum = (index.ravel() for index in np.indices(grid.cases.shape))
    _, periods, strata = grid.cases.shape
    year = np.unique(np.floor(grid.years), return_inverse=True)[1][period]
    level, drift = np.ones(len(region)), grid.time[period]
    kinds = [
        (region * periods + period, level),
        (region * (year.max() + 1) + year, level),
        (period, level),
        (year, level),
        (region * strata + stratum, level),
        (region, drift),
        (stratum, drift),
    ]
    starts = np.cumsum([0, *(codes.max() + 1 for codes, _ in kinds)])[:-1]
    rows = np.concatenate([codes + start for (codes, _), start in zip(kinds, starts, strict=True)])
    cells = np.tile(np.arange(len(region)), len(kinds))
    return sparse.csr_array((np.concatenate([load for _, load in kinds]), (rows, cells))), starts
