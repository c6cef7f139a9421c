from datetime import date, timedelta

import pytest
from support.extracts import one_column, plain

from tbprev.ingest.formats import text

DAYS = [date(2018, 1, 1) + timedelta(days=3 * n) for n in range(100)]


@pytest.mark.parametrize(
    "spelling",
    [
        *("2018-07-20", "20180720", "20180720.0", "2018-07-20T00:00:00", "20.07.18", "20 Jul 2018"),
        *("43301", "43301.75", "2018/7/20", "2018-07-20 23:30:00-03:00", "20072018", "7/20/2018"),
        *("July 20th, 2018", "20 juillet 2018", "20 de julho de 2018", "20 de julio de 2018"),
        *("20-JUL-18", "20JUL2018:00:00:00", "20 июля 2018 г.", " 20/07/2018 14h30 "),
    ],
)
def test_spellings_of_one_day(files, spelling):
    assert files.column("date", [spelling]) == [date(2018, 7, 20)]


@pytest.mark.parametrize(
    ("spelling", "month", "grain"),
    [
        ("2019", 1, "year"),
        ("2019.0", 1, "year"),
        ("2019H2", 7, "half"),
        ("2019Q3", 7, "quarter"),
        ("T3 2019", 7, "quarter"),
        ("2019-08", 8, "month"),
        ("201908", 8, "month"),
        ("août 2019", 8, "month"),
    ],
)
def test_periods(files, spelling, month, grain):
    metadata = files.read(one_column("date", [spelling])).metadata
    assert (metadata.first_date, metadata.grain) == (date(2019, month, 1), grain)


def test_one_order_for_the_whole_column(files):
    extract = files.read(one_column("date", ["2/1/1995 12:00:00 AM", "14/4/2000 12:00:00 AM"]))
    assert [record["date"] for record in plain(extract)] == [date(1995, 1, 2), date(2000, 4, 14)]
    assert "day first" in extract.metadata.inferred[0]


def test_the_order_may_be_settled_by_the_last_row(files, monkeypatch):
    monkeypatch.setattr(text, "FIRST_BLOCK_BYTES", 500)
    found = files.column("date", ["2/1/1995"] * 200 + ["4/14/2000"])
    assert found == [date(1995, 2, 1)] * 200 + [date(2000, 4, 14)]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (["2/1/1995", "3/4/2000"], "day or the month first"),
        (["14/4/2000", "4/14/2000"], "line 2 has the day first, line 3 the month first"),
        ([f"{day:%y-%m-%d}" for day in DAYS], "two-digit year"),
        ([f"{day:%d/%m/%Y}" if day.day > 12 else f"{day:%Y-%d-%m}" for day in DAYS], "swapped"),
    ],
)
def test_doubt_stops_and_names_the_setting(files, values, said):
    message = files.refusal(one_column("date", values))
    assert said in message
    assert "date_order" in message


@pytest.mark.parametrize(
    ("order", "day"),
    [
        ("day_first", date(2003, 2, 1)),
        ("month_first", date(2003, 1, 2)),
        ("year_first", date(2001, 2, 3)),
    ],
)
def test_the_config_settles_the_order(files, order, day):
    assert files.column("date", ["01/02/03"], date_order=order) == [day]


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("31/11/2018", "is not a date"),
        ("25", "is not a date"),
        ("21385", "is not a date"),
        ("2918-07-20", "far in the future"),
        ("1900-01-01", "before 1950"),
        ("", "has no date"),
        ("2018", "less exact"),
    ],
)
def test_a_bad_date_rejects_its_row(files, value, reason):
    extract = files.read(one_column("date", [*DAYS[:19], value]))
    (rejected,) = extract.rejected.to_pylist()
    assert (rejected["file"], rejected["line"]) == ("extract.csv", 21)
    assert reason in rejected["reason"]
    assert (extract.metadata.rows, len(extract.records), extract.metadata.last_date) == (
        20,
        19,
        DAYS[18],
    )


def test_past_five_percent_the_file_is_refused_with_all_its_problems(files):
    rows = "".join(f"{day},S\n" for day in DAYS[:18])
    message = files.refusal(f"date,rifampicin\n{rows}25,S\n25,S\n2018-01-01,PP\n")
    assert "lines 20, 21: column `date` is not a date" in message
    assert "`PP`" in message


def test_the_mends_for_blank_dates(files):
    content = "diagnosed,notified,rifampicin\n2018-01-01,2018-02-02,R\n,2018-03-03,S\n"
    records = plain(files.read(content, columns={"date": ["diagnosed", "notified"]}))
    assert [record["date"].month for record in records] == [1, 3]
    extract = files.read(content, columns={"date": "diagnosed"}, exclude={"date": {"": "no date"}})
    assert [record["excluded"] for record in plain(extract)] == [None, "no date"]


def test_a_column_of_dates_that_is_not_read_is_pointed_out(files):
    assert "`columns.date`" in files.read("Report year,rifampicin\n2019,R\n").metadata.warnings[0]


@pytest.mark.parametrize(
    ("header", "value", "month", "settings"),
    [
        ("Quarter", "Q3", 7, {}),
        ("Quarter", "3.0", 7, {}),
        ("Quarter", "3rd quarter", 7, {}),
        ("Quarter", "III", 7, {}),
        ("Quarter", "2019Q3", 7, {}),
        ("Month", "8", 8, {}),
        ("Month", "août", 8, {}),
        ("Trimestre", "3", 7, {"columns": {"date": ["Year", "Trimestre"]}}),
        ("Part", "Q3", 7, {"columns": {"date": ["Part", "Year"]}}),
        ("Part", "3", 3, {"columns": {"month": "Part"}}),
        ("Quarter", "3", 7, {"columns": {"date": "Year"}}),
    ],
)
def test_a_year_with_its_quarter_or_month(files, header, value, month, settings):
    extract = files.read(f"Year,{header},rifampicin\n2019,{value},R\n", **settings)
    assert plain(extract)[0]["date"] == date(2019, month, 1)


def test_a_year_yields_to_a_date_and_may_still_be_a_factor(files):
    content = "date,year,month,rifampicin\n2019-05-06,2020,1,R\n"
    assert files.read(content).metadata.unread == ["year", "month"]
    (record,) = plain(files.read(content, factors=["year"]))
    assert (record["date"], record["year"]) == (date(2019, 5, 6), "2020")


@pytest.mark.parametrize(
    ("calendar", "written", "day"),
    [
        ("ethiopian", "01/01/2013", date(2020, 9, 11)),
        ("ethiopian", "06/13/2011", date(2019, 9, 11)),
        ("ethiopian", "2013", date(2021, 1, 1)),
        ("buddhist", "4/1/64", date(2021, 1, 4)),
        ("buddhist", "29/2/2563", date(2020, 2, 29)),
        ("buddhist", "25640104", date(2021, 1, 4)),
        ("persian", "۱۴۰۰/۰۱/۰۱", date(2021, 3, 21)),
        ("persian", "1399/12/30", date(2021, 3, 20)),
        ("nepali", "2078-01-01", date(2021, 4, 14)),
    ],
)
def test_other_calendars(files, calendar, written, day):
    assert files.column("date", [written], calendar=calendar, date_order="day_first") == [day]


def test_a_day_that_its_calendar_lacks_is_not_read(files):
    assert "is not a date" in files.refusal(
        one_column("date", ["2012-13-06"]), calendar="ethiopian"
    )


def test_a_few_impossible_days_suggest_no_other_calendar(files):
    days = [date(2015, 1, 1) + timedelta(days=n) for n in range(365)]
    extract = files.read(one_column("date", [*days, "2015-02-30", "2015-02-29", "2015-13-01"]))
    assert extract.metadata.rejected == 3


def test_age_from_a_date_of_birth(files):
    born = {"1980-07-20": 38, "21/07/1980": 37, "20.07.35": 83, "20000": 63, "2019-09-01": None}
    content = "date,Date of birth\n" + "".join(f"2018-07-20,{one}\n" for one in born)
    extract = files.read(content)
    assert [record["age"] for record in plain(extract)] == list(born.values())
    assert "1980" not in extract.metadata.model_dump_json()


@pytest.mark.parametrize("blank", ["", " ", "NA", "-", "NULL"])
def test_any_word_for_missing_falls_back_on_the_next_column(files, blank):
    table = f"a,b,rif\n{blank},2019-01-13 10:30,R\n2019-02-14,2019-03-15,S\n"
    extract = files.read(table, columns={"date": ["a", "b"]})
    assert extract.records["date"].to_pylist() == [date(2019, 1, 13), date(2019, 2, 14)]
