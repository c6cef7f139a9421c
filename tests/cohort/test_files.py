"""What spans files: replacement, order, overlap, and the join of a register to a laboratory."""

import pandas as pd
import pytest
from support.cohorts import (
    cohort_summary_by_jobs,
    day,
    dispositions,
    summarise,
    tallies,
    warned,
    write,
)

from tbprev import InputError

RECORDS = "record_id,date,rifampicin"


@pytest.fixture
def corrected(tmp_path):
    """The newer file sorts first by name, and corrects record 2 from R to S."""
    older = write(
        tmp_path / "z.csv", RECORDS, [(1, day(0), ""), (2, day(1), "R"), ("", day(1), "")]
    )
    newer = write(tmp_path / "a.csv", RECORDS, [(2, day(1), "S"), ("", day(95), "")])
    return older, newer


def test_the_file_with_the_later_date_wins(corrected):
    cohort_summary = summarise(*corrected)
    assert tallies(cohort_summary) == (4, 1, 0)
    assert dispositions(cohort_summary) == {"case": 4, "merged": 1}
    assert cohort_summary.summary["files"] == ["z.csv", "a.csv"]
    assert "overlap" not in warned(cohort_summary)


def test_the_config_may_order_the_files(corrected):
    assert tallies(summarise(*corrected, file_order=["a.csv", "z.csv"])) == (4, 1, 1)
    with pytest.raises(InputError, match=r"`file_order` names `b\.csv`"):
        summarise(*corrected, file_order=["b.csv"])


def test_names_order_files_that_end_on_one_day(tmp_path):
    second = write(tmp_path / "v2.csv", RECORDS, [(1, day(0), "S")])
    first = write(tmp_path / "v1.csv", RECORDS, [(1, day(0), "R")])
    assert tallies(summarise(second, first)) == (1, 1, 0)


def test_a_correction_may_move_a_record_to_another_patient(tmp_path):
    header = f"patient_id,{RECORDS}"
    older = write(tmp_path / "1.csv", header, [(f"a{n}", n, day(0), "R") for n in range(40)])
    newer = write(tmp_path / "2.csv", header, [(f"b{n}", n, day(9), "S") for n in range(30)])
    assert tallies(cohort_summary_by_jobs([older, newer], tmp_path / "work", parts=4)) == (
        40,
        40,
        10,
    )


def test_a_correction_may_exclude_a_record(tmp_path):
    older = write(tmp_path / "1.csv", f"{RECORDS},end", [(n, day(0), "R", "") for n in (1, 2)])
    newer = write(
        tmp_path / "2.csv", f"{RECORDS},end", [(1, day(0), "R", "x"), (3, day(9), "", "")]
    )
    cohort_summary = summarise(older, newer, exclude={"end": {"x": "not TB"}})
    assert dispositions(cohort_summary) == {"case": 2, "merged": 1, "excluded": 1}


def test_a_record_id_repeated_within_a_file_is_warned_of(tmp_path):
    twice = write(tmp_path / "a.csv", RECORDS, [(1, day(0), "R"), (1, day(0), "R")])
    once = write(tmp_path / "b.csv", RECORDS, [(1, day(0), "R"), (2, day(0), "R")])
    assert tallies(summarise(twice)) == (2, 2, 2)
    assert "repeats" in warned(summarise(twice)) - warned(summarise(once))


def test_a_copy_of_a_file_is_refused(corrected, tmp_path):
    copy = tmp_path / "copy.csv"
    copy.write_bytes(corrected[0].read_bytes())
    with pytest.raises(InputError, match=r"copy\.csv and z\.csv are the same file"):
        summarise(*corrected, copy)


@pytest.mark.parametrize(("start", "overlaps"), [(50, True), (91, False)])
def test_files_that_share_dates_and_no_identifier_are_warned_of(tmp_path, start, overlaps):
    one = write(tmp_path / "1.csv", "date,rifampicin", [(day(0), ""), (day(90), "S")])
    other = write(tmp_path / "2.csv", "date,rifampicin", [(day(start), ""), (day(180), "S")])
    assert ("overlap" in warned(summarise(one, other))) == overlaps


def test_a_file_without_dates_beside_one_with_them_is_refused(corrected, tmp_path):
    undated = write(tmp_path / "undated.csv", "sex,rifampicin", ["male,S"])
    with pytest.raises(InputError, match=r"undated\.csv has no dates.*columns\.date"):
        summarise(*corrected, undated)


@pytest.fixture
def joined(tmp_path):
    notified = [("a", day(10), "male"), ("b", day(10), ""), ("c", day(10), "male")]
    tests = [
        ("a", day(5), "rifampicin", "R", "female", "yes"),
        ("b", day(20), "rifampicin", "S", "female", "yes"),
        ("c", day(500), "rifampicin", "S", "male", "no"),
        ("d", day(10), "rifampicin", "R", "male", "no"),
        ("e", day(10), "smear", "negative", "male", "no"),
    ]
    return (
        write(tmp_path / "register.csv", "patient_id,date,sex", notified),
        write(tmp_path / "lab.csv", "patient_id,date,drug,result,sex,hiv", tests),
    )


def test_a_register_takes_its_results_from_the_laboratory(joined):
    cohort_summary = summarise(*joined)
    assert tallies(cohort_summary) == (3, 2, 1)
    assert dict(cohort_summary.tables["linkage"].to_numpy()) == {
        "matched": 2,
        "register only": 1,
        "laboratory only": 2,
    }
    assert dispositions(cohort_summary) == {"case": 3, "merged": 2, "excluded": 3}
    assert "linkage" in warned(cohort_summary)


def test_what_only_the_laboratory_knows_describes_no_notified_case(joined):
    counts = summarise(*joined).counts["rr"]
    assert not counts.has("hiv")
    assert dict(counts.by("sex")[["sex", "cases"]].to_numpy()) == {"male": 2, "(missing)": 1}


def test_episodes_without_a_notification_may_be_kept(joined):
    assert tallies(summarise(*joined, episodes={"require_notification": False})) == (5, 4, 2)


def test_a_join_needs_identifiers(joined, tmp_path):
    nameless = write(tmp_path / "nameless.csv", "date,sex", [(day(0), "male")])
    with pytest.raises(InputError, match=r"nameless\.csv has no patient identifier"):
        summarise(nameless, joined[1])


def test_rows_to_look_into_are_listed_by_line_and_without_identifiers(joined, tmp_path):
    rows = [(f"secret{n}", day(n), "male") for n in range(30)] + [("secret", "2020-02-31", "male")]
    more = write(tmp_path / "more.csv", "patient_id,date,sex", rows)
    cohort_summary = cohort_summary_by_jobs([*joined, more], tmp_path / "work", parts=2)
    assert dispositions(cohort_summary)["rejected"] == 1
    lists = {path.stem: pd.read_csv(path) for path in (tmp_path / "work/private").glob("*.csv")}
    assert lists["rejected"][["file", "line"]].to_numpy().tolist() == [["more.csv", 32]]
    unmatched = lists["review"][lists["review"]["reason"].str.contains("no notification")]
    assert unmatched[["file", "line"]].to_numpy().tolist() == [["lab.csv", 4], ["lab.csv", 5]]
    assert "secret" not in "".join(table.to_csv() for table in lists.values())


def test_corrections_that_lose_to_the_original_are_warned_of(tmp_path, corrected):
    original = write(tmp_path / "all.csv", RECORDS, [(1, day(0), "S"), (2, day(50), "S")])
    files = [original, write(tmp_path / "fixes.csv", RECORDS, [(1, day(0), "R")])]
    for cohort_summary in (summarise(*files), cohort_summary_by_jobs(files, tmp_path)):
        assert tallies(cohort_summary) == (2, 2, 0)
        assert any(one.startswith("fixes.csv: most") for one in cohort_summary.summary["warnings"])
    ordered = summarise(*files, file_order=["all.csv", "fixes.csv"])
    assert tallies(ordered) == (2, 2, 1)
    assert "order" not in warned(ordered) | warned(summarise(*corrected))
