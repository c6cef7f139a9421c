"""Which source decided each case, and how two sources agree."""

import pandas as pd
import pytest
from support.cohorts import cohort_summary_by_jobs, summarise, write

import tbprev

SOURCES = {"columns": {"rifampicin": ["DST", "XPERT"]}}
RESULTS = {"R,R": 3, "R,S": 4, "S,R": 1, "S,S": 20, "R,": 2, "S,": 30, ",S": 5, ",R": 6, ",": 9}


def register(folder):
    rows = [
        f"2020-0{1 + n % 6}-01,{'NS'[n % 2]},{results},S"
        for results, cases in RESULTS.items()
        for n in range(cases)
    ]
    return write(folder / "a.csv", "date,region,XPERT,DST,isoniazid", rows)


def by_assay(counts):
    sums = counts.assays.groupby("assay")[["cases", "tested", "resistant"]].sum()
    return {assay: tuple(row) for assay, *row in sums.itertuples()}


def test_results_that_agree_go_to_the_more_used_assay(tmp_path):
    counts = cohort_summary_by_jobs([register(tmp_path)], tmp_path, parts=2, **SOURCES).counts["rr"]
    assert by_assay(counts) == {"XPERT": (59, 59, 9), "DST": (12, 12, 7)}
    keys, tallies = ["region", "period"], ["tested", "resistant"]
    whole = counts.by(*keys).set_index(keys)[tallies]
    assert counts.assays.groupby(keys)[tallies].sum().equals(whole)
    assert counts.agreement.to_dict("records") == [
        {"first": "XPERT", "second": "DST", "both_resistant": 3, "first_only": 4}
        | {"second_only": 1, "both_susceptible": 20}
    ]


def test_a_ranked_assay_decides_every_case_that_it_tested(tmp_path):
    cohort_summary = summarise(register(tmp_path), **SOURCES, episodes={"source_ranking": ["DST"]})
    assert by_assay(cohort_summary.counts["rr"]) == {"XPERT": (32, 32, 2), "DST": (39, 39, 10)}


def test_an_outcome_of_two_drugs_follows_its_first_and_has_no_agreement(tmp_path):
    counts = summarise(register(tmp_path), **SOURCES).counts
    assert by_assay(counts["mdr"]) == {"XPERT": (59, 59, 0), "DST": (12, 12, 0)}
    assert counts["mdr"].agreement is None
    assert counts["hr"].assays is None


def test_a_source_without_results_is_no_assay(tmp_path):
    path = write(tmp_path / "a.csv", "XPERT,DST", ["R,", "S,", ","])
    counts = summarise(path, **SOURCES).counts["rr"]
    assert counts.assays is None and counts.agreement is None


@pytest.mark.parametrize("ranking", [[], ["DST"]])
def test_python_gives_the_same_assays_and_heeds_a_corrected_result(tmp_path, ranking):
    config = SOURCES | {"episodes": {"source_ranking": ranking}}
    cases = tbprev.read_cases(register(tmp_path), config=config)
    expected = summarise(register(tmp_path), **config).counts["rr"]
    for name in ("assays", "agreement"):
        pd.testing.assert_frame_equal(
            getattr(tbprev.count_cases(cases), name), getattr(expected, name)
        )
    corrected = cases.assign(rifampicin=["S"] * 50 + [None] * (len(cases) - 50))
    assert tbprev.count_cases(corrected).by().to_numpy().tolist() == [[80, 50, 0]]
