"""The selection model's rows of estimates.csv, and all its fits side by side."""

from collections.abc import Iterator
from itertools import product
from typing import get_args

import numpy as np

from tbprev.config.estimation import Link, SelectionConfig, Trend
from tbprev.counts import ALL, Counts, Scope
from tbprev.estimators.result import Estimate, Findings
from tbprev.estimators.selection import tables
from tbprev.estimators.selection.attempts import GMM, METHODS, Attempt, Fitter
from tbprev.estimators.selection.summary import overall_prevalence, prevalence_intervals

HISTORIES = ("history=new", "history=previous")
NOT_FITTED = "The model is fitted to all, new and previously treated cases only."
CONSTANT = "The model holds prevalence constant; `selection.trend` lets it change over time."


def estimate(counts: Counts, settings: SelectionConfig | None = None) -> Findings:
    """Methods `selection_ml` and `selection_gmm` as configured, and tables of the alternatives."""
    settings = settings or SelectionConfig()
    scopes = [counts.scopes[0], *(scope for scope in counts.scopes if scope.group in HISTORIES)]
    fitters = [Fitter(counts, scope, settings) for scope in scopes]
    attempts = [attempt for fitter in fitters for attempt in _alternatives(fitter)]
    rows = [
        row
        for method in METHODS
        for row in _rows(counts, method, [a for a in attempts if a.configured], settings.confidence)
    ]
    return Findings(rows, tables.all_tables(counts, fitters, attempts, settings))


def configured_rows(counts: Counts, settings: SelectionConfig | None = None) -> list[Estimate]:
    """Only the configured ML and GMM fits, on all cases."""
    settings = settings or SelectionConfig()
    fitter = Fitter(counts, counts.scopes[0], settings)
    return [_row(fitter.attempt(method), settings.confidence) for method in METHODS]


def _alternatives(fitter: Fitter) -> Iterator[Attempt]:
    errors = ["plain", "clustered"] if fitter.can_cluster else ["plain"]
    (other_link,) = set(get_args(Link)) - {fitter.settings.selection.link}
    for method, trend in product(METHODS, get_args(Trend)):
        by_policies = method == GMM and fitter.settings.policies
        instruments = ["periods", "policies"] if by_policies else ["periods"]
        for chosen, kind in product(instruments, errors):
            yield fitter.attempt(method, trend=trend, instruments=chosen, errors=kind)
        # The link shapes only the trend, so a constant needs no second one.
        if trend != "constant" and fitter.scope.group == ALL:
            yield fitter.attempt(method, trend=trend, link=other_link)


def _rows(
    counts: Counts, method: str, attempts: list[Attempt], confidence: float
) -> list[Estimate]:
    attempts = [attempt for attempt in attempts if attempt.method == method]
    found = [_row(attempt, confidence) for attempt in attempts]
    found += _rows_over_time(counts, attempts[0], confidence)
    by_scope = {row.scope: row for row in found}
    return [
        by_scope.get(scope) or Estimate(method, scope, status="skipped", note=NOT_FITTED)
        for scope in counts.scopes
    ]


def _row(attempt: Attempt, confidence: float) -> Estimate:
    numbers = overall_prevalence(attempt.fit, confidence) if attempt.fit else [np.nan] * 3
    return _estimate(attempt, attempt.scope, numbers)


def _rows_over_time(counts: Counts, attempt: Attempt, confidence: float) -> list[Estimate]:
    scopes = [scope for scope in counts.scopes if scope.period != ALL]
    if attempt.fit is None or attempt.specification.trend == "constant":
        why = CONSTANT if attempt.fit else attempt.note
        return [Estimate(attempt.method, scope, status="skipped", note=why) for scope in scopes]
    labels = attempt.fit.model.pools.periods
    spans = np.array([[label.startswith(scope.period) for label in labels] for scope in scopes])
    numbers = prevalence_intervals(attempt.fit, spans, confidence).tolist()
    return [_estimate(attempt, *pair) for pair in zip(scopes, numbers, strict=True)]


def _estimate(attempt: Attempt, scope: Scope, numbers: list[float]) -> Estimate:
    share, lower, upper = (None if np.isnan(number) else number for number in numbers)
    return Estimate(attempt.method, scope, share, lower, upper, attempt.status, attempt.note)
