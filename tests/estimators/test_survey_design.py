"""The design-based method, against samplics and a jackknife."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support.cohorts import cohort_summary_by_jobs
from support.surveys import survey_records

import tbprev
from tbprev.estimators import survey

DESIGN = {"cluster": "Clinic", "stratum": "Zone", "weight": "Weight"}
RECORDS = survey_records(1)


def tables(records, design=DESIGN):
    cases = tbprev.read_cases(records, config={"survey_design": design})
    found = tbprev.method_tables(cases, "survey")
    return found["estimates"].set_index("group"), found["survey_design"].set_index("group")


# From samplics 0.6.1, on RECORDS: TaylorEstimator(PopParam.prop).estimate(y, samp_weight, stratum,
# psu, domain), with the clinics numbered across zones. It is not installed with the tests.
@pytest.mark.parametrize(
    ("parts", "group", "expected"),
    [
        (DESIGN, "all", (0.06608670643, 0.04444446150, 0.09719569086)),
        (DESIGN, "history=new", (0.04407566374, 0.02658247984, 0.07222646065)),
        (DESIGN, "history=previous", (0.15739229052, 0.11105767594, 0.21831077972)),
        (["stratum", "weight"], "all", (0.06608670643, 0.05361701597, 0.08120761788)),
    ],
)
def test_it_agrees_with_samplics(parts, group, expected):
    for table in tables(RECORDS, {part: DESIGN[part] for part in parts}):
        assert list(table.loc[group, ["estimate", "lower", "upper"]]) == pytest.approx(expected)


def test_the_jobs_give_the_table_for_the_main_year(tmp_path):
    RECORDS.to_csv(tmp_path / "a.csv", index=False, sep=";", decimal=",")
    counts = cohort_summary_by_jobs([tmp_path / "a.csv"], tmp_path, 2, survey_design=DESIGN).counts[
        "rr"
    ]
    row = survey.estimate(counts).tables["survey_design"].iloc[0]
    assert list(row[["period", "clusters", "strata", "cases"]]) == ["2019", 30, 3, len(RECORDS)]
    share, error = 0.06608670643, 0.01262270653  # samplics again
    assert row["design_effect"] == pytest.approx(
        error**2 * (len(RECORDS) - 1) / share / (1 - share)
    )


def test_missing_results_are_allowed_for_as_a_jackknife_would():
    previous = RECORDS["history"] == "previous"
    lost = np.random.default_rng(0).random(len(RECORDS)) < 0.05 + 0.5 * previous
    records = RECORDS.assign(rifampicin=RECORDS["rifampicin"].mask(lost, ""))
    y = records["rifampicin"].map({"R": 1, "S": 0})

    def share(weight):
        sums = pd.DataFrame({"all": weight, "tested": weight * ~lost, "y": weight * y})
        sums = sums.groupby([records["Zone"], previous]).sum()
        return np.average(sums["y"] / sums["tested"], weights=sums["all"])

    whole, variance = share(records["Weight"]), 0
    for (zone, _), rows in records.groupby(["Zone", "Clinic"]):
        scale = np.where(records["Zone"] == zone, 10 / 9, 1) * ~records.index.isin(rows.index)
        variance += 0.9 * (share(records["Weight"] * scale) - whole) ** 2
    row = tables(records)[0].loc["all"]
    assert row["estimate"] == pytest.approx(whole)
    margin = special.logit(row["upper"]) - special.logit(whole)
    error = margin * whole * (1 - whole) / stats.t.ppf(0.975, 27)
    assert error == pytest.approx(variance**0.5, rel=0.03)
    assert "Missing results" in row["note"]


def test_a_stratum_of_one_cluster_follows_the_stated_rule():
    lonely = RECORDS[(RECORDS["Zone"] < 2) | (RECORDS["Clinic"] == 0)]
    row = tables(lonely)[0].loc["all"]
    assert "one cluster" in row["note"] and row["lower"] < row["estimate"] < row["upper"]
    row = tables(RECORDS[RECORDS["Clinic"] == 0])[0].loc["all"]
    assert row["status"] == "unreliable" and np.isnan(row["upper"])


def test_a_survey_that_found_no_resistance_has_an_upper_limit():
    row = tables(RECORDS.assign(rifampicin="S", Weight=2))[0].loc["all"]
    assert (row["estimate"], row["lower"]) == (0, 0)
    assert row["upper"] == pytest.approx(1 - 0.025 ** (1 / len(RECORDS)))


@pytest.mark.parametrize(
    ("header", "value"),
    [*(("Weight", one) for one in ("0", "-1", "", "x", "inf", "nan")), ("Clinic", " ")],
)
def test_a_row_without_its_design_is_refused_until_it_is_excluded(header, value):
    records = RECORDS.astype(str)
    records.loc[7, header] = value
    with pytest.raises(tbprev.InputError, match=f"column `{header}`: every patient"):
        tables(records)
    config = {"survey_design": DESIGN, "exclude": {header: {value.strip(): "not enrolled"}}}
    assert len(tbprev.read_cases(records, config=config)) == len(RECORDS) - 1


def test_weights_that_may_have_thousands_separators_are_refused():
    with pytest.raises(tbprev.InputError, match="thousands separators"):
        tables(RECORDS.assign(Weight=np.where(RECORDS["Zone"] == 0, "950", "1,050")))


def test_a_misspelt_header_gets_the_near_miss():
    with pytest.raises(tbprev.InputError, match="Did you mean `Clinic`"):
        tables(RECORDS, {"cluster": "Clinik"})


def test_without_a_design_it_is_skipped_once():
    found = tbprev.method_tables(tbprev.read_cases(RECORDS), "survey")
    assert list(found) == ["estimates"] and list(found["estimates"]["status"]) == ["skipped"]
