"""A separate register of resistant patients is linked, so that each is counted once."""

import numpy as np
import pandas as pd
import pytest
from support.cohorts import as_text, cohort_summary_by_jobs, day, summarise, tallies, warned, write
from support.faults import moved_away, patients, some_resistant

import tbprev

ROLE = {"files": {"dr.csv": {"role": "resistant_register"}}}
WHOLE = patients(3)
LISTED = some_resistant(WHOLE, 0.6)
# A third of the listed have their result in both, a third only a notification, a third nothing.
BOTH, NOTIFIED, ABSENT = (LISTED.iloc[start::3] for start in range(3))
MAIN = moved_away(WHOLE, NOTIFIED).drop(ABSENT.index)


def saved(folder, main, listed):
    main.to_csv(folder / "main.csv", index=False)
    listed.drop(columns="rifampicin").to_csv(folder / "dr.csv", index=False)
    return [folder / "main.csv", folder / "dr.csv"]


def later(listed):
    days = np.random.default_rng(0).integers(0, 60, len(listed))
    dates = listed["date"] + pd.to_timedelta(days, "D")
    return listed.assign(date=dates.clip(upper=WHOLE["date"].max()), facility="Centre")


OWN_NUMBERS = [f"P{number}" for number in range(len(LISTED))]  # other patients' in the main file
PAIRS = {
    "one number": (MAIN, later(LISTED)),
    "new numbers": (MAIN, LISTED.assign(patient_id="D" + LISTED["patient_id"])),
    "numbers that clash": (MAIN, LISTED.assign(patient_id=OWN_NUMBERS)),
    "no numbers": (MAIN.drop(columns="patient_id"), LISTED.drop(columns="patient_id")),
    "two rows each": (MAIN, pd.concat([LISTED, later(LISTED)]).assign(patient_id=OWN_NUMBERS * 2)),
}


@pytest.mark.parametrize("kind", PAIRS)
def test_linking_gives_back_the_resistant_and_clears_the_sign(tmp_path, kind):
    paths = saved(tmp_path, *PAIRS[kind])
    assert set(summarise(paths[0]).counts["rr"].signs) == {"some_missing"}
    cohort_summary = cohort_summary_by_jobs(paths, tmp_path, parts=2, **ROLE)
    assert tallies(cohort_summary) == tallies(summarise(WHOLE))
    linked = [len(BOTH) + len(NOTIFIED), len(ABSENT), 0]
    assert cohort_summary.tables["resistant_linkage"]["cases"].tolist() == linked
    counts = cohort_summary.counts["rr"]
    assert not counts.signs and counts.assays is None and "linkage" not in warned(cohort_summary)
    assert as_text(summarise(*paths, **ROLE)) == as_text(cohort_summary)
    in_python = tbprev.count_cases(tbprev.read_cases(paths, config=ROLE))
    pd.testing.assert_frame_equal(in_python.cells, counts.cells)


def test_patients_listed_weeks_later_under_new_numbers_are_mostly_found(tmp_path):
    paths = saved(tmp_path, MAIN, later(LISTED).drop(columns="patient_id"))
    found, true = tallies(summarise(*paths, **ROLE))[2], tallies(summarise(WHOLE))[2]
    assert found == pytest.approx(true, rel=0.03)


def test_lookalikes_in_a_crowded_register_are_not_taken_for_the_listed(tmp_path):
    whole = patients(4, cases=60_000, years=1, regions=1).drop(columns=["facility", "patient_id"])
    listed = some_resistant(whole, 0.4)
    cohort_summary = summarise(*saved(tmp_path, whole.drop(listed.index), listed), **ROLE)
    assert tallies(cohort_summary)[2] == pytest.approx(tallies(summarise(whole))[2], rel=0.03)


def test_a_listing_yields_to_an_earlier_or_its_own_susceptible_result(tmp_path):
    rows = [("a", day(0), "S"), ("b", day(0), ""), ("c", day(0), ""), ("d", day(300), "")]
    main = write(tmp_path / "main.csv", "patient_id,date,rifampicin", rows)
    rows = [("a", day(200), ""), ("b", day(200), ""), ("c", day(0), "S"), ("e", day(900), "")]
    listed = write(tmp_path / "dr.csv", "patient_id,date,rifampicin", rows)
    cohort_summary = summarise(main, listed, **ROLE)
    assert tallies(cohort_summary) == (4, 3, 1)
    assert cohort_summary.tables["resistant_linkage"]["cases"].tolist() == [3, 0, 1]


def test_what_would_skew_the_groups_is_told(tmp_path):
    listed = ABSENT.drop(columns="history").assign(region="Elsewhere")
    told = " ".join(summarise(*saved(tmp_path, MAIN, listed), **ROLE).summary["warnings"])
    assert "has no `history`" in told and "regions that no other file has" in told


def test_a_register_that_cannot_be_linked_or_stands_alone_is_refused(tmp_path):
    main, listed = saved(tmp_path, MAIN, LISTED.drop(columns=["patient_id", "age"]))
    with pytest.raises(tbprev.InputError, match="cannot be linked"):
        summarise(main, listed, **ROLE)
    with pytest.raises(tbprev.InputError, match="register of all patients"):
        summarise(listed, **ROLE)
