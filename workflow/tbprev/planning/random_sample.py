"""A random sample of future patients who would go untested: which to advise, and what it buys.

Sputum turns negative within weeks of treatment, so past patients cannot be sampled. Each result
that a sample might give reweights the headline's draws, in a year like the latest.
"""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import xlog1py, xlogy

from tbprev import periods
from tbprev.config.evidence import RandomSample, SampleResult
from tbprev.counts import ALL, Group, Scope
from tbprev.headline.assessment import Assessment
from tbprev.headline.posterior import generator
from tbprev.headline.samples import of_totals
from tbprev.headline.untested import UntestedGroups
from tbprev.planning.figures import Figure
from tbprev.stats.intervals import median_and_ends, weighted_quantiles
from tbprev.storage import Tables

ASSURANCE = 0.95  # the chance that the advised sample gives the promised width
SMALLEST_SAMPLE = 30
NARROWED_TO = 0.6  # by default, of the interval's width on the log scale
RESULTS_TRIED = 41
# One in so many, for so many months, from the smallest sample up.
SCHEMES = [(k, 6) for k in (1000, 500, 200, 100, 50, 30, 20, 15, 10, 7, 5, 4, 3)]
SCHEMES += [(k, 12) for k in (5, 4, 3, 2, 1)]


def tables(
    assessment: Assessment, untested: UntestedGroups | None, given: RandomSample | None
) -> Tables:
    """The advice, if the latest year's verdict is `range` or a sample was asked for."""
    counts, confidence = assessment.counts, assessment.settings.confidence
    result, wanted = (given.result, given.wanted_width) if given else (None, None)
    found = {}
    of_untested = (
        result and result.outcome == counts.outcome and given and given.drawn_from != "all"
    )
    if result and of_untested and not (sample := of_totals(counts, result)).years_after:
        found["random_sample_result"] = pd.DataFrame([_by_itself(sample.scope, result, confidence)])
    latest = counts.select(Group(), counts.latest_year)
    due = wanted or given == RandomSample() or assessment.answers([latest])[0].verdict == "range"
    if (
        untested
        and due
        and (row := _advice(assessment.shares([latest])[0], untested, wanted, confidence))
    ):
        found["random_sample"] = pd.DataFrame([row])
    return found


def _advice(
    shares: np.ndarray, untested: UntestedGroups, wanted: float | None, confidence: float
) -> dict[str, Any]:
    a_year = untested.testable.sum()
    if untested.periods != [ALL]:
        a_year *= periods.PERIODS_A_YEAR[periods.length_of(untested.periods[0])] / len(
            untested.periods
        )
    if a_year < 1:
        return {}
    risk = untested.testable @ untested.risk / untested.testable.sum()
    tails = median_and_ends(confidence)[1:]
    lower, upper = np.quantile(shares, tails)
    sizes = {scheme: round(a_year * scheme[1] / 12 / scheme[0]) for scheme in SCHEMES}
    for one_in, months in [s for s in SCHEMES if sizes[s] >= SMALLEST_SAMPLE] or SCHEMES[-1:]:
        lowers, uppers = _intervals_after(sizes[one_in, months], shares, risk, tails).T
        promised, ratio = np.quantile(uppers - lowers, ASSURANCE), np.median(uppers / lowers)
        if reached := promised <= wanted if wanted else ratio <= (upper / lower) ** NARROWED_TO:
            break
    return {
        "present_width": upper - lower,
        "wanted_width": wanted or promised,
        "highest_risk": np.quantile(risk, tails[1]),
        "untested": round(a_year),
        "sample": sizes[one_in, months],
        "promised_width": promised,
        "reachable": bool(reached or not wanted),
        "one_in": one_in,
        "months": months,
        "present_ratio": upper / lower,
        "typical_ratio": ratio,
    }


def _intervals_after(
    size: int, shares: np.ndarray, risk: np.ndarray, tails: list[float]
) -> np.ndarray:
    """[result, end]: after each of a range of equally likely results."""
    possible = generator("sample").binomial(size, risk)
    found = np.quantile(possible, (np.arange(RESULTS_TRIED) + 0.5) / RESULTS_TRIED)[:, None]
    log_likelihood = xlogy(found, risk) + xlog1py(size - found, -risk)
    weights = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    return weighted_quantiles(shares, weights, tails)


def _by_itself(scope: Scope, result: SampleResult, confidence: float) -> dict[str, Any]:
    """The two-phase estimate, which needs no model of who is tested:

    share resistant = (resistant found + untested × the sample's share resistant) / cases
    """
    untested, found = scope.cases - scope.tested, scope.resistant
    if result.in_records:
        untested, found = untested + result.tested, found - result.resistant
    sample = Figure.binomial(result.resistant, result.tested, confidence)
    whole = Figure.binomial(found + untested * sample.estimate, scope.cases, confidence)
    weight = untested / scope.cases * math.sqrt(1 - result.tested / untested)
    below = math.hypot(whole.estimate - whole.lower, weight * (sample.estimate - sample.lower))
    above = math.hypot(whole.upper - whole.estimate, weight * (sample.upper - sample.estimate))
    figure = Figure(whole.estimate, max(whole.estimate - below, 0), min(whole.estimate + above, 1))
    return {"sample": result.tested, "sample_resistant": result.resistant} | asdict(figure)
