"""The table `selection_checks`: what speaks for or against the model, beside its fits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace

import numpy as np
from scipy import special

from tbprev.counts import ALL
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit
from tbprev.estimators.selection.regression import Diagnostic, first_stage, slope_test
from tbprev.estimators.selection.specifications import ML, FittedSpecification, Fitter
from tbprev.stats.grouping import key_of
from tbprev.stats.intervals import critical_value

Diagnostics = Iterator[tuple[str, Diagnostic]]

_ALTERNATIVE_NOTES = {
    "random_testing": "The prevalence if tests fell at random, and prevalence itself moved.",
    "blanket_rollout": "The prevalence if extra tests fell at random on those not yet tested.",
}


def check_rows(
    fitters: list[Fitter], specifications: list[FittedSpecification], confidence: float
) -> Iterator[dict[str, object]]:
    by_group = {s.scope.group: s for s in specifications if s.configured and s.method == ML}
    for fitter in fitters:
        group, checks = fitter.scope.group, {}
        with suppress(CannotFit):
            checks["slope"] = slope_test(fitter.pools(), confidence)
            checks.update(_first_stages(fitter))
        checks.update(_alternative_models(by_group[group]))
        if group == ALL:
            checks.update(_previous_against_new(by_group, confidence))
        for name, check in checks.items():
            yield {"group": group, "check": name, **asdict(check)}


def _first_stages(fitter: Fitter) -> Diagnostics:
    if not fitter.settings.policies:
        return
    wanted, pools = fitter.settings.selection, fitter.pools(by_policies=True)
    check = first_stage(Model(pools, "constant", wanted.link))
    yield "first_stage", replace(check, note=check.note or _places_without_cases(fitter))
    trend = "quadratic" if wanted.trend == "constant" else wanted.trend
    yield "first_stage_with_trend", first_stage(Model(pools, trend, wanted.link))


def _places_without_cases(fitter: Fitter) -> str:
    """A misspelt place would otherwise pass for one that never had the policy."""
    counts = fitter.counts
    table = counts.cells if counts.facility_periods is None else counts.facility_periods
    regions, facilities = (set(key_of(table, name).levels) for name in ("region", "facility"))
    names = [
        name
        for name, policy in fitter.settings.policies.items()
        if policy.regions.keys() - regions or policy.facilities.keys() - facilities
    ]
    if not names:
        return ""
    return f"Some places listed under {', '.join(names)} have no case. Check their spelling."


def _alternative_models(specified: FittedSpecification) -> Diagnostics:
    for name, note in _ALTERNATIVE_NOTES.items():
        if specified.fit and (alternative := getattr(specified.alternatives, name)):
            yield (
                name,
                Diagnostic(
                    alternative.prevalence, statistic=alternative.worse_by(specified.fit), note=note
                ),
            )


def _previous_against_new(
    by_group: dict[str, FittedSpecification], confidence: float
) -> Diagnostics:
    """The ratio of their prevalences."""
    name = "previous_against_new"
    previous, new = by_group.get("history=previous"), by_group.get("history=new")
    if not (previous and new and previous.fit and new.fit):
        return
    if "unreliable" in (previous.status, new.status):
        yield (
            name,
            Diagnostic(note="The fit for new or for previously treated cases is unreliable."),
        )
        return
    logs, variance = [], 0.0
    for fit in (previous.fit, new.fit):
        found = fit.model.overall_prevalence(fit.parameters)
        slope = found.gradient[0] / found.value[0]
        logs.append(np.log(found.value[0]))
        variance += slope @ fit.covariance @ slope
    gap, se = logs[0] - logs[1], np.sqrt(variance)
    times, lower, upper = np.exp(gap + np.array([0, -1, 1]) * critical_value(confidence) * se)
    note = "The prevalence among previously treated cases, as a multiple of that among new cases."
    yield (
        name,
        Diagnostic(times, lower, upper, gap / se, 2 * special.ndtr(-abs(gap / se)), note),
    )
