"""The selection model's own tables."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from tbprev.config.estimation import SelectionConfig
from tbprev.counts import Counts
from tbprev.estimators.selection import regression, summary
from tbprev.estimators.selection.checks import check_rows
from tbprev.estimators.selection.curve import curve
from tbprev.estimators.selection.diagnostics import has_enough_data
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit
from tbprev.estimators.selection.specifications import GMM, FittedSpecification, Fitter
from tbprev.stats.intervals import ratio

Row = dict[str, object]

_FIT_NUMBERS = [
    *("estimate", "lower", "upper", "signal_strength", "signal_lower", "signal_upper"),
    *("missed_share", "hansen_j", "hansen_df", "hansen_p", "r2_variance", "r2_correlation"),
]
_CURVE_NUMBERS = ["testing_share", "average", "marginal", "share_detected"]
_MODEL_SHARES = np.arange(1, 101) / 100
_SMOOTH_POINTS = 40


def all_tables(
    counts: Counts,
    fitters: list[Fitter],
    specifications: list[FittedSpecification],
    settings: SelectionConfig,
) -> dict[str, pd.DataFrame]:
    """Tables with no rows are left out."""
    confidence = settings.confidence
    surveys = [
        s.model_dump(exclude={"outcome"}) for s in settings.surveys if s.outcome == counts.outcome
    ]
    tables = {
        "selection_fits": pd.DataFrame(
            _fit_row(specified, confidence) for specified in specifications
        ),
        "selection_coefficients": pd.DataFrame(_coefficients(specifications)),
        "selection_trend": _stacked(_trends(counts, specifications, confidence)),
        "efficiency_curves": _stacked(part for f in fitters for part in _curves(f, specifications)),
        "selection_checks": pd.DataFrame(check_rows(fitters, specifications, confidence)),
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


def _labels(specified: FittedSpecification) -> Row:
    return {
        "group": specified.scope.group,
        "method": specified.method,
        **specified.specification.model_dump(),
        **({} if specified.method == GMM else {"instruments": ""}),
        "configured": specified.configured,
    }


def _fit_row(specified: FittedSpecification, confidence: float) -> Row:
    numbers = [np.nan] * len(_FIT_NUMBERS)
    if fit := specified.fit:
        prevalence = summary.overall_interval(fit, confidence)
        missed = max(1 - specified.scope.resistant / (prevalence[0] * specified.scope.cases), 0)
        hansen = [np.nan] * 3
        if specified.method == GMM and fit.misfit_df > 0:
            hansen = [fit.misfit, fit.misfit_df, summary.misfit_p_value(fit)]
        signal = summary.signal_interval(fit, confidence)
        numbers = [*prevalence, *signal, missed, *hansen, *summary.pseudo_r2(fit)]
    found = dict(zip(_FIT_NUMBERS, map(float, numbers), strict=True))
    return {**_labels(specified), **found, "status": specified.status, "note": specified.note}


def _coefficients(specifications: list[FittedSpecification]) -> Iterator[Row]:
    for specified in specifications:
        if fit := specified.fit:
            ses = np.sqrt(np.abs(np.diag(fit.covariance)))
            for term, value, se in zip(fit.model.terms, fit.parameters, ses, strict=True):
                found = {"term": term, "value": value, "standard_error": se}
                yield {**_labels(specified), **found, "status": specified.status}


def _trends(
    counts: Counts, specifications: list[FittedSpecification], confidence: float
) -> Iterator[Row]:
    """Every trend, with the rest of the specification as configured."""
    for specified in specifications:
        if not (fit := specified.fit) or specified.departs_in - {"trend"}:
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
            **{
                name: _labels(specified)[name]
                for name in ("group", "method", "trend", "configured")
            },
            "status": specified.status,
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


def _curves(fitter: Fitter, specifications: list[FittedSpecification]) -> Iterator[Row]:
    """The configured fits' curves at their mean prevalence, and the smooth one over the data."""

    def part(source: str, status: str, *values: object) -> Row:
        labels = {"group": fitter.scope.group, "source": source, "status": status}
        return labels | dict(zip(_CURVE_NUMBERS, values, strict=True))

    for specified in specifications:
        if (fit := specified.fit) and specified.configured and specified.scope is fitter.scope:
            prevalence = fit.model.overall_prevalence(fit.parameters).value[0]
            at = curve(prevalence, fit.parameters[-1], _MODEL_SHARES)
            values = (at.positivity, at.marginal_efficiency, at.share_detected)
            yield part(specified.method, specified.status, _MODEL_SHARES, *values)
    with suppress(CannotFit):
        pools = fitter.pools()
        shares = np.linspace(pools.testing_share.min(), pools.testing_share.max(), _SMOOTH_POINTS)
        smooth = regression.smooth_efficiency(pools, shares)
        status = "ok" if has_enough_data(Model(pools, "constant", "logit")) else "unreliable"
        yield part("smooth", status, shares, *smooth, np.nan)
