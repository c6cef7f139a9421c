"""One synthetic country, and what every method makes of it."""

import zlib

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.calibration.counting import counts_of
from tbprev.calibration.faults import FAULTS, RecordFault
from tbprev.calibration.outside import sample_of, survey_of
from tbprev.config.estimation import SelectionConfig
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, LATEST, Counts
from tbprev.estimators import crude
from tbprev.estimators.bounds import bounds_row
from tbprev.estimators.selection.specifications import SELECTION_METHODS, Fitter
from tbprev.estimators.selection.summary import overall_interval
from tbprev.estimators.strata import strata_rows
from tbprev.estimators.weighted import weighted_rows
from tbprev.headline.assessment import Assessment
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.programmes import draw_programme
from tbprev.simulation.scenario import Scenario, load_scenario
from tbprev.simulation.truth import true_prevalences

CONFIDENCE = 0.95
POPULATION = "programmes"  # not one scenario: each seed draws its own
# `target` is all, latest, history, region or year.
COLUMNS = ["method", "target", "status", "truth", "estimate", "lower", "upper"]
COLUMNS += ["lower_80", "upper_80", "warned"]

Row = tuple[object, ...]
Truths = dict[tuple[str, str], float]


def run_draw(name: str, seed: int) -> pd.DataFrame:
    """Scenarios that differ in one setting would err alike, so the name is part of the seed."""
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    rows = _fault_rows(FAULTS[name], rng) if name in FAULTS else _rows(name, rng)
    table = pd.DataFrame([dict(zip(COLUMNS, row, strict=False)) for row in rows], columns=COLUMNS)
    return table.astype(dict.fromkeys(COLUMNS[3:], float))


def _rows(name: str, rng: np.random.Generator) -> list[Row]:
    scenario = draw_programme(rng) if name == POPULATION else load_scenario(name)
    patients = draw_patients(scenario, rng)
    counts, truths = counts_of(patients), true_prevalences(patients, patients.called_resistant)
    assessment = Assessment(counts, _settings(scenario))
    rows = _headline_rows("headline", assessment, truths)
    if name == POPULATION:
        year = int(counts.latest_year)
        evidence = {
            "survey_used": assessment.given(surveys=[survey_of(patients, year - 1, rng)]),
            "sample_used": assessment.given(random_sample=sample_of(patients, year, rng)),
        }
        for method, informed in evidence.items():
            rows += _headline_rows(method, informed, truths)
        rows += _simpler_rows(counts, truths[ALL, ALL])
        rows += _selection_rows(counts, truths[ALL, ALL])
    return rows


def _fault_rows(fault: RecordFault, rng: np.random.Generator) -> list[Row]:
    scenario = draw_programme(rng).model_copy(update=fault.scenario)
    counts, patients = fault.spoil(draw_patients(scenario, rng), rng)
    truths, told = true_prevalences(patients, patients.resistant), HeadlineConfig(**fault.told)
    untold = Assessment(counts, HeadlineConfig())
    knowing = Assessment(counts, told)
    if not told.assay_accuracy:  # which alone would change the fit
        knowing.register = untold.register
    return _headline_rows("headline", untold, truths) + _headline_rows("told", knowing, truths)


def _headline_rows(method: str, assessment: Assessment, truths: Truths) -> list[Row]:
    counts = assessment.counts
    scopes = [scope for scope in counts.scopes if not periods.is_part_of_year(scope.period)]
    return [
        (
            method,
            {ALL: scope.of.by, counts.latest_year: LATEST}.get(scope.period, "year"),
            *(answer.verdict, truths[scope.group, scope.period]),
            *(answer.central, answer.lower, answer.upper, answer.lower_80, answer.upper_80),
            bool(answer.warnings),
        )
        for scope, answer in zip(scopes, assessment.answers(scopes), strict=True)
    ]


def _settings(scenario: Scenario) -> HeadlineConfig:
    accuracy = {"sensitivity": scenario.sensitivity, "specificity": scenario.specificity}
    return HeadlineConfig.model_validate({"test_accuracy": {"rr": accuracy}})


def _simpler_rows(counts: Counts, truth: float) -> list[Row]:
    weighted = weighted_rows(counts, CONFIDENCE)[0]
    rows = [row for row in crude.estimate(counts).estimates if row.scope is counts.scopes[0]]
    rows += [bounds_row(weighted, CONFIDENCE), strata_rows(counts, CONFIDENCE)[0], weighted]
    return [(r.method, ALL, r.status, truth, r.estimate, r.lower, r.upper) for r in rows]


def _selection_rows(counts: Counts, truth: float) -> list[Row]:
    fitter = Fitter(counts, counts.scopes[0], SelectionConfig())
    rows: list[Row] = []
    for method in SELECTION_METHODS:
        specified = fitter.fit(method)
        figures = overall_interval(specified.fit, CONFIDENCE) if specified.fit else []
        rows.append((method, ALL, specified.status, truth, *figures))
    return rows
