"""The two figures that need no model: resistant over all cases, and over tested cases."""

from tbprev.config.estimation import IntervalConfig
from tbprev.counts import Counts, Scope
from tbprev.findings import Estimate, Findings
from tbprev.stats.intervals import binomial_interval

NOBODY_TESTED = "No case has a test result."


def estimate(counts: Counts, settings: IntervalConfig | None = None) -> Findings:
    """Methods `detected` and `crude`, each with an exact binomial interval."""
    confidence = (settings or IntervalConfig()).confidence
    scopes = counts.scopes
    return Findings(
        [_share("detected", scope, scope.cases, confidence) for scope in scopes]
        + [_share("crude", scope, scope.tested, confidence) for scope in scopes]
    )


def _share(method: str, scope: Scope, among: int, confidence: float) -> Estimate:
    if not scope.tested:
        return Estimate(method, scope, status="skipped", note=NOBODY_TESTED)
    lower, upper = binomial_interval(scope.resistant, among, confidence)
    return Estimate(method, scope, scope.resistant / among, float(lower), float(upper))
