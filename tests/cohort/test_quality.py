"""Each warning fires on its fault, and stays quiet without it."""

import pytest
from support.cohorts import day, summarise, warned, write


def quarterly(tmp_path, cases, last_day="2021-12-31", **config):
    """Cases by quarter from 2020, a tenth of them tested."""
    days = [day(0), *(day(45 + 91 * n) for n in range(1, len(cases) - 1)), last_day]
    rows = [
        (when, result, round(number * share))
        for when, number in zip(days, cases, strict=True)
        for result, share in (("S", 0.1), ("", 0.9))
        if number
    ]
    return summarise(write(tmp_path / "a.csv", "date,rifampicin,cases", rows), **config)


def flags(cohort_summary):
    return dict(
        cohort_summary.tables["reporting"].query("flag != ''")[["period", "flag"]].to_numpy()
    )


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        ([500, 520, 480, 510, 530, 490, 500, 470], {}),
        ([10, 20, 10, 20, 10, 10, 20, 10], {}),
        ([500, 500, 0, 500, 500, 500, 500, 500], {"2020Q3": "gap"}),
        ([500, 500, 200, 500, 500, 500, 500, 500], {"2020Q3": "drop"}),
        ([500, 500, 500, 500, 1000, 1000, 1000, 1000], {"2021Q1": "jump"}),
        ([500, 500, 500, 500, 500, 500, 500, 340], {"2021Q4": "incomplete"}),
    ],
)
def test_gaps_and_jumps_in_reporting(tmp_path, cases, expected):
    cohort_summary = quarterly(tmp_path, cases)
    assert flags(cohort_summary) == expected
    assert warned(cohort_summary) == ({"reporting"} if expected else set())


def test_an_extract_that_stops_in_mid_quarter(tmp_path):
    cohort_summary = quarterly(tmp_path, [500] * 8, last_day="2021-11-10")
    assert flags(cohort_summary) == {"2021Q4": "incomplete"}
    assert cohort_summary.counts["rr"].provisional == ("2021Q3", "2021Q4")


@pytest.mark.parametrize(("lag", "periods"), [(60, 1), (100, 2), (0, 0)])
def test_provisional_periods_follow_the_lag(tmp_path, lag, periods):
    cohort_summary = quarterly(tmp_path, [500] * 8, reporting_lag_days=lag)
    assert len(cohort_summary.summary["provisional"]) == periods


def test_a_cohort_that_ended_long_ago_is_not_provisional(tmp_path):
    assert quarterly(tmp_path, [500] * 8, cohort={"end": 2020}).summary["provisional"] == []


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["R,5", "S,95"], {"untested"}),
        (["R,19", "S,1", ",500"], {"susceptible"}),
        (["R,40", "S,60", ",500"], set()),
    ],
)
def test_results_that_seem_not_to_be_recorded(tmp_path, rows, expected):
    assert warned(summarise(write(tmp_path / "a.csv", "rifampicin,cases", rows))) == expected


def test_a_laboratory_with_a_few_indeterminate_results_still_lacks_the_untested(tmp_path):
    rows = [(n, "yes", "S" if n > 4 else "") for n in range(100)]
    path = write(tmp_path / "a.csv", "patient_id,tb,rifampicin", rows)
    assert "untested" in warned(summarise(path)) - warned(summarise(path, role="register"))


@pytest.mark.parametrize(
    ("later", "shifts"), [((500, 100), True), ((60, 540), False), ((90, 10), False)]
)
def test_a_mix_of_assays_that_shifts_with_the_testing_share(tmp_path, later, shifts):
    rows = []
    for year, (molecular, phenotypic) in {2019: (10, 90), 2020: later}.items():
        untested = 1000 - molecular - phenotypic
        rows += [f"{year},S,,{molecular}", f"{year},,S,{phenotypic}", f"{year},,,{untested}"]
    path = write(tmp_path / "a.csv", "date,molecular,phenotypic,cases", rows)
    cohort_summary = summarise(path, columns={"rifampicin": ["molecular", "phenotypic"]})
    assert ("assay mix" in warned(cohort_summary)) == shifts
    assert cohort_summary.tables["assay_mix"]["tested"].tolist() == [10, later[0], 90, later[1]]


def test_missing_and_unmapped_values(tmp_path):
    rows = ["male,yes,,S,1"] * 200 + [",,,PP,1", "male,,,,7"]
    cohort_summary = summarise(write(tmp_path / "a.csv", "sex,hiv,alcohol,rifampicin,cases", rows))
    missing = cohort_summary.tables["missingness"].set_index("factor")["missing"].to_dict()
    assert missing == {"sex": 1, "hiv": 8, "alcohol": 208}
    assert cohort_summary.counts["rr"].factors == ("sex", "hiv")
    assert cohort_summary.tables["unmapped"].loc[0, ["value", "rows"]].tolist() == ["PP", 1]
    assert "unmapped" in warned(cohort_summary)


def test_a_laboratory_file_without_identifiers_is_warned_of(tmp_path):
    path = write(tmp_path / "a.csv", "drug,result", ["rifampicin,S", "isoniazid,S", "rifampicin,"])
    assert "episodes" in warned(summarise(path))
