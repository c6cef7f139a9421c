"""DataFrames as people make and edit them."""

import pandas as pd
import pytest

import tbprev


@pytest.fixture
def frame():
    dates = pd.to_datetime(["2019-01-01", "2019-05-01"])
    return pd.DataFrame({"date": dates, "rifampicin": ["R", None]})


def test_fiscal_quarters_keep_their_place_in_the_calendar(frame):
    cases = tbprev.read_cases(frame.assign(date=frame["date"].dt.to_period("Q-MAR")))
    assert cases["period"].tolist() == ["2019Q1", "2019Q2"]


def test_a_sparse_column(frame):
    cases = tbprev.read_cases(frame.assign(age=pd.arrays.SparseArray([4.0, 70.0])))
    assert cases["age"].tolist() == [4, 70]


def test_booleans_as_codes(frame):
    config = {"codes": {"rifampicin": {True: "R", False: "S"}}}
    cases = tbprev.read_cases(frame.assign(rifampicin=[True, False]), config=config)
    assert cases["rifampicin"].tolist() == ["R", "S"]


def test_warnings_are_logged(frame, caplog):
    tbprev.read_cases(frame.assign(hiv=[1, 0]))
    assert "values of `hiv` are not understood" in caplog.text


def test_what_is_neither_a_path_nor_a_frame_is_refused():
    with pytest.raises(tbprev.InputError, match="not a `dict`"):
        tbprev.read_cases([{"rifampicin": "R"}])


def test_the_dates_of_cases_may_change_their_type_or_be_the_index(frame):
    cases = tbprev.read_cases(frame)
    expected = tbprev.count_cases(cases).cells
    retyped = [cases.assign(date=one) for one in (cases["date"].dt.date, cases["date"].astype(str))]
    for edited in [*retyped, cases.set_index("date")]:
        pd.testing.assert_frame_equal(tbprev.count_cases(edited).cells, expected)


@pytest.mark.parametrize("count", [1.5, -1, None])
def test_counts_of_cases_must_stay_whole(frame, count):
    with pytest.raises(tbprev.InputError, match="whole numbers"):
        tbprev.count_cases(tbprev.read_cases(frame).assign(cases=[5, count]))
