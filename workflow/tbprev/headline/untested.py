"""What a test would find among those now untested, by region and history, in the latest year."""

from functools import cached_property

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import ALL, Group
from tbprev.headline.assessment import Assessment
from tbprev.stats.grouping import combine, key_of
from tbprev.stats.intervals import median_and_ends


class UntestedGroups:
    """Draws are [group, draw], of the same posterior as the headline."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment, counts = assessment, assessment.counts
        period = key_of(counts.cells, "period")
        self.periods = _last_settled_year(period.levels, counts.provisional)
        rows = np.flatnonzero(np.isin(period.levels, self.periods)[period.codes])
        region, history = (key_of(counts.cells, key).take(rows) for key in ("region", "history"))
        group, example = combine([region, history], len(rows))
        members = np.split(rows[np.argsort(group, kind="stable")], np.bincount(group).cumsum()[:-1])
        self.regions = np.take(region.levels, region.codes[example]).tolist()
        self.histories = [
            Group("history", name).label if counts.has("history") else ALL
            for name in np.take(history.levels, history.codes[example])
        ]
        self.scopes = [
            counts.scope(Group("region", name), ALL, own)
            for name, own in zip(self.regions, members, strict=True)
        ]
        self._draws = assessment.draws(self.scopes)
        self._within_reach = self._draws.within_reach()
        self.testable = self._within_reach.sum(axis=1)

    @cached_property
    def risk(self) -> np.ndarray:
        """Of one of the untested who could be tested, picked at random."""
        return self._draws.risk(self._within_reach, self.assessment.posterior.selection.testable)

    def table(self) -> pd.DataFrame:
        risk, lower, upper = np.quantile(
            self.risk, median_and_ends(self.assessment.settings.confidence), axis=1
        )
        marginal = self._draws.risk(
            self._within_reach, self.assessment.posterior.selection.marginal
        )
        return pd.DataFrame(
            {
                "first_period": self.periods[0],
                "last_period": self.periods[-1],
                "region": self.regions,
                "group": self.histories,
                "basis": "estimate",
                "cases": [scope.cases for scope in self.scopes],
                "tested": [scope.tested for scope in self.scopes],
                "testable": self.testable,
                "risk": risk,
                "lower": lower,
                "upper": upper,
                "marginal_risk": np.median(marginal, axis=1),
            }
        )


def _last_settled_year(labels: list[str], provisional: tuple[str, ...]) -> list[str]:
    """Pending results would pass for untested cases, so provisional periods are left out."""
    if labels == [ALL]:
        return labels
    settled = [label for label in labels if label not in provisional] or labels
    return [
        label for label in settled if periods.midpoint(settled[-1]) - periods.midpoint(label) < 1
    ]
