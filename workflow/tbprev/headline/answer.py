"""What the headline says of one set of cases."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["insufficient", "direct", "modelled", "range"]

LEAST_TESTED = 30
DIRECT_SHARE = 0.8
WIDEST_RATIO = 2.0


@dataclass(frozen=True)
class Answer:
    """Shares run from 0 to 1. A `range` has no estimate, and `insufficient` has no figure at all.

    `reason` says why this verdict was reached, and `advice` what would give a better one.
    """

    verdict: Verdict
    estimate: float | None
    lower: float | None
    upper: float | None
    reason: str
    advice: str = ""
