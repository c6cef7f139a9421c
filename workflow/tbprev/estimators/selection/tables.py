"""The selection model's own tables."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from tbprev.config.estimation import SelectionConfig
from tbprev.counts import Counts
from tbprev.estimators.intervals import ratio
from tbprev.estimators.selection import regression, summary
from tbprev.estimators.selection.attempts import GMM, Attempt, Fitter
from tbprev.estimators.selection.checks import check_rows
from tbprev.estimators.selection.curve import curve
from tbprev.estimators.selection.faults import has_enough_data
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit

Row = dict[str, object]

_FIT_NUMBERS = [
    *("estimate", "lower", "upper", "signal_strength", "signal_lower", "signal_upper"),
    *("missed_share", "hansen_j", "hansen_df", "hansen_p", "r2_variance", "r2_correlation"),
]
_CURVE_NUMBERS = ["testing_share", "average", "marginal", "share_detected"]
_MODEL_SHARES = np.arange(1, 101) / 100
_SMOOTH_POINTS = 40


def all_tables(
    counts: Counts, fitters: list[Fitter], attempts: list[Attempt], settings: SelectionConfig
) -> dict[str, pd.DataFrame]:
    """Tables with no rows are left out."""
    confidence = settings.confidence
    surveys = [
        s.model_dump(exclude={"outcome"}) for s in settings.surveys if s.outcome == counts.outcome
    ]
    tables = {
        "selection_fits": pd.DataFrame(_fit_row(attempt, confidence) for attempt in attempts),
        "selection_coefficients": pd.DataFrame(_coefficients(attempts)),
        "selection_trend": _stacked(_trends(counts, attempts, confidence)),
        "efficiency_curves": _stacked(part for f in fitters for part in _curves(f, attempts)),
        "selection_checks": pd.DataFrame(check_rows(fitters, attempts, confidence)),
        "outside_surveys": pd.DataFrame(
            surveys, columns=["name", "group", "period", "estimate", "lower", "upper"]
        ).astype({"lower": float, "upper": float}),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _stacked(parts: Iterable[Row]) -> pd.DataFrame:
    """Each part has the same columns, as arrays or as one value for all its rows."""
    columns: dict[str, list[np.ndarray]] = {}
    for part in parts:
        for name, values in zip(
            part, np.broadcast_arrays(*map(np.asarray, part.values())), strict=True
        ):
            columns.setdefault(name, []).append(values)
    return pd.DataFrame({name: np.concatenate(values) for name, values in columns.items()})


def _labels(attempt: Attempt) -> Row:
    return {
        "group": attempt.scope.group,
        "method": attempt.method,
        **attempt.specification.model_dump(),
        **({} if attempt.method == GMM else {"instruments": ""}),
        "configured": attempt.configured,
    }


def _fit_row(attempt: Attempt, confidence: float) -> Row:
    numbers = [np.nan] * len(_FIT_NUMBERS)
    if fit := attempt.fit:
        prevalence = summary.overall_prevalence(fit, confidence)
        missed = max(1 - attempt.scope.resistant / (prevalence[0] * attempt.scope.cases), 0)
        hansen = [np.nan] * 3
        if attempt.method == GMM and fit.misfit_df > 0:
            hansen = [fit.misfit, fit.misfit_df, summary.misfit_p_value(fit)]
        signal = summary.signal_interval(fit, confidence)
        numbers = [*prevalence, *signal, missed, *hansen, *summary.pseudo_r2(fit)]
    found = dict(zip(_FIT_NUMBERS, map(float, numbers), strict=True))
    return {**_labels(attempt), **found, "status": attempt.status, "note": attempt.note}


def _coefficients(attempts: list[Attempt]) -> Iterator[Row]:
    for attempt in attempts:
        if fit := attempt.fit:
            errors = np.sqrt(np.abs(np.diag(fit.covariance)))
            for term, value, error in zip(fit.model.terms, fit.parameters, errors, strict=True):
                found = {"term": term, "value": value, "standard_error": error}
                yield {**_labels(attempt), **found, "status": attempt.status}


def _trends(counts: Counts, attempts: list[Attempt], confidence: float) -> Iterator[Row]:
    """Every trend, with the rest of the specification as configured."""
    for attempt in attempts:
        if not (fit := attempt.fit) or attempt.departs_in - {"trend"}:
            continue
        pools = fit.model.pools
        cases, tested, resistant = (
            tally.sum(axis=0).astype(int)
            for tally in (pools.all_cases, pools.all_tested, pools.all_resistant)
        )
        prevalence, lower, upper = summary.prevalence_intervals(
            fit, np.eye(len(cases)), confidence
        ).T
        yield {
            **{name: _labels(attempt)[name] for name in ("group", "method", "trend", "configured")},
            "status": attempt.status,
            "period": pools.periods,
            "cases": cases,
            "tested": tested,
            "resistant": resistant,
            "testing_share": tested / cases,
            "positivity": ratio(resistant, tested),
            "fitted_positivity": fit.model.positivity_by_period(fit.parameters),
            "prevalence": prevalence,
            "lower": lower,
            "upper": upper,
            "provisional": np.isin(pools.periods, counts.provisional),
        }


def _curves(fitter: Fitter, attempts: list[Attempt]) -> Iterator[Row]:
    """The configured fits' curves at their mean prevalence, and the smooth one over the data."""

    def part(source: str, status: str, *values: object) -> Row:
        labels = {"group": fitter.scope.group, "source": source, "status": status}
        return labels | dict(zip(_CURVE_NUMBERS, values, strict=True))

    for attempt in attempts:
        if (fit := attempt.fit) and attempt.configured and attempt.scope is fitter.scope:
            prevalence = fit.model.overall_prevalence(fit.parameters).value[0]
            at = curve(prevalence, fit.parameters[-1], _MODEL_SHARES)
            values = (at.positivity, at.marginal_efficiency, at.share_detected)
            yield part(attempt.method, attempt.status, _MODEL_SHARES, *values)
    with suppress(CannotFit):
        pools = fitter.pools()
        shares = np.linspace(pools.testing_share.min(), pools.testing_share.max(), _SMOOTH_POINTS)
        smooth = regression.smooth_efficiency(pools, shares)
        status = "ok" if has_enough_data(Model(pools, "constant", "logit")) else "unreliable"
        yield part("smooth", status, shares, *smooth, np.nan)
