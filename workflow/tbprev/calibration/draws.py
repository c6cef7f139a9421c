"""One synthetic country, and what every method makes of it."""

import zlib

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.calibration.counting import counts_of
from tbprev.config.estimation import SelectionConfig
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, Counts
from tbprev.estimators import crude
from tbprev.estimators.bounds import bounds_row
from tbprev.estimators.selection.specifications import SELECTION_METHODS, Fitter
from tbprev.estimators.selection.summary import overall_prevalence, signal_interval
from tbprev.estimators.strata import strata_rows
from tbprev.headline.verdicts import Assessment
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.scenario import Scenario
from tbprev.simulation.truth import true_prevalences

CONFIDENCE = 0.95
# `target` is all, history, region or year for a share resistant; or else the signal's strength.
COLUMNS = ["method", "target", "status", "estimate", "lower", "upper", "truth"]

Row = tuple[object, ...]


def run_draw(name: str, scenario: Scenario, seed: int) -> pd.DataFrame:
    """Scenarios that differ in one setting would err alike, so the name is part of the seed."""
    patients = draw_patients(scenario, np.random.default_rng([seed, zlib.crc32(name.encode())]))
    truth = true_prevalences(patients, patients.called_resistant)
    counts = counts_of(patients)
    assessment = Assessment(counts, _settings(scenario))
    everyone, weighted = counts.scopes[0], assessment.weighted[0]
    others = [
        *(row for row in crude.estimate(counts).estimates if row.scope is everyone),
        bounds_row(weighted, CONFIDENCE),
        strata_rows(counts, CONFIDENCE)[0],
        weighted,
        assessment.joint[0][0],
    ]
    rows: list[Row] = [
        (r.method, ALL, r.status, r.estimate, r.lower, r.upper, truth[ALL, ALL]) for r in others
    ]
    rows += _selection_rows(counts, truth[ALL, ALL], scenario.signal_strength)
    for scope, answer in zip(assessment.scopes, assessment.answers, strict=True):
        if not periods.is_part_of_year(scope.period):
            target = scope.of.by if scope.period == ALL else "year"
            figures = answer.estimate, answer.lower, answer.upper, truth[scope.group, scope.period]
            rows.append(("headline", target, answer.verdict, *figures))
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[3:], float))


def _settings(scenario: Scenario) -> HeadlineConfig:
    accuracy = {"sensitivity": scenario.sensitivity, "specificity": scenario.specificity}
    return HeadlineConfig.model_validate({"test_accuracy": {"rr": accuracy}})


def _selection_rows(counts: Counts, prevalence: float, signal_strength: float) -> list[Row]:
    fitter = Fitter(counts, counts.scopes[0], SelectionConfig())
    rows: list[Row] = []
    for method in SELECTION_METHODS:
        specified = fitter.fit(method)
        for target, figures_of, truth in (
            (ALL, overall_prevalence, prevalence),
            ("signal", signal_interval, signal_strength),
        ):
            figures = figures_of(specified.fit, CONFIDENCE) if specified.fit else [np.nan] * 3
            rows.append((method, target, specified.status, *figures, truth))
    return rows
