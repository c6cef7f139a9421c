"""Outcomes, filters and tables of counts."""

import math

import pytest
from support.cohorts import day, dispositions, summarise, tallies, warned, write

from tbprev import InputError, read_cases
from tbprev.config.headline import HeadlineConfig
from tbprev.headline.assessment import assess


@pytest.fixture
def panel(tmp_path):
    rows = [
        "R,R,R,R,S",
        "R,R,R,S,S",
        "R,R,R,R,",
        "R,S,S,S,R",
        "R,,,,",
        "S,R,R,R,R",
        "S,S,,,",
        "S,,,,",
    ]
    header = "rifampicin,isoniazid,fluoroquinolone,bedaquiline,linezolid"
    return write(tmp_path / "a.csv", header, [*rows, ",R,,,"])


def test_the_standard_outcomes(panel):
    cohort_summary = summarise(panel)
    assert {name: tallies(cohort_summary, name) for name in cohort_summary.counts} == {
        "rr": (9, 8, 5),
        "mdr": (9, 6, 3),
        "hr": (9, 6, 1),
        "pre_xdr": (5, 4, 3),
        "xdr": (5, 4, 2),
    }


@pytest.mark.parametrize(("unfinished", "known"), [(0, (1000, 800, 32)), (80, (1000, 720, 16))])
def test_xdr_is_known_or_a_product_of_its_steps(tmp_path, unfinished, known):
    """A fifth resist fluoroquinolones, and a fifth of those one more drug: 4% in all."""
    finished = 160 - unfinished
    rows = ["R,S,,,640", "R,,,,200", f"R,R,,,{unfinished}"]
    rows += [f"R,R,R,,{finished // 5}", f"R,R,S,S,{4 * finished // 5}"]
    header = "rifampicin,fluoroquinolone,bedaquiline,linezolid,cases"
    cohort_summary = summarise(write(tmp_path / "a.csv", header, rows))
    assert tallies(cohort_summary, "xdr") == known
    counts = cohort_summary.counts["xdr"]
    totals = [step.by().iloc[0] for step in counts.steps or [counts]]
    assert math.prod(one["resistant"] / one["tested"] for one in totals) == pytest.approx(0.04)
    assert bool(counts.caveat) == bool(unfinished)


def test_districts_and_the_random_sample_reach_the_cases(tmp_path):
    path = write(tmp_path / "a.csv", "district,sampled,rifampicin", ["07,yes,R", "7,no,", "7,,S"])
    cases = read_cases(path)
    assert cases["district"].tolist() == ["07", "7", "7"]
    assert cases["sampled"].tolist()[:2] == ["yes", "no"]
    tables = summarise(path).counts.tables
    assert tables["districts"].set_index("district")["cases"].to_dict() == {"07": 1, "7": 2}
    assert tables["cells"].groupby("sampled")["rr:resistant"].sum()["yes"] == 1


def test_outcomes_of_ones_own(panel):
    second_line = {"among": "mdr", "any_resistant": ["bedaquiline", "linezolid"]}
    cohort_summary = summarise(
        panel,
        outcomes=["second_line", "isoniazid"],
        outcome_definitions={"second_line": second_line},
    )
    assert list(cohort_summary.counts) == ["second_line", "isoniazid"]
    assert tallies(cohort_summary, "second_line") == (3, 2, 1)
    assert tallies(cohort_summary, "isoniazid") == (9, 7, 5)


def test_an_outcome_for_another_disease(tmp_path):
    path = write(tmp_path / "a.csv", "sex,efavirenz", ["male,R", "male,S", "female,"])
    assert tallies(summarise(path, drugs=["efavirenz"]), "efavirenz") == (3, 2, 1)


def test_an_outcome_among_nobody_has_no_cells(tmp_path):
    path = write(tmp_path / "a.csv", "sex,rifampicin,fluoroquinolone", ["male,S,R", "male,,"])
    cohort_summary = summarise(path)
    assert tallies(cohort_summary, "pre_xdr") == (0, 0, 0)
    assert cohort_summary.counts["pre_xdr"].cells.empty


def test_every_mistake_in_the_settings_is_told_at_once(panel):
    with pytest.raises(InputError) as caught:
        summarise(
            panel, outcomes=["amikacin"], factors=["hiv"], cohort={"min_age": 15, "end": 2020}
        )
    told = str(caught.value)
    assert all(word in told for word in ("amikacin", "`hiv`", "cohort.min_age", "cohort.end"))


def two_drugs(tmp_path, isoniazid_after_s):
    rows = ["R,R,60", "R,S,20", "R,,20", ",,500"]
    rows += [f"S,S,{isoniazid_after_s}", f"S,,{900 - isoniazid_after_s}"]
    return summarise(write(tmp_path / "a.csv", "rifampicin,isoniazid,cases", rows))


def test_isoniazid_tested_only_after_rifampicin_r_is_detected(tmp_path):
    cohort_summary = two_drugs(tmp_path, isoniazid_after_s=9)
    assert "isoniazid" in warned(cohort_summary)
    assert [name for name, counts in cohort_summary.counts.items() if counts.caveat] == [
        "mdr",
        "hr",
    ]
    steps = [step.by().iloc[0].tolist() for step in cohort_summary.counts["mdr"].steps]
    assert steps == [[1500, 1000, 100], [100, 80, 60]]
    assert cohort_summary.counts["hr"].steps is None


def test_isoniazid_tested_alike_raises_no_doubt(tmp_path):
    mdr = two_drugs(tmp_path, isoniazid_after_s=700).counts["mdr"]
    assert not mdr.caveat
    assert assess(mdr, HeadlineConfig()).has_model


@pytest.fixture
def people(tmp_path):
    rows = [
        (day(0), 14, "North", "yes", "new", "R"),
        (day(90), 15, "North", "no", "", "S"),
        (day(91), 64, "South", "yes", "previous", ""),
        (day(365), 65, "South", "", "new", "S"),
        (day(366), "", "NA", "yes", "", ""),
    ]
    return write(tmp_path / "a.csv", "date,age,region,confirmed,history,rifampicin", rows)


@pytest.mark.parametrize(
    ("cohort", "kept"),
    [
        ({"start": "2020Q2"}, 3),
        ({"end": 2020}, 4),
        ({"start": day(90), "end": day(91)}, 2),
        ({"min_age": 15, "max_age": 64}, 2),
        ({"only": {"confirmed": True, "region": ["North", "NA"]}}, 2),
        ({"only": {"history": ["unknown", "previous"]}}, 3),
        ({"only": {"age_group": "65+"}}, 1),
    ],
)
def test_filters(people, cohort, kept):
    assert dispositions(summarise(people, cohort=cohort)) == {"case": kept, "excluded": 5 - kept}


def test_a_filter_that_fits_nobody_says_so(people):
    with pytest.raises(InputError, match="Did you mean `North`"):
        summarise(people, cohort={"only": {"region": "Nroth"}})
    with pytest.raises(InputError, match=r"No case is left.*outside the cohort's dates"):
        summarise(people, cohort={"start": 2024})


def test_a_filter_acts_on_episodes_and_not_on_their_records(tmp_path):
    rows = [("a", day(-10), ""), ("a", day(10), "R"), ("b", day(-400), ""), ("b", day(10), "")]
    path = write(tmp_path / "a.csv", "patient_id,date,rifampicin", rows)
    counts = summarise(path, cohort={"start": 2020}).counts["rr"]
    assert counts.by("history").to_numpy().tolist() == [["previous", 1, 0, 0]]


def test_age_groups_and_periods(people):
    def cases_by(key, **config):
        return dict(summarise(people, **config).counts["rr"].by(key)[[key, "cases"]].to_numpy())

    assert list(cases_by("age_group")) == ["0-14", "15-24", "55-64", "65+", "(missing)"]
    assert cases_by("age_group", age_groups=[15]) == {"0-14": 1, "15+": 3, "(missing)": 1}
    assert cases_by("period") == {"2020Q1": 2, "2020Q2": 1, "2020Q4": 1, "2021Q1": 1}
    assert cases_by("period", period="half") == {"2020H1": 3, "2020H2": 1, "2021H1": 1}


def test_a_table_of_annual_counts(tmp_path):
    rows = ["2019,R,5", "2019,S,95", "2019,,400", "2020,S,300", "2020,R,0"]
    path = write(tmp_path / "a.csv", "date,rifampicin,cases", rows)
    cohort_summary = summarise(path)
    assert tallies(cohort_summary) == (800, 400, 5)
    assert cohort_summary.summary["by_period"] == {"2019": 500, "2020": 300}
    assert cohort_summary.summary["provisional"] == []
    assert sum(dispositions(cohort_summary).values()) == 5
    with pytest.raises(InputError, match="Set `period: year`"):
        summarise(path, period="quarter")


def test_a_row_of_totals_counts_once_in_the_flow(tmp_path):
    rows = ["2019,100,40,4", "2020,100,50,5", "2021,10,20,1", "2022,,,"]
    path = write(tmp_path / "a.csv", "date,n,t,r", rows)
    cohort_summary = summarise(path, totals=[{"cases": "n", "tested": "t", "resistant": "r"}])
    assert tallies(cohort_summary) == (210, 90, 9)
    assert dispositions(cohort_summary) == {"case": 3, "excluded": 1}


def test_whos_annual_names(tmp_path):
    rows = [
        "2019,yes,yes,new,R,3",
        "2019,yes,yes,new,S,20",
        "2019,yes,yes,new,,100",
        "2019,yes,yes,previous,R,7",
        "2019,yes,yes,,R,11",
        "2019,no,yes,new,R,1000",
        "2019,yes,no,new,R,1000",
    ]
    path = write(tmp_path / "a.csv", "date,pulmonary,confirmed,history,rifampicin,cases", rows)
    (row,) = summarise(path).tables["who_annual"].to_dict("records")
    assert row == {
        "year": "2019",
        **{"pulm_labconf_new": 123, "r_rlt_new": 23, "rr_new": 3},
        **{"pulm_labconf_ret": 7, "r_rlt_ret": 7, "rr_ret": 7},
        "pulm_labconf_unk": 11,
    }
