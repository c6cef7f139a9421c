from pathlib import Path

import pytest
from support.cohorts import advised, cohort_summary_by_jobs, summarise, warned, write
from support.extracts import plain

from tbprev.cohort.checking import check_files
from tbprev.config.load import load_config

GOIAS = Path(__file__).parents[2] / "docs" / "examples" / "goias.yaml"
SINAN = "DT_DIAG,CS_SEXO,TEST_MOLEC,RIFAMPICIN,SITUA_ENCE\n20180720,M,5,1, 6\n20180720,F,1,1,7\n"
WHONET = """PATIENT_ID|LABORATORY|SPEC_DATE|ORGANISM|RIF_NM|INH_NM|ETH_NM|AMP_ND10
A|TST|2/1/2019 12:00:00 AM|mtu|R|I|S|
B|TST|14/4/2019 12:00:00 AM|mtu|S|S|S|
C|TST|14/4/2019 12:00:00 AM|sau|R||32|19
"""


def rr(paths, config):
    found = check_files(paths, config)[0].summary["outcomes"]["rr"]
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


@pytest.mark.parametrize(
    ("states", "regions"),
    [
        ([[41] * 15 + [35] * 15], {"41", "35"}),
        ([[41] * 30, [35] * 30], {"41", "35"}),
        ([[41] * 30], {"1350", "1351"}),
        ([[41] * 30, [41] * 29 + [35]], {"1350", "1351"}),
    ],
)
def test_sinan_regions_are_chosen_once_for_all_files(files, states, regions):
    header = "DT_DIAG,SG_UF_NOT,ID_REGIONA,TEST_MOLEC"
    paths = [
        write(
            files.folder / f"{year}.csv",
            header,
            [(year, s, 1350 + n % 2, 1) for n, s in enumerate(own)],
        )
        for year, own in enumerate(states, 2020)
    ]
    for cohort_summary in (
        summarise(*paths, preset="sinan"),
        cohort_summary_by_jobs(paths, files.folder, preset="sinan"),
    ):
        assert set(cohort_summary.counts["rr"].cells["region"]) == regions


def test_sinan_places(files):
    records = plain(files.read("ID_UNIDADE,ID_MUNICIP\n007,09\n,8\n", preset="sinan"))
    assert [(one["facility"], one["district"]) for one in records] == [("007", "09"), ("8", "8")]


def test_a_facility_that_only_some_files_give_is_warned_of(files):
    paths = [
        files.write("DT_DIAG,ID_UNIDADE,ID_MUNICIP,TEST_MOLEC\n2019,7,9,1\n", "a.csv"),
        files.write("DT_DIAG,ID_MUNICIP,TEST_MOLEC\n2020,9,1\n", "b.csv"),
    ]
    assert "places" in warned(summarise(*paths, preset="sinan"))
    cohort_summary = summarise(*paths, preset="sinan", columns={"facility": "ID_MUNICIP"})
    assert "places" not in warned(cohort_summary)


def test_sinan_labels_duplicates_and_transfers(files):
    rows = [
        "DETECTAVEL RESISTENTE A RIFAMPICINA,Não realizado,Caso novo,,Negativa",
        "Não detectável,Resistente a outras drogas de 1ª linha,Transferência,0,Positiva",
        "Inconclusivo,Resistente somente à Rifampicina,5,1,2",
        "Detectável sensível à Rifampicina,Sensível,Pós-óbito,2,",
    ]
    header = "TEST_MOLEC,TEST_SENSI,TRATAMENTO,NDUPLIC_N,BACILOS_E2"
    path = write(files.folder / "a.csv", header, rows)
    extract = files.read(path.read_text(), preset="sinan")
    assert [(one["rifampicin"], one["confirmed"]) for one in plain(extract)] == [
        *(("R", "yes"), ("S", "yes"), ("R", "no"), ("S", "yes"))
    ]
    assert rr([path], load_config(preset="sinan")) == (3, 3, 2)
    ((remark, transfers),) = extract.metadata.remarks.items()
    assert (transfers, extract.metadata.unmapped) == (2, [])
    assert rr([path], load_config(advised(remark), "sinan")) == (1, 1, 1)


def test_whonet_takes_the_whole_complex_and_interpreted_results(files):
    rows = {"mtc,>4,R": "R", "mbo,1,S*": "S", "maf,8,NWT!": "R", "mtu,,WT": "S", "bcg,>4,R": None}
    content = "\n".join(["ORGANISM,RIF_NM,RIF_NM_INTERP", *rows])
    extract = files.read(content, preset="whonet")
    assert [one["rifampicin"] for one in plain(extract)] == list(rows.values())
    assert not any("RIF_NM" in warning for warning in extract.metadata.warnings)


def test_tbprofiler_takes_a_mutation_for_r_and_a_dash_for_s(files):
    content = "sample\tmain_lineage\tdrtype\trifampicin\na\tl4\tRR-TB\trpoB p.Asp435Val (0.91)\n"
    content += "b\tl2\tSensitive\t-\n"
    assert "--preset tbprofiler" in files.refusal(content)
    assert rr([files.write(content)], load_config(preset="tbprofiler")) == (2, 2, 1)


def test_a_forgotten_preset_is_named(files):
    assert "--preset sinan" in files.refusal(SINAN)
    assert "--preset whonet" in files.refusal(WHONET)


def test_whonet_joins_a_register(files):
    register = "patient_id,date\nA,2019-01-01\nB,2019-04-10\nC,2019-04-10\nD,2019-05-01\n"
    paths = [files.write(register, "register.csv"), files.write(WHONET, "whonet.txt")]
    assert rr(paths, load_config(preset="whonet")) == (4, 2, 1)
    first = plain(files.read(WHONET, preset="whonet"))[0]
    assert (first["isoniazid"], first["ethambutol"]) == (None, "S")


def test_who_keeps_the_cases_of_a_group_without_test_counts(files):
    content = (
        "iso3,year,pulm_labconf_new,r_rlt_new,rr_new,pulm_labconf_ret,r_rlt_ret,rr_ret,"
        "pulm_labconf_unk\nAAA,2019,100,50,5,10,20,1,\nBBB,2019,200,,,30,20,4,7\n"
    )
    paths = [files.write(content)]
    assert rr(paths, load_config(preset="who")) == (347, 70, 9)
    assert "set aside" in warned(summarise(*paths, preset="who"))
    assert rr(paths, load_config({"cohort": {"only": {"region": "BBB"}}}, "who")) == (237, 20, 4)


def test_who_for_brazil(real_data):
    cohort = {"only": {"region": "BRA", "history": "new"}, "start": "2017", "end": "2017"}
    paths = [real_data / "who_dr_surveillance_2017_2020.csv"]
    assert rr(paths, load_config({"cohort": cohort}, "who")) == (45_341, 15_367, 480)


def test_the_worked_example(real_data):
    assert rr([real_data / "goias_2010_2024.csv"], load_config(GOIAS)) == (12_060, 4_297, 68)


def test_who_counts_of_new_cases_alone(files):
    table = "iso3,year,pulm_labconf_new,r_rlt_new,rr_new\nBRA,2019,100,50,5\n"
    assert files.read(table, preset="who").records["cases"].to_pylist() == [5, 45, 50]
