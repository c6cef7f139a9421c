"""The true share resistant among the simulated patients, under the names that estimates use."""

import numpy as np

from tbprev.simulation.patients import TRAITS, Patients
from tbprev.simulation.scenario import Scenario

_PLACES = ["Capital", "Coast", "Delta", "East", "Highlands", "Lakes", "North", "West"]


def region_names(scenario: Scenario) -> list[str]:
    if scenario.regions <= len(_PLACES):
        return _PLACES[: scenario.regions]
    return [f"Region {number + 1:03}" for number in range(scenario.regions)]


def facility_names(patients: Patients) -> list[str]:
    return [f"F{number + 1:04}" for number in range(patients.facility.max() + 1)]


def quarter_names(scenario: Scenario) -> list[str]:
    return [f"{scenario.first_year + q // 4}Q{q % 4 + 1}" for q in range(scenario.quarters)]


def true_prevalences(
    patients: Patients, positive: np.ndarray, among: np.ndarray | None = None
) -> dict[tuple[str, str], float]:
    """By group and period: overall, and for each history, region, year and quarter."""
    scenario = patients.scenario
    quarters = quarter_names(scenario)
    shape = (2, scenario.regions, scenario.quarters, 2)
    keys = (patients.traits["history"], patients.region, patients.quarter, positive)
    table = np.bincount(np.ravel_multi_index(keys, shape), among, np.prod(shape)).reshape(shape)

    parts = {("all", "all"): table}
    for position, name in enumerate(TRAITS["history"].levels):
        parts[f"history={name}", "all"] = table[position]
    for position, name in enumerate(region_names(scenario)):
        parts[f"region={name}", "all"] = table[:, position]
    for position in range(0, scenario.quarters, 4):
        parts["all", quarters[position][:4]] = table[:, :, position : position + 4]
    for position, name in enumerate(quarters):
        parts["all", name] = table[:, :, position]
    truth = {
        key: float(part[..., 1].sum() / part.sum()) for key, part in parts.items() if part.any()
    }
    if scenario.records_confirmation:
        confirmed = patients.testable if among is None else patients.testable & among
        if confirmed.any():
            truth["confirmed=yes", "all"] = float(positive[confirmed].mean())
    return truth
