"""No single row decides anything about the other rows."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.cohorts import advised, day, summarise, tallies, warned, write
from support.faults import patients

import tbprev
from tbprev.ingest.date_span import usual_span
from tbprev.monitoring.alerts import find_alerts

WHOLE = patients(5, cases=5000).rename(columns={"patient_id": "record_id"})
WHOLE = WHOLE.sort_values("date", ignore_index=True).astype(str)
STOCK_OUT = (WHOLE["region"] == "Region 0") & WHOLE["date"].between("2020-07", "2020-10")
WHOLE.loc[STOCK_OUT, "rifampicin"] = ""
# The older export ends in June, with its last half year of results pending. By name it is later.
OLDER = WHOLE[WHOLE["date"] < "2020-07"]
OLDER = OLDER.assign(rifampicin=OLDER["rifampicin"].mask(OLDER["date"] > "2020", ""))
EXPORTS = {"old.csv": OLDER, "new.csv": WHOLE[WHOLE["date"] > "2019-07"]}


def outcome_of(exports, folder, **config):
    for name, records in exports.items():
        records.to_csv(folder / name, index=False)
    cohort_summary = summarise(*(folder / name for name in exports), **config)
    counts = cohort_summary.counts["rr"]
    alerts = find_alerts(counts).tables["alerts"]
    settled = [one for one in cohort_summary.summary["by_period"] if one not in counts.provisional]
    decided = {
        "order": cohort_summary.summary["files"],
        "last settled": settled[-1],
        "latest year": counts.latest_year,
        "alerts": set(alerts.query("level != 'facility'")[["kind", "region"]].dropna().sum(axis=1)),
    }
    return np.array(tallies(cohort_summary)), len(alerts), decided


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    found = outcome_of(EXPORTS, tmp_path_factory.mktemp("clean"))
    assert found[2]["alerts"] == {"testing_collapsedRegion 0"}
    return found


SLIPS = st.one_of(
    st.tuples(st.just("date"), st.dates(date(1950, 1, 1), date(2026, 1, 1)).map(str)),
    st.tuples(st.just("date"), st.dates(date(2020, 12, 1), date(2021, 4, 1)).map(str)),
    st.tuples(st.sampled_from(list(WHOLE)), st.sampled_from(["", "x", "2019", "R", "13/02/2020"])),
)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(name=st.sampled_from(list(EXPORTS)), row=st.integers(0, 3000), slip=SLIPS)
@example(name="old.csv", row=100, slip=("date", "2022-03-01"))
@example(name="new.csv", row=100, slip=("date", "2022-03-01"))
def test_one_spoilt_row_hardly_moves_counts_or_alerts(tmp_path_factory, clean, name, row, slip):
    spoilt = EXPORTS[name].copy()
    spoilt.loc[spoilt.index[row], slip[0]] = slip[1]
    counts, alerts, decided = outcome_of(EXPORTS | {name: spoilt}, tmp_path_factory.mktemp("slip"))
    assert abs(counts - clean[0]).max() <= 1 and abs(alerts - clean[1]) <= 1
    assert decided == clean[2]


def test_a_stray_date_is_told_and_the_advice_ends_the_warning():
    spoilt = WHOLE.assign(date=WHOLE["date"].mask(WHOLE.index == 9, "2024-01-01"))
    assert "dates" in warned(summarise(spoilt)) - warned(summarise(WHOLE))
    assert not warned(summarise(spoilt, cohort={"end": 2020}))


def test_a_stray_year_is_not_the_one_that_alerts_judge():
    years = [2016, 2017, 2018, 2019] * 200 + [2023, 1990]
    counts = summarise(pd.DataFrame({"date": years, "rifampicin": "S"})).counts["rr"]
    found = find_alerts(counts).tables
    assert found["alert_checks"]["note"].item() == "Compared with 2016 to 2018."
    assert found["alerts"].empty


def test_slips_that_keep_one_another_company_in_a_large_file_are_strays():
    days = pd.date_range("2019", "2022-12-31").date
    rows = {one: 5000 if one.year < 2021 else 8 for one in days}
    assert usual_span(rows) == (date(2019, 1, 1), date(2020, 12, 31))


@pytest.mark.parametrize(
    ("extracted_on", "provisional"),
    [("2021-06-01", ()), ("2021-01-15", ("2020Q4",)), ("2020-11-01", ("2020Q3", "2020Q4"))],
)
def test_the_day_of_extraction_settles_what_is_provisional(extracted_on, provisional):
    cohort_summary = summarise(WHOLE, extracted_on=extracted_on)
    assert cohort_summary.counts["rr"].provisional == provisional
    assert ("dates" in warned(cohort_summary)) == (extracted_on < "2021")
    cases = tbprev.read_cases(WHOLE, config={"extracted_on": extracted_on})
    assert tbprev.count_cases(cases, config={"factors": ["sex"]}).provisional == provisional


def test_one_repeated_negative_does_not_make_a_register_a_laboratory(tmp_path):
    rows = [(n, day(n), "", "S" * (n % 2)) for n in range(200)] + [(1, day(9), "negative", "")]
    cohort_summary = summarise(write(tmp_path / "a.csv", "patient_id,date,smear,rifampicin", rows))
    assert tallies(cohort_summary) == (200, 100, 0)


def test_one_date_that_settles_the_order_is_doubted(tmp_path):
    rows = [f"01/{1 + n % 12:02}/2020,S" for n in range(240)] + ["01/13/2020,"]
    path = write(tmp_path / "a.csv", "date,rifampicin", rows)
    (doubt,) = [one for one in summarise(path).summary["warnings"] if "date_order" in one]
    assert not any(
        "date_order" in one for one in summarise(path, **advised(doubt)).summary["warnings"]
    )
    assert set(summarise(path, date_order="day_first").summary["by_period"].values()) == {60}
