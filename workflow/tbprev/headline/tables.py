"""The headline of every group and year, and what it rests on."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tbprev import periods, priors
from tbprev.counts import ALL, TALLIES, WHO, Group, Scope
from tbprev.grid import scope_table
from tbprev.headline.accuracy import corrected
from tbprev.headline.assessment import Assessment
from tbprev.stats.intervals import median_and_ends, weighted_quantiles
from tbprev.storage import Tables

_ANSWER = ["verdict", "estimate", "lower", "upper", "reason", "advice"]
_MISSED = ["missed", "missed_lower", "missed_upper"]
_CORRECTED = ["corrected", "corrected_lower", "corrected_upper"]
_CENTRAL = ["central", "lower_80", "upper_80"]
_TREND = [
    "first_year",
    "last_year",
    "direction",
    "yearly_change",
    "lower",
    "upper",
    "chance_rising",
]


def headline_tables(assessment: Assessment) -> Tables:
    counts = assessment.counts
    scopes = [scope for scope in counts.scopes if not periods.is_part_of_year(scope.period)]
    scopes += [counts.select(group, ALL) for group in counts.groups if group.by == "confirmed"]
    crossed = [
        counts.select(group, year)
        for group in counts.groups
        if group.by in ("history", WHO)
        for year in counts.years or [ALL]
    ]
    tables = {"headlines": _headlines(assessment, scopes), "headline_basis": _basis(assessment)}
    if crossed := [scope for scope in crossed if scope.cases]:
        tables["headlines_by_year"] = _headlines(assessment, crossed)
    return tables


def _headlines(assessment: Assessment, scopes: Sequence[Scope]) -> pd.DataFrame:
    answers, settings = assessment.answers(scopes), assessment.settings
    table = scope_table(scopes)
    for name in (*_ANSWER, *_CENTRAL):
        table[name] = [getattr(answer, name) for answer in answers]
    table[_MISSED] = math.nan
    if assessment.sufficient:
        table[_MISSED] = np.quantile(
            assessment.missed(scopes), median_and_ends(settings.confidence), axis=1
        ).T
    accuracy = settings.test_accuracy.get(assessment.counts.outcome)
    if assessment.assays.differ:  # The headline is corrected already.
        accuracy = None
    table[_CORRECTED] = np.array([corrected(answer, accuracy) for answer in answers], float)
    table = table.astype(dict.fromkeys(["estimate", "lower", "upper", *_CENTRAL], float))
    return table[["group", "period", *_ANSWER, *TALLIES, *_MISSED, *_CORRECTED, *_CENTRAL]]


def _basis(assessment: Assessment) -> pd.DataFrame:
    counts, known = assessment.counts, assessment.sufficient
    trend = assessment.trend if known else None
    row: dict[str, object] = {
        "latest_period": counts.latest_year,
        "own_share": assessment.own_share if known else math.nan,
        **dict(
            zip(("if_no_signal", "if_strong_signal"), _under_other_priors(assessment), strict=True)
        ),
        "trend": trend.sentence if trend else "",
    }
    for position, name in enumerate(_TREND):
        row[f"trend_{name}"] = getattr(trend, name) if trend else "" if position < 3 else math.nan
    return pd.DataFrame([row])


def _under_other_priors(assessment: Assessment) -> list[float]:
    """The latest year's figure, had the prior on β another mean."""
    if not assessment.has_model or assessment.signal is priors.NO_SIGNAL:
        return [math.nan] * len(priors.OTHER_SIGNAL_MEANS)
    counts, signal = assessment.counts, assessment.signal
    (shares,) = assessment.shares([counts.select(Group(), counts.latest_year)])
    strength = assessment.posterior.strengths[assessment.posterior.candidate]
    return [
        float(
            weighted_quantiles(
                shares, np.exp(strength * (mean - signal.mean) / signal.sd**2), [0.5]
            )[0]
        )
        for mean in priors.OTHER_SIGNAL_MEANS
    ]
