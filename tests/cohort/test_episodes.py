"""The records of one patient, and the cases that they make."""

import pytest
from support.cohorts import day, dispositions, summarise, tallies, warned, write

import tbprev

XPERT_R = "MTB DETECTED LOW|RIF Resistance DETECTED"


@pytest.fixture
def laboratory(tmp_path):
    """A file with one row a test, from (day, test, result) of one patient."""

    def of(*tests):
        rows = [("p1", day(number), test, result) for number, test, result in tests]
        return write(tmp_path / "lab.csv", "patient_id,date,drug,result", rows)

    return of


@pytest.fixture
def register(tmp_path):
    """A file with a column a drug, from (day, rifampicin) of one patient."""

    def of(*records):
        rows = [("p1", day(number), result) for number, result in records]
        return write(tmp_path / "register.csv", "patient_id,date,rifampicin", rows)

    return of


@pytest.fixture(params=["register", "laboratory"])
def either(request, register, laboratory):
    if request.param == "register":
        return register
    return lambda *records: laboratory(*((when, "rifampicin", it) for when, it in records))


def starts(path, **config):
    return sorted(tbprev.read_cases(path, config=config)["date"].dt.strftime("%Y-%m-%d"))


@pytest.mark.parametrize("results", [("", "R"), ("R", "")])
def test_a_blank_and_r_on_one_day_are_one_resistant_case(either, results):
    cohort_summary = summarise(either(*((0, result) for result in results)))
    assert tallies(cohort_summary) == (1, 1, 1)
    assert dispositions(cohort_summary) == {"case": 1, "merged": 1}


def test_ten_days_of_s_and_r_are_one_resistant_case_and_one_conflict(either):
    cohort_summary = summarise(either(*enumerate("SR" * 5)))
    assert tallies(cohort_summary) == (1, 1, 1)
    assert cohort_summary.tables["drugs"]["conflicts"].tolist() == [1]


def test_resistance_found_late_leaves_the_case_susceptible(either):
    cohort_summary = summarise(either((0, "S"), (150, "R")))
    assert tallies(cohort_summary) == (1, 1, 0)
    assert cohort_summary.tables["drugs"].loc[0, ["conflicts", "late_resistant"]].tolist() == [0, 1]


def test_a_late_result_alone_leaves_the_case_untested_and_is_counted_apart(either):
    cohort_summary = summarise(either((0, ""), (150, "R")))
    assert tallies(cohort_summary) == (1, 0, 0)
    assert cohort_summary.tables["drugs"]["late_results"].tolist() == [1]


@pytest.mark.parametrize(("when", "tested"), [(30, 1), (31, 0)])
def test_the_baseline_ends_with_day_30(register, when, tested):
    assert tallies(summarise(register((0, ""), (when, "S")))) == (1, tested, 0)


def test_an_episode_runs_from_its_start_and_not_from_its_last_record(either):
    assert starts(either((0, "S"), (300, "S"), (400, "S"))) == [day(0), day(400)]


def test_resistance_lengthens_the_episode(either):
    assert starts(either((0, "R"), (300, "R"), (400, "R"))) == [day(0)]


def test_the_edges_of_an_episode(register):
    assert starts(register((0, "S"), (364, "S"), (365, "R"), (1094, "R"), (1095, ""))) == [
        day(0),
        day(365),
        day(1095),
    ]


def test_a_negative_test_starts_no_episode(laboratory):
    path = laboratory((0, "smear", "negative"), (60, "xpert", XPERT_R))
    cohort_summary = summarise(path)
    assert tallies(cohort_summary) == (1, 1, 1)
    assert dispositions(cohort_summary) == {"case": 1, "excluded": 1}
    assert starts(path) == [day(60)]


def test_a_patient_with_only_negative_tests_is_no_case(tmp_path):
    rows = [
        ("p1", day(0), "smear", "positive"),
        ("p2", day(0), "smear", "negative"),
        ("p2", day(0), "rifampicin", ""),
        ("p3", day(0), "xpert", "MTB NOT DETECTED|Rif Resistance NOT DETECTED"),
        ("p4", day(0), "xpert", "ERROR"),
        ("p5", day(0), "xpert", "MTB Trace DETECTED|RIF Resistance INDETERMINATE"),
    ]
    cohort_summary = summarise(write(tmp_path / "lab.csv", "patient_id,date,drug,result", rows))
    assert tallies(cohort_summary) == (2, 0, 0)
    assert dispositions(cohort_summary) == {"case": 2, "excluded": 4}


def test_blank_identifiers_are_separate_cases(tmp_path):
    rows = [(name, day(0), result) for name in ("", " ") for result in ("R", "S", "")]
    cohort_summary = summarise(write(tmp_path / "a.csv", "patient_id,date,rifampicin", rows))
    assert tallies(cohort_summary) == (6, 4, 2)


def test_a_config_may_rank_the_sources(tmp_path):
    rows = ["R,S", "S,R", "R,", ",R", ","]
    path = write(tmp_path / "a.csv", "molecular,phenotypic,sex", [f"{row},male" for row in rows])
    columns = {"rifampicin": ["molecular", "phenotypic"]}
    assert tallies(summarise(path, columns=columns)) == (5, 4, 4)
    ranked = summarise(path, columns=columns, episodes={"source_ranking": ["phenotypic"]})
    assert tallies(ranked) == (5, 4, 3)
    assert ranked.tables["drugs"]["conflicts"].tolist() == [2]


def test_history_is_inferred_and_said_to_be(register):
    cohort_summary = summarise(register((0, "S"), (400, ""), (900, "")))
    assert cohort_summary.counts["rr"].by("history")["cases"].tolist() == [1, 2]
    (note,) = cohort_summary.tables["findings"].query("topic == 'history'")["message"]
    assert "inferred" in note
    assert "first year" in note


def test_a_recorded_history_is_never_overruled(tmp_path):
    rows = [("p1", day(0), "previous", "S"), ("p1", day(400), "", "")]
    cases = tbprev.read_cases(write(tmp_path / "a.csv", "patient_id,date,history,rifampicin", rows))
    assert cases["history"].tolist() == ["previous", "unknown"]


def test_a_case_keeps_its_facility_and_region_together(tmp_path):
    rows = [("p1", day(0), "A", "South", ""), ("p1", day(0), "B", "North", "S")]
    path = write(tmp_path / "a.csv", "patient_id,date,facility,region,rifampicin", rows)
    (place,) = tbprev.read_cases(path)[["facility", "region"]].itertuples(index=False)
    assert tuple(place) in [("A", "South"), ("B", "North")]


def test_an_identifier_that_stands_for_many_patients_is_warned_of(tmp_path):
    header = "patient_id,date,sex,rifampicin"
    placeholder = [("9999", day(number), "male", "") for number in range(250)]
    reused = [(n, day(0), sex, "") for n in range(9) for sex in ("male", "female")]
    sound = [(n, day(0), "male", "") for n in range(9) for _ in range(2)]
    assert "identifiers" in warned(summarise(write(tmp_path / "a.csv", header, placeholder)))
    assert "identifiers" in warned(summarise(write(tmp_path / "b.csv", header, reused)))
    assert "identifiers" not in warned(summarise(write(tmp_path / "c.csv", header, sound)))
