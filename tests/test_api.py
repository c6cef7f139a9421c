import io

import pandas as pd
import pytest
from support.cohorts import cohort_summary_by_jobs
from support.runs import write_register

import tbprev
from tbprev.config.load import load_config
from tbprev.estimators.registry import REGISTRY, run_module


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return tbprev.read_cases(write_register(tmp_path_factory.mktemp("api") / "extract.csv", 2020))


def test_a_method_runs_on_its_own(cases):
    crude = tbprev.estimate(cases, "crude")
    assert set(crude["method"]) == {"crude"}
    assert crude["estimate"][0] == pytest.approx((cases["rifampicin"].dropna() == "R").mean())


def test_an_unknown_method_gets_the_near_miss(cases):
    with pytest.raises(tbprev.InputError, match="Did you mean `weighted`"):
        tbprev.estimate(cases, "weigthed")


def test_a_path_in_place_of_cases_is_explained():
    with pytest.raises(tbprev.InputError, match="read_cases"):
        tbprev.best_estimate("extract.csv")


@pytest.mark.parametrize("given", [None, {"rifampicin": ["R"]}, io.StringIO("rifampicin\nR")])
def test_what_is_neither_a_path_nor_a_frame_is_refused(given):
    with pytest.raises(tbprev.InputError, match="DataFrame"):
        tbprev.read_cases(given)


def test_codes_written_backwards_are_explained():
    with pytest.raises(tbprev.InputError, match="give each code its meaning"):
        tbprev.read_cases("extract.csv", config={"codes": {"rifampicin": {"R": [1]}}})


def test_the_joint_model_gives_the_jobs_numbers(tmp_path):
    paths = [write_register(tmp_path / f"{year}.csv", year) for year in (2020, 2021)]
    counts = cohort_summary_by_jobs(paths, tmp_path, parts=2).counts["rr"]
    by_jobs = run_module(REGISTRY["joint"].module, counts, load_config()).as_tables(counts)
    expected = by_jobs["estimates"].query("method == 'joint'").reset_index(drop=True)
    assert expected["estimate"].notna().sum() > 10
    pd.testing.assert_frame_equal(tbprev.estimate(tbprev.read_cases(paths), "joint"), expected)
