"""The selection model's rows of estimates.csv, and all its fits side by side."""

from collections.abc import Iterator
from itertools import product
from typing import get_args

import numpy as np

from tbprev.config.estimation import Link, SelectionConfig, Trend
from tbprev.counts import ALL, Counts, Scope
from tbprev.estimators.selection import tables
from tbprev.estimators.selection.specifications import (
    GMM,
    SELECTION_METHODS,
    FittedSpecification,
    Fitter,
)
from tbprev.estimators.selection.summary import overall_interval, prevalence_intervals
from tbprev.findings import Estimate, Findings

HISTORIES = ("history=new", "history=previous")
NOT_FITTED = "The model is fitted to all, new and previously treated cases only."
CONSTANT = "The model holds prevalence constant; `selection.trend` lets it change over time."


def estimate(counts: Counts, settings: SelectionConfig | None = None) -> Findings:
    """Methods `selection_ml` and `selection_gmm` as configured, and tables of every fit."""
    settings = settings or SelectionConfig()
    scopes = [counts.scopes[0], *(scope for scope in counts.scopes if scope.group in HISTORIES)]
    fitters = [Fitter(counts, scope, settings) for scope in scopes]
    specifications = [specified for fitter in fitters for specified in _specifications(fitter)]
    configured = [specified for specified in specifications if specified.configured]
    rows = [
        row
        for method in SELECTION_METHODS
        for row in _rows(counts, method, configured, settings.confidence)
    ]
    return Findings(rows, tables.all_tables(counts, fitters, specifications, settings))


def _specifications(fitter: Fitter) -> Iterator[FittedSpecification]:
    errors = ["plain", "clustered"] if fitter.can_cluster else ["plain"]
    (other_link,) = set(get_args(Link)) - {fitter.settings.selection.link}
    for method, trend in product(SELECTION_METHODS, get_args(Trend)):
        by_policies = method == GMM and fitter.settings.policies
        instruments = ["periods", "policies"] if by_policies else ["periods"]
        for chosen, kind in product(instruments, errors):
            yield fitter.fit(method, trend=trend, instruments=chosen, errors=kind)
        # The link shapes only the trend, so a constant needs no second one.
        if trend != "constant" and fitter.scope.group == ALL:
            yield fitter.fit(method, trend=trend, link=other_link)


def _rows(
    counts: Counts, method: str, specifications: list[FittedSpecification], confidence: float
) -> list[Estimate]:
    specifications = [specified for specified in specifications if specified.method == method]
    found = [_row(specified, confidence) for specified in specifications]
    found += _rows_over_time(counts, specifications[0], confidence)
    by_scope = {row.scope: row for row in found}
    return [
        by_scope.get(scope) or Estimate(method, scope, status="skipped", note=NOT_FITTED)
        for scope in counts.scopes
    ]


def _row(specified: FittedSpecification, confidence: float) -> Estimate:
    numbers = overall_interval(specified.fit, confidence) if specified.fit else [np.nan] * 3
    return _estimate(specified, specified.scope, numbers)


def _rows_over_time(
    counts: Counts, specified: FittedSpecification, confidence: float
) -> list[Estimate]:
    scopes = [scope for scope in counts.scopes if scope.period != ALL]
    if specified.fit is None or specified.specification.trend == "constant":
        why = CONSTANT if specified.fit else specified.note
        return [Estimate(specified.method, scope, status="skipped", note=why) for scope in scopes]
    labels = specified.fit.model.pools.periods
    spans = np.array([[label.startswith(scope.period) for label in labels] for scope in scopes])
    numbers = prevalence_intervals(specified.fit, spans, confidence).tolist()
    return [_estimate(specified, *pair) for pair in zip(scopes, numbers, strict=True)]


def _estimate(specified: FittedSpecification, scope: Scope, numbers: list[float]) -> Estimate:
    share, lower, upper = (None if np.isnan(number) else number for number in numbers)
    return Estimate(specified.method, scope, share, lower, upper, specified.status, specified.note)
