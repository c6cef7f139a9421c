"""The DataFrame of cases gives the counts that the files give."""

import numpy as np
import pandas as pd
import pytest
from support.cohorts import day, summarise

import tbprev
from tbprev.cohort import provenance


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    rng, size = np.random.default_rng(7), 4000
    levels = {
        "region": ["North", "South", "NA"],
        "facility": ["01", "1", "2", ""],
        "sex": ["male", "female", ""],
        "age": ["3", "30", "70", ""],
        "prison": ["yes", "no", ""],
        "rifampicin": ["R", "S", "S", "S", "", "", ""],
    }
    table = pd.DataFrame({name: rng.choice(own, size) for name, own in levels.items()})
    table["isoniazid"] = np.where(table["rifampicin"] == "R", rng.choice(["R", "S"], size), "")
    table["patient_id"] = rng.integers(0, 2500, size)
    table["date"] = [day(number) for number in rng.integers(0, 1130, size)]
    path = tmp_path_factory.mktemp("frame") / "extract.csv"
    table.to_csv(path, index=False)
    return path


def assert_same(counts, expected):
    for name in ("cells", "facility_periods", "facility_strata"):
        pd.testing.assert_frame_equal(getattr(counts, name), getattr(expected, name))
    for name in ("factors", "provisional", "caveat"):
        assert getattr(counts, name) == getattr(expected, name)
    for step, expected_step in zip(counts.steps or (), expected.steps or (), strict=True):
        assert_same(step, expected_step)


@pytest.mark.parametrize(
    ("outcome", "config"),
    [
        ("rr", {}),
        ("mdr", {"factors": ["prison", "age"], "age_groups": [18], "period": "half"}),
        ("rr", {"cohort": {"min_age": 15}, "episodes": {"source_ranking": ["rifampicin"]}}),
    ],
)
def test_the_frame_gives_the_files_counts(extract, outcome, config):
    counts = tbprev.count_cases(tbprev.read_cases(extract, config=config), outcome)
    assert_same(counts, summarise(extract, **config).counts[outcome])


@pytest.mark.parametrize(
    ("query", "cohort"),
    [
        (
            "region == 'NA' and history == 'previous'",
            {"only": {"region": "NA", "history": "previous"}},
        ),
        ("date < '2022-01-01'", {"end": 2021}),
    ],
)
def test_filtering_rows_equals_filtering_the_cohort(extract, query, cohort):
    counts = tbprev.count_cases(tbprev.read_cases(extract).query(query))
    assert_same(counts, summarise(extract, cohort=cohort).counts["rr"])


def test_a_frame_that_lost_its_attrs_gives_the_same_counts(extract):
    cases = tbprev.read_cases(extract)
    bare = cases.copy()
    bare.attrs = {}
    assert_same(tbprev.count_cases(bare), tbprev.count_cases(cases))


def test_a_dataframe_of_records_reads_as_its_file(extract):
    records = pd.read_csv(extract, dtype=str, keep_default_na=False)
    pd.testing.assert_frame_equal(tbprev.read_cases(records), tbprev.read_cases(extract))


def test_mistakes_get_a_message(extract):
    cases = tbprev.read_cases(extract)
    with pytest.raises(tbprev.InputError, match="Did you mean `mdr`"):
        tbprev.count_cases(cases, "mdrr")
    with pytest.raises(tbprev.InputError, match="no cases"):
        tbprev.count_cases(cases.head(0))
    with pytest.raises(tbprev.InputError, match="only `R`, `S` and blanks"):
        tbprev.count_cases(cases.assign(rifampicin="resistant?"))


OWN = {"factors": ["prison"], "episodes": {"days": 30, "resistant_days": 30}}
NAMES = pd.DataFrame({"region": ["North", "South", "NA"], "name": ["a", "b", "c"]})


@pytest.mark.parametrize(
    "work",
    [
        lambda cases: cases.merge(NAMES),
        lambda cases: NAMES.merge(cases),
        lambda cases: cases.join(NAMES.set_index("region"), on="region"),
        lambda cases: pd.concat([cases[:9], cases[9:].merge(NAMES)]),
        lambda cases: pd.DataFrame(cases.to_dict("records")),
        lambda cases: tbprev.read_cases(cases.merge(NAMES)),
    ],
)
def test_settings_outlast_pandas_and_cases_are_never_linked_again(extract, work):
    cases = tbprev.read_cases(extract, config=OWN)
    worked = work(cases)
    assert sorted(worked["patient_id"]) == sorted(cases["patient_id"])
    assert_same(tbprev.count_cases(worked), summarise(extract, **OWN).counts["rr"])


def test_cases_of_another_session_ask_for_their_config(extract, monkeypatch):
    cases = tbprev.read_cases(extract, config=OWN).merge(NAMES)
    monkeypatch.setattr(provenance, "_CONFIGS", {"default": {}})
    with pytest.raises(tbprev.InputError, match="`config=`"):
        tbprev.count_cases(cases)
    assert_same(tbprev.count_cases(cases, config=OWN), summarise(extract, **OWN).counts["rr"])


def test_cases_read_with_different_settings_ask_for_one_config(extract):
    both = pd.concat([tbprev.read_cases(extract, config=config) for config in (OWN, None)])
    with pytest.raises(tbprev.InputError, match="`config=`"):
        tbprev.count_cases(both)


@pytest.mark.parametrize("late", [{"episodes": {"days": 9}}, {"exclude": {"sex": {"male": "x"}}}])
def test_a_setting_that_comes_too_late_is_refused(extract, late):
    with pytest.raises(tbprev.InputError, match=f"`{next(iter(late))}` can only act while"):
        tbprev.count_cases(tbprev.read_cases(extract), config=late)
    counts = tbprev.count_cases(tbprev.read_cases(extract, config=late), config=late)
    assert_same(counts, summarise(extract, **late).counts["rr"])
