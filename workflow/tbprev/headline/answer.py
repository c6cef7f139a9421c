"""What the headline says of one set of cases."""

from dataclasses import dataclass, field
from typing import Literal

Verdict = Literal["insufficient", "direct", "modelled", "range"]

LEAST_OWN_SHARE = 0.5
WIDEST_RATIO = 2.0


@dataclass(frozen=True)
class Answer:
    """Shares run from 0 to 1. `central` is the posterior median, unless too few were tested.

    `estimate` repeats it where the verdict is `direct` or `modelled`. `reason` says how much of
    the figure comes from the programme's own data, and `advice` what would firm it up. `trend`
    says whether resistance is rising. An answer for all years holds the `latest` year's too.
    """

    verdict: Verdict
    estimate: float | None
    lower: float | None
    upper: float | None
    reason: str
    advice: str = ""
    central: float | None = None
    lower_80: float | None = None
    upper_80: float | None = None
    period: str = "all"
    warnings: list[str] = field(default_factory=list, hash=False)
    trend: str = ""
    latest: "Answer | None" = None
