"""A survey or a random sample, as a binomial result that the posterior can predict."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import expit, logit

from tbprev import periods, priors
from tbprev.config.evidence import OutsideSurvey
from tbprev.counts import ALL, Counts, Group, Scope
from tbprev.errors import InputError
from tbprev.headline.posterior import Calls, Posterior, generator
from tbprev.headline.scope_draws import ScopeDraws
from tbprev.stats.intervals import critical_value

MOST_YEARS_AWAY = 5


@dataclass(frozen=True, eq=False)
class Evidence:
    """A survey's tallies are effective ones: those of a simple random sample as precise."""

    name: str
    kind: Literal["survey", "sample", "sampled_records"]
    period: str
    scope: Scope  # the nearest cases in the records
    tested: float
    resistant: float
    years_after: float = 0  # than those cases
    from_all: float = 1  # the chance that it is of all cases, and not of the untested alone

    def predicted(self, posterior: Posterior, counts: Counts) -> np.ndarray:
        """By draw: the share that it should find."""
        if self.kind == "survey":  # Its laboratory is taken for the reference.
            posterior = replace(posterior, calls=Calls())
        draws, rng = ScopeDraws(posterior, counts, [self.scope]), generator(self.name + self.period)
        cases = draws.testable + 1e-9 * draws.untestable
        (shares,) = draws.risk(cases)
        if self.from_all < 1:
            among = draws.within_reach() if self.kind == "sample" else cases
            (untested,) = draws.risk(among, posterior.selection.testable)
            shares = np.where(rng.random(len(shares)) < self.from_all, shares, untested)
        years = self.years_after
        sd = np.sqrt((priors.SLOPE.sd * years) ** 2 + priors.WALK.mean**2 * abs(years))
        drift = rng.normal(priors.SLOPE.mean * years, sd, len(shares))
        return expit(logit(shares.clip(1e-9, 1 - 1e-9)) + drift)


def of_survey(survey: OutsideSurvey, counts: Counts) -> Evidence:
    assert survey.lower is not None and survey.upper is not None
    share, z = survey.estimate, critical_value(0.95)
    if survey.lower > 0 and survey.upper < 1:
        se = (logit(survey.upper) - logit(survey.lower)) / (2 * z)
        tested = 1 / (se**2 * share * (1 - share))
    else:  # The size at which Wilson's interval reaches the end that says something.
        end = survey.lower or survey.upper
        tested = z**2 * end * (1 - end) / max((end - share) ** 2, 1e-6)
    what = f"The survey `{survey.name}`"
    scope, years = nearest_cases(counts, Group.parse(survey.group), survey.period, what)
    return Evidence(survey.name, "survey", survey.period, scope, tested, share * tested, years)


def nearest_cases(counts: Counts, group: Group, period: str, what: str) -> tuple[Scope, float]:
    """The group's cases of that period, or of the nearest year, and the years from those."""
    if not counts.select(group, ALL).cases:
        raise InputError(
            f"{what} is of `{group.label}`, but the records have no such case. Name their "
            "column under `columns.history`, or give the figure for all cases."
        )
    for span in (period, periods.year_of(period)) if counts.years else (ALL,):
        if (scope := counts.select(group, span)).cases:
            return scope, 0
    years = [year for year in counts.years if counts.select(group, year).cases]
    gaps = {year: periods.midpoint(period) - periods.midpoint(year) for year in years}
    nearest = min(years, key=lambda year: abs(gaps[year]))
    if abs(gaps[nearest]) > MOST_YEARS_AWAY:
        raise InputError(
            f"{what} is of {period}, more than {MOST_YEARS_AWAY} years from the nearest records, "
            f"of {nearest}. Check its `period`, or leave it unused."
        )
    return counts.select(group, nearest), gaps[nearest]
