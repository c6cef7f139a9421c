"""A file that would be misread gets a message whose advice works, and a draft that needs none."""

import random
from datetime import date, timedelta

import pandas as pd
import pytest
from click.testing import CliRunner
from convertdate import coptic
from support.cohorts import advised, cohort_summary_by_jobs, summarise, tallies, warned

from tbprev import InputError
from tbprev.cli.check import command as check
from tbprev.cli.init import command as init
from tbprev.config.yaml_text import read_yaml

RIGHT = (180, 90, 9)
DAYS = [date(2020, 1, 2) + timedelta(days=4 * n) for n in range(180)]
QUARTERS = {f"{year}Q{quarter}" for year in (2020, 2021) for quarter in range(1, 5)}


def register():
    rng = random.Random(1)
    return pd.DataFrame(
        {
            "patient_id": [f"{7 * n + 3:05}" for n in range(180)],
            "date": list(map(str, DAYS)),
            "facility": rng.choices(["Hill", "Lake", "Port"], k=180),
            "sex": rng.choices("MF", k=180),
            "age": rng.choices(range(15, 80), k=180),
            "rifampicin": ["" if n % 2 else "S" if n % 20 else "R" for n in range(180)],
        }
    )


def dated(write):
    return [register().assign(date=list(map(write, DAYS)))]


def ethiopian():
    def write(day):
        year, month, of_month = coptic.from_gregorian(day.year, day.month, day.day)
        return f"{of_month}/{month}/{year + 276}"

    return dated(write)


def buddhist_in_two_digits():
    return dated(lambda day: f"{day.day}/{day.month}/{(day.year + 543) % 100}")


def buddhist():
    return dated(lambda day: f"{day.year + 543}-{day:%m-%d}")


def swapped():
    return dated(lambda day: f"{day:%d/%m/%Y}" if day.day > 12 else f"{day:%Y-%d-%m}")


def stata_days():
    return dated(lambda day: (day - date(1960, 1, 1)).days)


def packed_ages():
    return [register().assign(age=lambda table: table["age"] + 4000)]


def other_species():
    others = (
        register().head(12).assign(patient_id=range(12), rifampicin="R", Isolate="M. abscessus")
    )
    return [pd.concat([register().assign(Isolate="Mycobacterium tuberculosis"), others])]


def two_calls():
    table = register()
    words = {"R": "Rif Resistance Detected", "S": "Rif Resistance Not Detected"}
    found = table["rifampicin"].map({"": "MTB Not Detected"}).fillna("MTB Detected")
    return [table.assign(GX=found, rifampicin=table["rifampicin"].map(words).fillna(words["S"]))]


def plain_second_call():
    (table,) = two_calls()
    return [table.assign(rifampicin=register()["rifampicin"].replace("", "S"))]


def numbered_by_facility_and_year():
    table = register()
    return [table.assign(patient_id=table.groupby(["facility", table["date"].str[:4]]).cumcount())]


def events():
    table = register().rename(columns={"patient_id": "Ref"}).assign(Ref=lambda t: "x" + t["Ref"])
    return [pd.concat([table.assign(rifampicin=""), table[table["rifampicin"] != ""]])]


def repeating_forms():
    table = register().rename(columns={"patient_id": "record_id"})
    tests = table.loc[table["rifampicin"] != "", ["record_id", "date", "rifampicin"]]
    return [pd.concat([table.assign(rifampicin=""), tests.rename(columns={"date": "sample_date"})])]


def numbered_by_facility():
    table = register()
    return [table.assign(patient_id=table.groupby("facility").cumcount())]


def records_numbered_by_site():
    sites = register().drop(columns="patient_id").groupby("facility")
    return [site.assign(record_id=range(len(site))) for _, site in sites]


def lost_zeros():
    table = register()
    tests = table.loc[table["rifampicin"] != ""].assign(drug="rifampicin")
    tests = tests.rename(columns={"rifampicin": "result"}).astype({"patient_id": int})
    return [table.drop(columns="rifampicin"), tests[["patient_id", "date", "drug", "result"]]]


def no_zeros():
    rows = [(quarter, 20, 10, "") for quarter in sorted(QUARTERS)]
    rows[:3] = [("2020Q1", 40, 20, 5), ("2020Q2", 20, 10, 3), ("2020Q3", 20, 10, 1)]
    return [pd.DataFrame(rows, columns=["date", "cases", "tested", "resistant"])]


def mutations():
    calls = {"R": "rpoB p.Asp435Val (0.91)", "S": "-", "": ""}
    return [register().assign(rifampicin=lambda table: table["rifampicin"].map(calls))]


def saved(tables, folder):
    paths = [folder / f"{number}.csv" for number in range(len(tables))]
    for table, path in zip(tables, paths, strict=True):
        table.to_csv(path, index=False)
    return paths


def told(paths, **config):
    try:
        return summarise(*paths, **config).summary["warnings"]
    except InputError as error:
        return list(error.problems)


def drafted(paths):
    draft = CliRunner().invoke(init, list(map(str, paths)), catch_exceptions=False).stdout
    (path := paths[0].with_name("config.yaml")).write_text(draft, encoding="utf-8")
    return read_yaml(path)


def assert_right(cohort_summary):
    assert tallies(cohort_summary) == RIGHT
    assert set(cohort_summary.summary["by_period"]) == QUARTERS
    assert not warned(cohort_summary) & {
        "identifiers",
        "unmapped",
        "rejected",
        "set aside",
        "repeats",
    }


DRAFTED = {
    ethiopian: "calendar",
    buddhist: "calendar",
    buddhist_in_two_digits: "calendar",
    swapped: "swapped_dates",
    packed_ages: "age_format",
    other_species: "columns",
    two_calls: "columns",
    events: "columns",
    repeating_forms: "columns",
    numbered_by_facility: "patient_id_within",
    records_numbered_by_site: "record_id_within",
    numbered_by_facility_and_year: "patient_id_within",
    lost_zeros: "leading_zeros",
    no_zeros: "blank_counts",
}


@pytest.mark.parametrize(
    ("kind", "setting"), (DRAFTED | {stata_days: "day_zero", mutations: "codes"}).items()
)
def test_following_the_advice_gives_the_right_counts(tmp_path, kind, setting):
    paths = saved(kind(), tmp_path)
    advice = next(one for one in map(advised, told(paths)) if setting in one)
    assert_right(summarise(*paths, **advice))


@pytest.mark.parametrize("kind", DRAFTED)
def test_the_draft_gives_the_right_counts(tmp_path, kind):
    paths = saved(kind(), tmp_path)
    assert_right(summarise(*paths, **drafted(paths)))


@pytest.mark.parametrize("kind", [lost_zeros, records_numbered_by_site, other_species])
def test_the_jobs_give_the_same_warnings(tmp_path, kind):
    paths = saved(kind(), tmp_path)
    assert cohort_summary_by_jobs(paths, tmp_path, parts=2).summary["warnings"] == told(paths) != []


def test_a_sound_register_needs_no_attention(tmp_path):
    rng = random.Random(2)
    unread = {
        "Weight": rng.choices(range(40, 90), k=180),
        "Town code": rng.choices(range(410000, 410060), k=180),
        "Smoker": rng.choices("SN", k=180),
        "Other infection": rng.choices(["Candida", ""], k=180),
        "Age at start": register()["age"],
    }
    assert told(saved([register().drop(columns="patient_id").assign(**unread)], tmp_path)) == []


def test_plain_results_beside_negative_tests_are_doubted(tmp_path):
    paths = saved(plain_second_call(), tmp_path)
    advice = next(
        filter(
            None, (advised(one) for one in told(paths, columns={"xpert": "GX"}) if "culture" in one)
        )
    )
    assert_right(summarise(*paths, **advice))
    assert_right(summarise(*paths, **drafted(paths)))


def test_relapses_years_apart_are_one_patient(tmp_path):
    later = register().assign(
        date=lambda t: t["date"].str.replace("202", "201", n=1), age=lambda t: t["age"] - 10
    )
    later = later[~later["date"].str.endswith("02-29")]
    assert not any(
        "patient_id" in one for one in told(saved([pd.concat([register(), later])], tmp_path))
    )


def test_swapped_dates_are_caught_though_their_order_is_given(tmp_path):
    assert "swapped_dates" in told(saved(swapped(), tmp_path), date_order="day_first")[0]


@pytest.mark.parametrize(("header", "drafts_it_out"), [("RIF month 5", True), ("RIF b", False)])
def test_follow_up_results_are_told_by_header_or_by_their_conflicts(
    tmp_path, header, drafts_it_out
):
    paths = saved([register().assign(**{header: (["", "", "R"] + [""] * 7) * 18})], tmp_path)
    pooled = told(paths, columns={"rifampicin": ["rifampicin", header]})
    assert any("follow-up" in one and header in one for one in pooled)
    assert (drafted(paths).get("ignore_columns") == header) == drafts_it_out
    assert told(paths, ignore_columns=[header]) == []


def test_results_are_found_by_their_values(tmp_path):
    table = register().assign(**{"DST Method": "MGIT", "DST Media": "LJ"})
    paths = saved([table.rename(columns={"rifampicin": "resistencia"})], tmp_path)
    assert "resistencia" in told(paths)[1]
    assert drafted(paths) == {"columns": {"rifampicin": "resistencia"}}
    table["dr_category"] = table.pop("rifampicin").map({"R": "MDR-TB", "S": "DS-TB"})
    assert drafted(saved([table], tmp_path)) == {
        "columns": {"rifampicin": "dr_category"},
        "codes": {"dr_category": {"DS-TB": None, "MDR-TB": None}},
    }


def test_files_with_different_headers_are_drafted_apart(tmp_path):
    table = register()
    tests = table.loc[table["rifampicin"] != "", ["patient_id", "date", "rifampicin"]]
    tests.columns = ["MRN", "Specimen date", "RIF result"]
    notified = table.drop(columns="rifampicin").rename(columns={"date": "Diagnosis date"})
    paths = saved([notified, tests[:40], tests[40:]], tmp_path)
    assert "under `files`" in told(paths, columns={"date": "Diagnosis date"})[0]
    config = drafted(paths)
    assert list(config["files"]) == ["0.csv", "1.csv", "2.csv"]
    assert_right(summarise(*paths, **config))
    again = [*map(str, paths), "--config", str(tmp_path / "config.yaml")]
    (tmp_path / "again.yaml").write_text(CliRunner().invoke(init, again).stdout)
    assert_right(summarise(*paths, **read_yaml(tmp_path / "again.yaml")))


@pytest.mark.parametrize(("left_out", "warns"), [(slice(0, 180, 20), True), (slice(1, 30), False)])
def test_excluded_rows_are_weighed_against_the_rest(tmp_path, left_out, warns):
    table = register().assign(end="")
    table.iloc[left_out, -1] = "moved"
    paths = saved([table], tmp_path)
    cohort_summary = summarise(*paths, exclude={"end": {"moved": "moved away"}})
    assert ("set aside" in warned(cohort_summary)) == warns
    totals = cohort_summary.tables["set_aside"][["cases", "tested", "resistant"]].sum()
    assert tuple(totals) == RIGHT


def test_a_few_unmatched_but_resistant_patients_are_weighed(tmp_path):
    notified, tests = lost_zeros()
    tests["patient_id"] = tests["patient_id"].map("{:05}".format)
    paths = saved([notified.drop(index=range(0, 120, 20)), tests], tmp_path)
    (warning,) = told(paths)
    assert tallies(summarise(*paths, **advised(warning))) == RIGHT
    printed = CliRunner().invoke(check, [*map(str, paths), "--json"]).stderr
    assert ["register)", "6", "6", "6"] in [line.split()[-4:] for line in printed.splitlines()]


def test_results_lost_to_a_later_file_are_warned_of(tmp_path):
    table = register().rename(columns={"patient_id": "record_id"})
    paths = saved([table, table.assign(rifampicin="")], tmp_path)
    assert any("`file_order`" in one and "resistant" in one for one in told(paths))
    assert_right(summarise(*paths, file_order=["1.csv", "0.csv"]))
