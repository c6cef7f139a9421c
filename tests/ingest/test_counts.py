import pytest
from support.extracts import one_column, plain

from tbprev.ingest.records import FLAWS


def tallies(extract):
    kept = [record for record in plain(extract) if not record["excluded"]]
    return [sum(one["cases"] for one in kept if one["rifampicin"] == x) for x in ("R", "S", None)]


def test_counts_in_many_spellings(files):
    counts = {
        "0": 0,
        "12.0": 12,
        "1 234": 1234,
        "1,234": 1234,
        "1.234.000": 1234000,
        "1e+05": 10**5,
    }
    assert files.column("cases", counts) == list(counts.values())


@pytest.mark.parametrize("value", ["-3", "2.5", "<5", "1.000", "9" * 30])
def test_one_unclear_count_stops_the_file(files, value):
    assert "line 102, column `cases`" in files.refusal(one_column("cases", [1] * 100 + [value]))


def test_subtotals_are_not_counted_twice(files):
    content = "region,rifampicin,cases\nA,R,2\nB,R,3\nTotal,R,5\nA,,10\n"
    assert tallies(files.read(content)) == [5, 0, 10]


def test_cases_tested_and_resistant_need_no_config(files):
    extract = files.read("date,cases,tested,resistant\n2019Q1,100,40,3\n2019Q2,10,0,0\n")
    assert tallies(extract) == [3, 37, 70]
    assert "rifampicin" in extract.metadata.inferred[0]


def test_cases_with_impossible_or_missing_test_counts_are_untested(files):
    extract = files.read("cases,tested,resistant\n10,11,0\n10,,0\n10,2,3\n10,5,1\n,5,1\n")
    assert tallies(extract) == [1, 4, 35]
    records = plain(extract)
    assert {one["line"]: FLAWS[one["flaw"]] for one in records if one["flaw"] is not None} == {
        2: "tested exceeds cases",
        3: "a count is missing",
        4: "resistant exceeds tested",
        6: "a count is missing",
    }
    assert {one["line"] for one in records if one["excluded"]} == {6}


def test_a_level_that_may_sum_the_others_is_warned_of(files):
    table = "region,rifampicin,cases\nAll,R,5\n"
    assert not files.read(table).metadata.warnings
    assert "`All` was counted" in files.read(f"{table}North,R,5\n").metadata.warnings[0]
    mended = files.read(f"{table}North,R,5\n", exclude={"region": {"All": "a total"}})
    assert not mended.metadata.warnings
