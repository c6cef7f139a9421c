"""Writes synthetic patients as a register's extract would show them, with the truth beside it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tbprev.simulation.districts import draw_districts
from tbprev.simulation.patients import TRAITS, Patients, draw_patients
from tbprev.simulation.scenario import Scenario
from tbprev.simulation.truth import facility_names, region_names, true_prevalences

AGE_EDGES = np.array([0, 15, 25, 35, 45, 55, 65, 90])
ISONIAZID_RESISTANT = {"if_rifampicin": 0.8, "otherwise": 0.07}
FLUOROQUINOLONE_RESISTANT = {"if_rifampicin": 0.18, "otherwise": 0.01}
ISONIAZID_TESTED = 0.9  # of those tested for rifampicin, whatever the result
FLUOROQUINOLONE_TESTED = 0.85  # of those found resistant to rifampicin


def write_extract(scenario: Scenario, seed: int, extract: Path, truth: Path) -> None:
    rng = np.random.default_rng(seed)
    patients = draw_patients(scenario, rng)
    rifampicin, tested = patients.called_resistant, patients.tested
    isoniazid, fluoroquinolone = (
        rng.random(tested.size) < np.where(rifampicin, risk["if_rifampicin"], risk["otherwise"])
        for risk in (ISONIAZID_RESISTANT, FLUOROQUINOLONE_RESISTANT)
    )
    second_line = tested & rifampicin & (rng.random(tested.size) < FLUOROQUINOLONE_TESTED)
    columns = _register_columns(patients, rng) | {
        "rifampicin": _results(patients.recorded_resistant, tested),
        "isoniazid": _results(isoniazid, tested & (rng.random(tested.size) < ISONIAZID_TESTED)),
        "fluoroquinolone": _results(fluoroquinolone, second_line),
    }
    if scenario.districts:
        columns["district"] = _named(*draw_districts(patients, seed))
    numbers = pc.utf8_lpad(pa.array(np.arange(tested.size) + 1).cast(pa.string()), 7, "0")
    table = pa.table(columns).sort_by("date")
    table = table.add_column(0, "patient_id", pc.binary_join_element_wise("SYN", numbers, "-"))
    plain = pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none")
    pyarrow.csv.write_csv(table, extract, plain)

    everyone = np.ones(tested.size, dtype=bool)
    outcomes = {
        "rr": (rifampicin, everyone),
        "mdr": (rifampicin & isoniazid, everyone),
        "hr": (~rifampicin & isoniazid, everyone),
        "pre_xdr": (fluoroquinolone, rifampicin & tested),
    }
    rows = [
        (outcome, group, period, prevalence)
        for outcome, (positive, among) in outcomes.items()
        for (group, period), prevalence in true_prevalences(patients, positive, among).items()
    ]
    header = ["outcome", "group", "period", "true_prevalence"]
    pd.DataFrame(rows, columns=header).to_csv(truth, index=False, lineterminator="\n")


def _register_columns(patients: Patients, rng: np.random.Generator) -> dict[str, pa.Array]:
    scenario = patients.scenario
    months = np.datetime64(f"{scenario.first_year}-01") + 3 * np.arange(scenario.quarters + 1)
    first_days = months.astype("datetime64[D]")
    days = rng.integers(np.diff(first_days).astype(int)[patients.quarter])
    band = patients.traits["age_group"]
    columns = {
        "date": pa.array(first_days[patients.quarter] + days),
        "facility": _named(facility_names(patients), patients.facility),
        "region": _named(region_names(scenario), patients.region),
        "age": pa.array(rng.integers(AGE_EDGES[band], AGE_EDGES[band + 1])),
    }
    for name in ("sex", "history", "hiv"):
        columns[name] = _named(list(TRAITS[name].levels), patients.traits[name])
    if scenario.private_share:
        columns["sector"] = _named(["public", "private"], patients.private)
    if scenario.records_confirmation:
        columns["confirmed"] = _named(["no", "yes"], patients.testable)
    return columns


def _results(resistant: np.ndarray, tested: np.ndarray) -> pa.Array:
    return _named(["", "S", "R"], tested * (1 + resistant))


def _named(names: list[str], positions: np.ndarray) -> pa.Array:
    return pa.array(names).take(positions.astype(np.int32))
