"""A synthetic programme's records, spoilt by one fault each."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tbprev.calibration.counting import counts_of
from tbprev.counts import Counts
from tbprev.simulation.patients import Patients, rollout_progress
from tbprev.simulation.truth import quarter_names

LEAVE, TWICE = 0.4, 0.4  # of resistant patients
OUTBREAK_ODDS = 2.0
NEW_ASSAY_SPECIFICITY = 0.985

Spoilt = tuple[Counts, Patients]  # the records, and the patients whose truth they should give


@dataclass(frozen=True)
class RecordFault:
    about: str
    spoil: Callable[[Patients, np.random.Generator], Spoilt]
    told: dict[str, Any]  # the settings of a programme that knows
    scenario: dict[str, Any] = field(default_factory=dict)  # what the programme must be like


def _repeated(patients: Patients, share: float, times: int, rng: np.random.Generator) -> Spoilt:
    chosen = (
        patients.tested & patients.recorded_resistant & (rng.random(len(patients.tested)) < share)
    )
    rows = np.repeat(np.arange(len(chosen)), np.where(chosen, times, 1))
    arrays: dict[str, Any] = {
        name: value[rows] for name, value in vars(patients).items() if isinstance(value, np.ndarray)
    }
    traits = {name: levels[rows] for name, levels in patients.traits.items()}
    return counts_of(replace(patients, traits=traits, **arrays)), patients


def _unrecorded(patients: Patients, rng: np.random.Generator) -> Spoilt:
    """At first 30% of susceptible results are entered, and at last all; facilities differ."""
    habit = rng.normal(0, 0.25, patients.facility.max() + 1)[patients.facility]
    entered = 0.3 + 0.7 * patients.quarter / (patients.scenario.quarters - 1) + habit
    kept = patients.recorded_resistant | (rng.random(len(entered)) < entered)
    return counts_of(replace(patients, tested=patients.tested & kept)), patients


def _after_outbreaks(patients: Patients, rng: np.random.Generator) -> Spoilt:
    """From half a year before each region's roll-out, the odds rise, tested or not."""
    progress = rollout_progress(patients.scenario)
    quarter = np.minimum(patients.quarter + 2, patients.scenario.quarters - 1)
    group = 2 * (patients.region * len(progress[0]) + patients.quarter) + patients.tested
    share = (np.bincount(group, patients.resistant) / np.maximum(np.bincount(group), 1))[group]
    chance = (OUTBREAK_ODDS - 1) * share / (1 + (OUTBREAK_ODDS - 1) * share)
    added = (progress[patients.region, quarter] > 0) & (rng.random(len(group)) < chance)
    names = ("resistant", "called_resistant", "recorded_resistant")
    patients = replace(patients, **{name: getattr(patients, name) | added for name in names})
    return counts_of(patients), patients


def _new_assay(patients: Patients, rng: np.random.Generator) -> Spoilt:
    """A less specific assay takes over as the roll-out goes on."""
    progress = rollout_progress(patients.scenario)[patients.region, patients.quarter]
    new = rng.random(len(progress)) < progress
    false = new & (rng.random(len(new)) > NEW_ASSAY_SPECIFICITY)
    recorded = patients.recorded_resistant | false
    tests = pd.DataFrame(
        {
            "period": pd.Categorical.from_codes(patients.quarter, quarter_names(patients.scenario)),
            "assay": pd.Categorical.from_codes(new.astype(int), ["old", "new"]),
        }
    ).assign(cases=1, tested=1, resistant=recorded)[patients.tested]
    assays = tests.groupby(["period", "assay"], observed=True).sum().reset_index()
    counts = counts_of(replace(patients, recorded_resistant=recorded))
    return replace(counts, assays=assays), patients


FAULTS = {
    "some_missing": RecordFault(
        f"{LEAVE:.0%} of resistant patients leave for another register",
        lambda patients, rng: _repeated(patients, LEAVE, 0, rng),
        {"programme": {"resistant_cases": "some_missing"}},
    ),
    "some_twice": RecordFault(
        f"{TWICE:.0%} of resistant patients are entered twice",
        lambda patients, rng: _repeated(patients, TWICE, 2, rng),
        {"programme": {"resistant_cases": "some_twice"}},
    ),
    "not_always": RecordFault(
        "At first 30% of susceptible results are entered, and at last nearly all",
        _unrecorded,
        {"programme": {"susceptible_results_recorded": "not_always"}},
    ),
    "after_outbreaks": RecordFault(
        "Each region's resistance doubles half a year before its roll-out",
        _after_outbreaks,
        {"programme": {"testing_followed_outbreaks": "yes"}},
        {"schedule": "staggered"},
    ),
    "assay_change": RecordFault(
        f"An assay with a specificity of {NEW_ASSAY_SPECIFICITY:.1%} comes with the roll-out",
        _new_assay,
        {"assay_accuracy": {"new": {"sensitivity": 1, "specificity": NEW_ASSAY_SPECIFICITY}}},
    ),
}
