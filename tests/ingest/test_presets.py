from pathlib import Path

import pytest
from support.extracts import plain

from tbprev.cohort.in_memory import take_census
from tbprev.config.load import load_config

GOIAS = Path(__file__).parents[2] / "docs" / "examples" / "goias.yaml"
SINAN = "DT_DIAG,CS_SEXO,TEST_MOLEC,RIFAMPICIN,SITUA_ENCE\n20180720,M,5,1, 6\n20180720,F,1,1,7\n"
WHONET = """PATIENT_ID|LABORATORY|SPEC_DATE|ORGANISM|RIF_NM|INH_NM|ETH_NM|AMP_ND10
A|TST|2/1/2019 12:00:00 AM|mtu|R|I|S|
B|TST|14/4/2019 12:00:00 AM|mtu|S|S|S|
C|TST|14/4/2019 12:00:00 AM|sau|R||32|19
"""


def rr(paths, config):
    found = take_census(paths, config).summary["outcomes"]["rr"]
    return found["cases"], found["tested"], found["resistant"]


@pytest.mark.parametrize(
    ("header", "name", "meanings"),
    [
        ("TEST_MOLEC", "rifampicin", {1: "S", 2: "R", 3: None, 4: None, 5: None}),
        ("TEST_SENSI", "rifampicin", {1: "S", 2: "R", 3: "R", 4: "S", 5: "S", 6: None, 7: None}),
        ("TEST_SENSI", "isoniazid", {1: "R", 2: "S", 3: "R", 4: "S", 5: "S", 9: None}),
        ("TRATAMENTO", "history", {1: "new", 2: "previous", 3: "previous", 4: None, 6: None}),
        ("FORMA", "pulmonary", {1: "yes", 2: "no", 3: "yes"}),
        ("HIV", "hiv", {1: "yes", 2: "no", 3: None, 4: None}),
        ("POP_RUA", "homeless", {1: "yes", 2: "no", 9: None}),
        ("NU_IDADE_N", "age", {4045: 45, 3011: 0, 5002: 102}),
    ],
)
def test_sinan_codes(files, header, name, meanings):
    assert files.column(header, meanings, name, preset="sinan") == list(meanings.values())


def test_sinan_confirms_by_any_of_three_tests(files):
    content = "BACILOSC_E,CULTURA_ES,TEST_MOLEC\n1,4,5\n2,1,5\n3,4,2\n2,2,3\n"
    found = [one["confirmed"] for one in plain(files.read(content, preset="sinan"))]
    assert found == ["yes", "yes", "yes", "no"]


def test_sinan_excludes_changed_diagnoses_and_ignores_prescriptions(files):
    records = plain(files.read(SINAN, preset="sinan"))
    assert [(one["excluded"], one["rifampicin"]) for one in records] == [
        *(("diagnosis changed", None), (None, "S"))
    ]


@pytest.mark.parametrize(("state", "regions"), [(35, ["41", "35"]), (41, ["1355", "1356"])])
def test_sinan_regions_are_states_or_within_one_its_health_regions(files, state, regions):
    content = f"SG_UF_NOT,ID_REGIONA,ID_UNIDADE,ID_MUNICIP\n41,1355,007,9\n{state},1356,,8\n"
    records = plain(files.read(content, preset="sinan"))
    assert [one["region"] for one in records] == regions
    assert [one["facility"] for one in records] == ["007", "8"]


def test_a_forgotten_preset_is_named(files):
    assert "--preset sinan" in files.refusal(SINAN)
    assert "--preset whonet" in files.refusal(WHONET)


def test_whonet_joins_a_register(files):
    register = "patient_id,date\nA,2019-01-01\nB,2019-04-10\nC,2019-04-10\nD,2019-05-01\n"
    paths = [files.write(register, "register.csv"), files.write(WHONET, "whonet.txt")]
    assert rr(paths, load_config(preset="whonet")) == (4, 2, 1)
    first = plain(files.read(WHONET, preset="whonet"))[0]
    assert (first["isoniazid"], first["ethambutol"]) == (None, "S")


def test_who_keeps_the_sound_half_of_a_row(files):
    content = (
        "iso3,year,pulm_labconf_new,r_rlt_new,rr_new,pulm_labconf_ret,r_rlt_ret,rr_ret\n"
        "AAA,2019,100,50,5,10,20,1\nBBB,2019,200,,,30,20,4\n"
    )
    paths = [files.write(content)]
    assert rr(paths, load_config(preset="who")) == (130, 70, 9)
    assert rr(paths, load_config({"cohort": {"only": {"region": "BBB"}}}, "who")) == (30, 20, 4)


def test_who_for_brazil(real_data):
    cohort = {"only": {"region": "BRA", "history": "new"}, "start": "2017", "end": "2017"}
    paths = [real_data / "who_dr_surveillance_2017_2020.csv"]
    assert rr(paths, load_config({"cohort": cohort}, "who")) == (45_341, 15_367, 480)


def test_the_worked_example(real_data):
    assert rr([real_data / "goias_2010_2024.csv"], load_config(GOIAS)) == (12_060, 4_297, 68)


def test_who_counts_of_new_cases_alone(files):
    table = "iso3,year,pulm_labconf_new,r_rlt_new,rr_new\nBRA,2019,100,50,5\n"
    assert files.read(table, preset="who").records["cases"].to_pylist() == [5, 45, 50]
