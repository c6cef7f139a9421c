"""Whether resistance is rising, from the same draws as the years' figures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tbprev.counts import Scope

CLEAR, LIKELY = 0.975, 0.9


@dataclass(frozen=True)
class RecentTrend:
    """The yearly change is relative: 0.05 is a share that grows by a twentieth of itself."""

    first_year: str
    last_year: str
    yearly_change: float
    lower: float
    upper: float
    chance_rising: float

    @property
    def direction(self) -> str:
        if max(self.chance_rising, 1 - self.chance_rising) < LIKELY:
            return "unclear"
        return "rising" if self.chance_rising > 0.5 else "falling"

    @property
    def sentence(self) -> str:
        span = f"from {self.first_year} to {self.last_year}"
        if self.direction == "unclear":
            return (
                f"Resistance shows no clear rise or fall {span}. The data allow anything from "
                f"a relative fall of {-self.lower:.0%} a year to a rise of {self.upper:.0%}."
            )
        probably = "probably " * (max(self.chance_rising, 1 - self.chance_rising) < CLEAR)
        return (
            f"Resistance is {probably}{self.direction}: {span}, by a relative "
            f"{abs(self.yearly_change):.0%} a year."
        )


def recent_trend(years: Sequence[Scope], shares: np.ndarray) -> RecentTrend:
    """The slope of each draw's log shares [year, draw] on the year."""
    slopes = np.polyfit([int(year.period) for year in years], np.log(shares), 1)[0]
    change, lower, upper = np.expm1(np.quantile(slopes, [0.5, 0.025, 0.975])).tolist()
    rising = float(np.mean(slopes > 0))
    return RecentTrend(years[0].period, years[-1].period, change, lower, upper, rising)
