"""The selection model's rows of estimates.csv, and all its fits side by side."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from tbprev.config.estimation import Errors, Instruments, SelectionConfig, Trend
from tbprev.counts import ALL, Counts, Scope
from tbprev.estimators.result import Estimate, Findings
from tbprev.estimators.selection import tables
from tbprev.estimators.selection.attempts import METHODS, Attempt, Fitter
from tbprev.estimators.selection.summary import overall_prevalence, prevalence_intervals

HISTORIES = ("history=new", "history=previous")


def estimate(counts: Counts, settings: SelectionConfig | None = None) -> Findings:
    """Methods `selection_ml` and `selection_gmm` as configured, and tables of the alternatives."""
    settings = settings or SelectionConfig()
    scopes = [counts.scopes[0], *(scope for scope in counts.scopes if scope.group in HISTORIES)]
    fitters = [Fitter(counts, scope, settings) for scope in scopes]
    attempts = [attempt for fitter in fitters for attempt in _alternatives(fitter)]
    configured = [attempt for attempt in attempts if attempt.configured]
    rows = [_row(attempt, settings.confidence) for attempt in configured]
    for attempt in configured[: len(METHODS)]:
        rows += _rows_over_time(counts, attempt, settings.confidence)
    return Findings(rows, tables.all_tables(counts, fitters, attempts, settings))


def configured_rows(counts: Counts, settings: SelectionConfig | None = None) -> list[Estimate]:
    """Only the configured ML and GMM fits, on all cases."""
    settings = settings or SelectionConfig()
    fitter = Fitter(counts, counts.scopes[0], settings)
    return [_row(fitter.attempt(method), settings.confidence) for method in METHODS]


def _alternatives(fitter: Fitter) -> Iterator[Attempt]:
    instruments: list[Instruments] = ["periods"]
    if fitter.settings.policies:
        instruments.append("policies")
    errors: list[Errors] = ["plain", "clustered"] if fitter.can_cluster else ["plain"]
    for method in METHODS:
        for trend in get_args(Trend):
            for chosen in instruments if method == "selection_gmm" else instruments[:1]:
                for kind in errors:
                    yield fitter.attempt(method, trend, chosen, kind)


def _row(attempt: Attempt, confidence: float) -> Estimate:
    numbers = overall_prevalence(attempt.fit, confidence) if attempt.fit else [np.nan] * 3
    return _estimate(attempt, attempt.scope, numbers)


def _rows_over_time(counts: Counts, attempt: Attempt, confidence: float) -> list[Estimate]:
    """A constant prevalence has nothing to say of one year rather than another."""
    scopes = [scope for scope in counts.scopes if scope.period != ALL]
    if attempt.fit is None or attempt.trend == "constant":
        return []
    labels = attempt.fit.model.pools.periods
    spans = np.array([[label.startswith(scope.period) for label in labels] for scope in scopes])
    numbers = prevalence_intervals(attempt.fit, spans, confidence).tolist()
    return [_estimate(attempt, *pair) for pair in zip(scopes, numbers, strict=True)]


def _estimate(attempt: Attempt, scope: Scope, numbers: list[float]) -> Estimate:
    share, lower, upper = (None if np.isnan(number) else number for number in numbers)
    return Estimate(attempt.method, scope, share, lower, upper, attempt.status, attempt.note)
