"""A laboratory's file with a column a drug is told from a register by its rows."""

import pytest
from support.cohorts import as_text, cohort_summary_by_jobs, day, summarise, tallies, write

WIDE = "patient_id,date,rifampicin"
NO_TB = "MTB NOT DETECTED|Rif Resistance NOT DETECTED"
TESTS = [("a", day(0), NO_TB), ("a", day(100), "R"), ("b", day(0), NO_TB)]


def taken_for_laboratory(cohort_summary):
    return any("read as a laboratory's file" in one for one in cohort_summary.summary["warnings"])


@pytest.fixture
def register(tmp_path):
    return write(tmp_path / "register.csv", "patient_id,date", [(one, day(5)) for one in "abc"])


def test_results_are_joined_to_the_file_that_lists_their_patients(register, tmp_path):
    rows = [("a", day(0), "R"), ("b", day(9), "S"), ("z", day(0), "R")]
    files = [register, write(tmp_path / "lab.csv", WIDE, rows)]
    cohort_summary = summarise(*files)
    assert tallies(cohort_summary) == (3, 2, 1)
    assert cohort_summary.tables["linkage"]["cases"].tolist() == [2, 1, 1]
    assert taken_for_laboratory(cohort_summary)
    assert as_text(cohort_summary_by_jobs(files, tmp_path, parts=2)) == as_text(cohort_summary)
    assert tallies(summarise(*files, role="register")) == (4, 3, 2)


def test_a_later_register_that_gained_results_is_not_a_laboratory(register, tmp_path):
    later = write(tmp_path / "later.csv", WIDE, [(one, day(500), "S") for one in "axy"])
    assert tallies(summarise(register, later)) == (6, 3, 0)


def test_a_negative_test_before_the_positive_one_starts_no_episode(tmp_path):
    file = write(tmp_path / "a.csv", WIDE, TESTS)
    cohort_summary = summarise(file)
    assert tallies(cohort_summary) == (1, 1, 1)
    assert cohort_summary.summary["by_period"] == {"2020Q2": 1}
    assert taken_for_laboratory(cohort_summary)
    assert not any("counted as cases" in one for one in cohort_summary.summary["warnings"])
    assert tallies(summarise(file, role="register")) == (2, 0, 0)


def test_splitting_a_laboratory_file_changes_nothing(tmp_path):
    files = [write(tmp_path / f"{at}.csv", WIDE, [row]) for at, row in enumerate(TESTS)]
    assert tallies(summarise(*files)) == (1, 1, 1)


def test_a_register_keeps_its_patients_whose_tests_were_negative(tmp_path):
    once_each = write(tmp_path / "a.csv", WIDE, TESTS[1:])
    assert tallies(summarise(once_each)) == (2, 1, 1)
    with_history = write(tmp_path / "b.csv", f"{WIDE},history", [(*row, "new") for row in TESTS])
    assert tallies(summarise(with_history)) == (2, 0, 0)
