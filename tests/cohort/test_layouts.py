"""The same patients give the same counts, whether a cell, a row or a day holds their tests."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cohorts import day, summarise, tallies

RIF = {"R": "Rif Resistance DETECTED", "S": "Rif Resistance NOT DETECTED", "": ""}
SPECIES = {True: "M. tuberculosis complex", False: "Mycobacterium kansasii", None: ""}
# Whether Xpert found TB, its rifampicin call, whether the isolate was TB, and the isolate's result.
PATIENTS = st.tuples(
    st.booleans(),
    st.sampled_from(list(RIF)),
    st.sampled_from(list(SPECIES)),
    st.sampled_from(list(RIF)),
)


def expected(patients):
    results = [
        {call * found, cultured * (is_tb is not False)} - {""}
        for found, call, is_tb, cultured in patients
        if found or is_tb or (is_tb is None and cultured)
    ]
    return len(results), sum(map(bool, results)), sum("R" in one for one in results)


def cells(patients):
    for number, (found, call, is_tb, cultured) in enumerate(patients):
        mtb = "MTB DETECTED" if found else "MTB NOT DETECTED"
        yield (
            {"patient_id": f"p{number}", "date": day(number)},
            mtb,
            RIF[call],
            SPECIES[is_tb],
            cultured,
        )


def one_cell(patients):
    rows = [
        who | {"GX": f"{mtb}|{rif}", "species": name, "DST": dst}
        for who, mtb, rif, name, dst in cells(patients)
    ]
    return rows, {"columns": {"rifampicin": ["GX", "DST"]}}


def two_columns(patients, first="xpert"):
    rows = [
        who | {first: mtb, "RIF": rif, "species": name, "DST": dst}
        for who, mtb, rif, name, dst in cells(patients)
    ]
    return rows, {"columns": {"rifampicin": ["RIF", "DST"]}}


def tb_column(patients):
    return two_columns(patients, "tb")


def a_row_a_cell(patients):
    rows, config = two_columns(patients)
    tests = ("xpert", "RIF", "species", "DST")
    return [
        row | {name: "" for name in tests if name != kept} for row in rows for kept in tests
    ], config


def a_row_a_test(patients):
    rows = [
        who | dict(zip(("test", "drug", "result"), test, strict=True))
        for who, mtb, rif, name, dst in cells(patients)
        for test in [
            ("Xpert", "MTB", mtb.removeprefix("MTB ")),
            ("Xpert", "Rif Resistance", rif.removeprefix("Rif Resistance ")),
            ("culture", "", name),
            ("MGIT", "rifampicin", dst),
        ]
        if test[2]
    ]
    return rows, {}


def species_beside_tests(patients):
    rows = [
        who | dict(zip(("drug", "result", "Organism"), test, strict=True))
        for who, mtb, rif, name, dst in cells(patients)
        for test in [("xpert", f"{mtb}|{rif}", ""), ("rifampicin", dst, name)]
        if any(test[1:])
    ]
    return rows, {}


@pytest.mark.parametrize(
    "layout", [one_cell, two_columns, tb_column, a_row_a_cell, a_row_a_test, species_beside_tests]
)
@settings(max_examples=6, derandomize=True, database=None, deadline=None)
@given(patients=st.lists(PATIENTS, min_size=30, max_size=60), seed=st.integers(0, 99))
def test_every_layout_gives_the_same_counts(layout, patients, seed):
    patients = [(True, "R", True, "R"), *patients]
    rows, config = layout(patients)
    frame = pd.DataFrame(rows).sample(frac=1, random_state=seed)
    assert tallies(summarise(frame, role="laboratory", **config)) == expected(patients)


def test_only_a_finding_of_the_same_day_and_test_overrules():
    rows = [
        ("a", day(0), "smear", "negative"),
        ("b", day(1), "xpert", "MTB NOT DETECTED"),
        ("c", day(0), "xpert", "MTB NOT DETECTED"),
        ("c", day(0), "xpert", "MTB DETECTED"),
        *((patient, day(0), "rifampicin", RIF["R"]) for patient in "abc"),
    ]
    frame = pd.DataFrame(rows, columns=["patient_id", "date", "drug", "result"])
    assert tallies(summarise(frame)) == (3, 3, 3)


def test_a_species_or_year_that_the_config_names_can_still_choose_the_cohort():
    frame = pd.DataFrame({"Sp": ["MTB", "M. bovis", "MTB"], "Yr": [2019, 2019, 2020], "RIF": "S"})
    columns, only = {"species": "Sp", "year": "Yr"}, {"species": "MTB", "year": "2019"}
    assert tallies(summarise(frame, columns=columns, cohort={"only": only})) == (1, 1, 0)


def test_a_register_loses_other_species_and_keeps_the_uncultured():
    frame = pd.DataFrame(
        {"Species": ["MTB", "M. avium", "", "no growth"], "RIF": ["S", "R", "R", ""]}
    )
    cohort_summary = summarise(frame)
    assert tallies(cohort_summary) == (3, 2, 1)
    assert "another species than TB" in cohort_summary.tables["flow"]["reason"].tolist()
