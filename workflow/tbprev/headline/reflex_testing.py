"""Headlines for an outcome whose second drug is tested according to the first one's result."""

import math

from tbprev.counts import Counts, Scope
from tbprev.findings import Estimate
from tbprev.headline import reasons
from tbprev.headline.answer import LEAST_TESTED, WIDEST_RATIO, Answer
from tbprev.headline.verdicts import Assessment
from tbprev.stats.intervals import binomial_interval


def in_two_steps(scopes: list[Scope], first: Assessment, second: Assessment) -> list[Answer]:
    """The first drug's headline, times the weighted share of its cases resistant to the second."""
    answers = {(s.group, s.period): a for s, a in zip(first.scopes, first.answers, strict=True)}
    shares = {(s.group, s.period): w for s, w in zip(second.scopes, second.weighted, strict=True)}
    return [_product(answers[s.group, s.period], shares.get((s.group, s.period))) for s in scopes]


def without_assumptions(counts: Counts, scope: Scope, confidence: float) -> Answer:
    """Where nothing mends the bias, the untested may all be resistant, or none of them."""
    obstacle = reasons.BIASED_TESTING
    if scope.tested < LEAST_TESTED:
        return Answer("insufficient", None, None, None, reasons.TOO_FEW.reason, obstacle.advice)
    ends = [scope.resistant, scope.resistant + scope.cases - scope.tested]
    lower, upper = binomial_interval(ends, scope.cases, confidence)
    reason = f"{counts.caveat} {obstacle.reason}"
    return Answer("range", None, float(lower[0]), float(upper[1]), reason, obstacle.advice)


def _product(first: Answer, second: Estimate | None) -> Answer:
    if first.lower is None or first.upper is None:
        return first
    obstacle = reasons.FEW_IN_SECOND_STEP
    if second is None or second.estimate is None or second.lower is None or second.upper is None:
        reason = f"{reasons.IN_STEPS} {obstacle.reason}"
        return Answer("range", None, 0.0, first.upper, reason, obstacle.advice)

    lower, upper = first.lower * second.lower, first.upper * second.upper
    reason = f"{reasons.IN_STEPS} {first.reason}"
    if first.estimate is None:
        return Answer("range", None, lower, upper, reason, first.advice)
    estimate = first.estimate * second.estimate
    if lower > 0:
        # The two shares err independently, so their relative errors add in quadrature.
        below = math.log(first.lower / first.estimate), math.log(second.lower / second.estimate)
        above = math.log(first.upper / first.estimate), math.log(second.upper / second.estimate)
        lower = estimate / math.exp(math.hypot(*below))
        upper = min(estimate * math.exp(math.hypot(*above)), first.upper)
    if second.scope.tested >= LEAST_TESTED:
        if first.verdict == "direct" or upper <= WIDEST_RATIO * lower:
            return Answer(first.verdict, estimate, lower, upper, reason)
        obstacle = reasons.WIDE_PRODUCT
    return Answer(
        "range", None, lower, upper, f"{reasons.IN_STEPS} {obstacle.reason}", obstacle.advice
    )
