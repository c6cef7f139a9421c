"""What a test would find among those now untested, by region and history, in the latest year."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from tbprev import periods
from tbprev.counts import ALL, TALLIES, Counts
from tbprev.headline.joint.fit import JointFit
from tbprev.headline.joint.model import JointModel
from tbprev.headline.joint.prevalence import LEAST_GAP_ERROR
from tbprev.stats.grouping import combine, key_of

# Before its own results are seen, a group's risk is this far from the model's, in log odds.
GROUP_SPREAD = 0.15
POOLED_REGION_SPREAD = 0.7


def untested_risk(model: JointModel, counts: Counts, identified: bool) -> pd.DataFrame:
    """One row a group; two, for the ends of the range, where the model is not identified."""
    groups = _Groups(model, counts)
    if identified:
        fit = model.central_fit
        # No shape is exactly right, and the risk of the untested is what that affects.
        ends = model.interval(groups.log_odds, np.hypot(groups.error(fit), LEAST_GAP_ERROR))
        return groups.table("estimate", fit, *ends)
    threshold = model.profiles[0]
    weakest = threshold.best if model.tested_less else model.without_signal
    parts = []
    for basis, fit in (("lower_end", threshold.fits[-1]), ("upper_end", weakest)):
        centre, margin = groups.log_odds(fit), model.z * groups.error(fit)
        parts.append(groups.table(basis, fit, centre - margin, centre + margin))
    return pd.concat(parts, ignore_index=True)


class _Groups:
    """A part is the cases of one group in one cell of the grid."""

    def __init__(self, model: JointModel, counts: Counts) -> None:
        self.model, grid = model, model.grid
        period = key_of(counts.cells, "period")
        latest = _latest_year(period.levels, counts.provisional)
        rows = np.flatnonzero(np.isin(period.levels, latest)[period.codes])
        region, history = (key_of(counts.cells, key).take(rows) for key in ("region", "history"))
        group, example = combine([region, history], len(rows))
        names = [f"history={name}" if counts.has("history") else ALL for name in history.levels]
        self.labels = pd.DataFrame(
            {
                "first_period": latest[0],
                "last_period": latest[-1],
                "region": np.take(region.levels, region.codes[example]),
                "group": np.take(names, history.codes[example]),
            }
        )
        self.tallies = {
            name: np.bincount(group, tally).astype(np.int64)
            for name, tally in zip(TALLIES[:2], grid.tallies[rows].T, strict=False)
        }
        keys, part = np.unique(group * grid.cases.size + grid.place[rows], return_inverse=True)
        self.group, self.cell = np.divmod(keys, grid.cases.size)
        self.cases, self.tested, self.resistant = (
            np.bincount(part, tally) for tally in grid.tallies[rows].T * grid.testable[rows]
        )
        # A group with nobody left to test still gets the risk that such a case would have.
        self.untested = self.cases - self.tested + 1e-9
        strays = self._mean(model.dispersion.by_cell) + GROUP_SPREAD**2
        self.strays = strays + POOLED_REGION_SPREAD**2 * grid.shares_region[rows[example]]

    def table(
        self, basis: str, fit: JointFit, lower: np.ndarray, upper: np.ndarray
    ) -> pd.DataFrame:
        reachable = self._sum(self.cases * fit.likelihood.ceiling[self.cell] - self.tested)
        log_odds = self.log_odds(fit)
        by_rank = fit.likelihood.shape.mechanism == "threshold"
        marginal = self._own(fit, fit.response.at_margin) if by_rank else log_odds
        figures = {"risk": log_odds, "lower": lower, "upper": upper, "marginal_risk": marginal}
        return self.labels.assign(
            basis=basis,
            **self.tallies,
            testable=np.maximum(reachable, 0),
            **{name: expit(values) for name, values in figures.items()},
        )

    def log_odds(self, fit: JointFit) -> np.ndarray:
        passed_over = (1 - fit.response.if_resistant) / (1 - fit.likelihood.share)
        return self._own(fit, fit.prevalence * passed_over)

    def error(self, fit: JointFit) -> np.ndarray:
        """From the fitted coefficients and the group's own departure from the model."""
        weights = np.zeros((len(fit.prevalence), len(self.labels)))
        weights[self.cell, self.group] = self.untested / self._sum(self.untested)[self.group]
        gradient = np.vstack([fit.problem.design.sums(weights), np.zeros(len(self.labels))])
        fitted = np.sum(gradient * np.linalg.solve(fit.information, gradient), axis=0)
        return np.sqrt(fitted + 1 / (1 / self.strays + self._expected(fit)))

    def _own(self, fit: JointFit, risk: np.ndarray) -> np.ndarray:
        """Log odds of a positive result, moved by the group's results as far as they warrant."""
        prior = 1 / self.strays
        surplus = (self._sum(self.resistant) + prior) / (self._expected(fit) + prior)
        return logit(self._mean(fit.problem.as_called(risk))) + np.log(surplus)

    def _expected(self, fit: JointFit) -> np.ndarray:
        return self._sum(self.tested * fit.called[self.cell])

    def _mean(self, by_cell: np.ndarray) -> np.ndarray:
        return self._sum(self.untested * by_cell[self.cell]) / self._sum(self.untested)

    def _sum(self, by_part: np.ndarray) -> np.ndarray:
        return np.bincount(self.group, by_part)


def _latest_year(labels: list[str], provisional: tuple[str, ...]) -> list[str]:
    """Pending results would pass for untested cases, so provisional periods are left out."""
    if labels == [ALL]:
        return labels
    settled = [label for label in labels if label not in provisional] or labels
    return [
        label for label in settled if periods.midpoint(settled[-1]) - periods.midpoint(label) < 1
    ]
