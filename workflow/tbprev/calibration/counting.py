"""Synthetic patients as the counts that the workflow would make of their extract."""

import numpy as np
import pandas as pd

from tbprev.counts import TALLIES, Counts
from tbprev.simulation.patients import TRAITS, Patients
from tbprev.simulation.truth import facility_names, quarter_names, region_names

Keys = dict[str, tuple[np.ndarray, list[str]]]


def counts_of(patients: Patients) -> Counts:
    """For rifampicin. The last quarter is provisional, as under the default reporting lag."""
    scenario = patients.scenario
    quarters = quarter_names(scenario)
    place: Keys = {"region": (patients.region, region_names(scenario))}
    period: Keys = {"period": (patients.quarter, quarters)}
    factors: Keys = {name: (patients.traits[name], list(t.levels)) for name, t in TRAITS.items()}
    others: Keys = {}
    if scenario.records_confirmation:
        others["confirmed"] = (patients.testable, ["no", "yes"])
    if scenario.private_share:
        others["sector"] = (patients.private, ["public", "private"])
    names = facility_names(patients)
    facility: Keys = {"facility": (patients.facility, names)}
    result = patients.tested * (1 + patients.recorded_resistant.astype(np.int8))

    region_of = np.zeros(len(names), dtype=np.int64)
    region_of[patients.facility] = patients.region
    by_facility = [_tally(facility | keys, result) for keys in (period, factors)]
    for table in by_facility:
        region = region_of[table["facility"].cat.codes]
        table.insert(0, "region", pd.Categorical.from_codes(region, region_names(scenario)))
    cells = _tally(place | period | factors | others, result)
    return Counts("rr", cells, tuple(TRAITS), by_facility[0], by_facility[1], (quarters[-1],))


def _tally(keys: Keys, result: np.ndarray) -> pd.DataFrame:
    """`result` is 0 for untested, 1 for susceptible and 2 for resistant."""
    shape = [len(levels) for _, levels in keys.values()]
    cell = np.zeros(len(result), dtype=np.int64)
    for codes, levels in keys.values():
        cell *= len(levels)
        cell += codes
    by_result = np.bincount(3 * cell + result, minlength=3 * np.prod(shape)).reshape(-1, 3)
    tallies = by_result[:, ::-1].cumsum(axis=1)[:, ::-1]
    used = np.flatnonzero(tallies[:, 0])
    columns = {
        name: pd.Categorical.from_codes(codes, levels)
        for (name, (_, levels)), codes in zip(
            keys.items(), np.unravel_index(used, shape), strict=True
        )
    }
    return pd.DataFrame(columns | dict(zip(TALLIES, tallies[used].T, strict=True)))
