"""The refit on the periods around each jump in testing, over which prevalence can drift little."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tbprev.headline.joint.design import Design
from tbprev.headline.joint.dispersion import inflation_of
from tbprev.headline.joint.fit import Likelihood
from tbprev.headline.joint.grid import PooledCounts
from tbprev.headline.joint.model import JointModel
from tbprev.headline.joint.profile import profile_likelihood

# A start is a jump between two periods of at least this much on the probit scale.
LEAST_JUMP = 0.2
MOST_STARTS_A_REGION = 3
YEARS_AROUND_A_START = 1.0
# In scaled deviance: chance explains a difference of up to 2.5 standard errors.
BY_CHANCE = 2.5**2


def disagreement_near_starts(model: JointModel) -> float | None:
    """By what share the refit would move the estimate, beyond chance. None without any start."""
    grid, fit = model.grid, model.central_fit
    problem = fit.problem
    window = _windows(grid, problem.shares.pool)
    if not window.any():
        return None

    _, period, stratum = (index.ravel() for index in np.indices(grid.cases.shape))
    window = np.repeat(window.ravel(), grid.cases.shape[2])
    columns = [np.ones(len(period)), np.eye(stratum.max() + 1)[stratum], grid.time[period]]
    local = replace(
        problem,
        design=Design(np.column_stack(columns), window),
        tested=problem.tested * (window > 0),
        resistant=problem.resistant * (window > 0),
    )
    likelihood = Likelihood(local, model.best.shape)
    first = likelihood.maximise(model.best.best.strength)
    reach = BY_CHANCE * inflation_of(first, model.dispersion.departures)
    refit = profile_likelihood(likelihood, first, reach)
    allowed = refit.strengths[refit.deviances <= refit.deviances.min() + reach]
    nearest = float(np.clip(fit.strength, allowed.min(), allowed.max()))
    if nearest == fit.strength:
        return 0.0
    moved = model.best.at(nearest)
    cases = grid.cases.ravel()
    return float(abs(cases @ moved.prevalence / (cases @ fit.prevalence) - 1))


def _windows(grid: PooledCounts, shares: np.ndarray) -> np.ndarray:
    """By region and period: the number of the start that it is near, or 0."""
    jumps = np.abs(np.diff(ndtri(shares), axis=1)) * grid.settled[1:]
    window = np.zeros(shares.shape, dtype=np.int64)
    for region, sizes in enumerate(jumps):
        for start in np.argsort(-sizes, kind="stable")[:MOST_STARTS_A_REGION]:
            near = np.abs(grid.years - grid.years[start : start + 2].mean()) <= YEARS_AROUND_A_START
            free = window[region] == 0
            if sizes[start] >= LEAST_JUMP and (near & free)[start : start + 2].all():
                window[region, near & free] = window.max() + 1
    return window
