"""The selection model's own tables."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy import special

from tbprev.config.estimation import SelectionConfig
from tbprev.counts import TALLIES, Counts
from tbprev.estimators.grid import key_of, summed
from tbprev.estimators.intervals import critical_value, ratio
from tbprev.estimators.selection import regression, summary
from tbprev.estimators.selection.attempts import Attempt, Fitter
from tbprev.estimators.selection.curve import curve
from tbprev.estimators.selection.fit import Fit
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit
from tbprev.estimators.selection.regression import Check

Row = dict[str, object]

_FIT_NUMBERS = [
    *("estimate", "lower", "upper", "signal_strength", "signal_lower", "signal_upper"),
    *("missed_share", "hansen_j", "hansen_df", "hansen_p", "r2_variance", "r2_correlation"),
]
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
        "selection_trend": _stacked(part for f in fitters for part in _trends(f, attempts)),
        "efficiency_curves": _stacked(part for f in fitters for part in _curves(f, attempts)),
        "selection_checks": pd.DataFrame(_checks(fitters, attempts, confidence)),
        "outside_surveys": pd.DataFrame(
            surveys, columns=["name", "group", "period", "estimate", "lower", "upper"]
        ).astype({"lower": float, "upper": float}),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _stacked(parts: Iterable[Row]) -> pd.DataFrame:
    frames = [pd.DataFrame(part) for part in parts]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _labels(attempt: Attempt) -> Row:
    return {
        "group": attempt.scope.group,
        "method": attempt.method,
        "trend": attempt.trend,
        "instruments": attempt.instruments or "",
        "errors": attempt.errors,
        "configured": attempt.configured,
    }


def _fit_row(attempt: Attempt, confidence: float) -> Row:
    numbers = [np.nan] * len(_FIT_NUMBERS)
    if fit := attempt.fit:
        prevalence = summary.overall_prevalence(fit, confidence)
        missed = max(1 - attempt.scope.resistant / (prevalence[0] * attempt.scope.cases), 0)
        hansen = [np.nan] * 3
        if attempt.instruments and fit.misfit_df > 0:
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


def _fits_of(fitter: Fitter, attempts: list[Attempt]) -> Iterator[tuple[Attempt, Fit]]:
    """The group's fits with the configured instruments and errors."""
    for attempt in attempts:
        chosen = attempt.instruments in (None, fitter.settings.selection.instruments)
        if (
            attempt.fit
            and attempt.scope is fitter.scope
            and attempt.errors == fitter.errors
            and chosen
        ):
            yield attempt, attempt.fit


def _trends(fitter: Fitter, attempts: list[Attempt]) -> Iterator[Row]:
    if not fitter.counts.has("period"):
        return
    cells = fitter.counts.cells[[*TALLIES, "period"]].take(fitter.scope.rows)
    period = key_of(cells, "period")
    cases, tested, resistant = (tally.astype(int) for tally in summed(cells, period.codes))
    for attempt, fit in _fits_of(fitter, attempts):
        spans = np.eye(len(period.levels))
        prevalence, lower, upper = summary.prevalence_intervals(
            fit, spans, fitter.settings.confidence
        ).T
        yield {
            **{name: _labels(attempt)[name] for name in ("group", "method", "trend", "configured")},
            "status": attempt.status,
            "period": period.levels,
            "cases": cases,
            "tested": tested,
            "resistant": resistant,
            "testing_share": tested / cases,
            "positivity": ratio(resistant, tested),
            "fitted_positivity": fit.model.positivity_by_period(fit.parameters),
            "prevalence": prevalence,
            "lower": lower,
            "upper": upper,
            "provisional": np.isin(period.levels, fitter.counts.provisional),
        }


def _curves(fitter: Fitter, attempts: list[Attempt]) -> Iterator[Row]:
    """The configured fits' curves at their mean prevalence, and the smooth one over the data."""
    columns = (
        "group",
        "source",
        "status",
        "testing_share",
        "average",
        "marginal",
        "share_detected",
    )
    group = fitter.scope.group
    for attempt, fit in _fits_of(fitter, attempts):
        if attempt.configured:
            prevalence = summary.overall_prevalence(fit, fitter.settings.confidence)[0]
            at = curve(prevalence, fit.parameters[-1], _MODEL_SHARES)
            values = (_MODEL_SHARES, at.positivity, at.marginal_efficiency, at.share_detected)
            yield dict(zip(columns, (group, attempt.method, attempt.status, *values), strict=True))
    with suppress(CannotFit):
        pools = fitter.pools()
        shares = np.linspace(pools.testing_share.min(), pools.testing_share.max(), _SMOOTH_POINTS)
        smooth = (shares, *regression.smooth_efficiency(pools, shares), np.nan)
        status = (
            "ok" if summary.has_enough_data(Model(pools, "constant", "logit")) else "unreliable"
        )
        yield dict(zip(columns, (group, "smooth", status, *smooth), strict=True))


def _checks(fitters: list[Fitter], attempts: list[Attempt], confidence: float) -> Iterator[Row]:
    for fitter in fitters:
        wanted, checks = fitter.settings.selection, {}
        with suppress(CannotFit):
            checks["slope"] = regression.slope_test(fitter.pools(), confidence)
            if fitter.settings.policies:
                pools = fitter.pools(by_policies=True)
                trend = "quadratic" if wanted.trend == "constant" else wanted.trend
                checks["first_stage"] = regression.first_stage(
                    Model(pools, "constant", wanted.link)
                )
                checks["first_stage_with_trend"] = regression.first_stage(
                    Model(pools, trend, wanted.link)
                )
        if fitter is fitters[0] and (compared := _previous_against_new(attempts, confidence)):
            checks["previous_against_new"] = compared
        for name, check in checks.items():
            yield {"group": fitter.scope.group, "check": name, **asdict(check)}


def _previous_against_new(attempts: list[Attempt], confidence: float) -> Check | None:
    """The ratio of their prevalences, from the configured ML fits."""
    chosen = {a.scope.group: a for a in attempts if a.configured and a.method == "selection_ml"}
    previous, new = chosen.get("history=previous"), chosen.get("history=new")
    if not (previous and new and previous.fit and new.fit):
        return None
    if "unreliable" in (previous.status, new.status):
        return Check(note="The fit for new or for previously treated cases is unreliable.")
    logs, variance = [], 0.0
    for fit in (previous.fit, new.fit):
        found = fit.model.prevalence(fit.parameters, np.ones((1, len(fit.model.pools.periods))))
        slope = found.gradient[0] / found.value[0]
        logs.append(np.log(found.value[0]))
        variance += slope @ fit.covariance @ slope
    gap, error = logs[0] - logs[1], np.sqrt(variance)
    share, lower, upper = np.exp(gap + np.array([0, -1, 1]) * critical_value(confidence) * error)
    note = "The prevalence among previously treated cases, as a multiple of that among new cases."
    return Check(share, lower, upper, gap / error, 2 * special.ndtr(-abs(gap / error)), note)
