"""For messages that name a setting: the message names it, and setting it gives the right counts.

Those that `tbprev init` can draft are in test_advice.py.
"""

import pandas as pd
import pytest
from support.cohorts import advised, day, summarise, tallies

from tbprev import InputError

RIGHT = (120, 60, 6)
REGISTER = pd.DataFrame(
    {
        "patient_id": [f"p{n}" for n in range(120)],
        "date": [day(3 * n) for n in range(120)],
        "rifampicin": ["" if n % 2 else "S" if n % 20 else "R" for n in range(120)],
    }
)
TESTED, UNTESTED = REGISTER[::2], REGISTER[1::2]
RECORDS = REGISTER.rename(columns={"patient_id": "record_id"})
TESTS = TESTED.rename(columns={"rifampicin": "result"}).assign(drug="rifampicin")
LATER = (pd.to_datetime(TESTED["date"]) + pd.Timedelta(days=45)).astype(str)
COUNTS = pd.DataFrame(
    {"region": ["A", "B", "C"], "cases": [50, 40, 30], "tested": ["40", "20", ""]}
)
COUNTS["resistant"] = ["6", "", ""]
OF_ALL = pd.DataFrame({"region": ["A", "B", "All"], "cases": [60, 60, 120]})
OF_ALL = OF_ALL.assign(tested=OF_ALL["cases"] // 2, resistant=OF_ALL["cases"] // 20)
NEGATIVE = REGISTER[:30].assign(patient_id=range(30), rifampicin="MTB NOT DETECTED")
HALF_DATED = REGISTER["date"].mask(REGISTER.index > 60, "")

# The files; words of the message; and the mend, or None to take it from those words.
MENDS = {
    "susceptible marks": (
        [REGISTER.replace("S", "-")],
        "say so under `codes`",
        {"codes": {"rifampicin": {"-": "S"}}},
    ),
    "dates of reports": (
        [pd.concat([REGISTER.assign(rifampicin=""), TESTED.assign(date=LATER)])],
        "`episodes.baseline_days`",
        {"episodes": {"baseline_days": 60}},
    ),
    "corrections": (
        [
            RECORDS.assign(rifampicin=RECORDS["rifampicin"].mask(RECORDS.index < 30, "")),
            RECORDS[:30],
        ],
        "`file_order`",
        {"file_order": ["0.csv", "1.csv"]},
    ),
    "repeated records": (
        [pd.concat([RECORDS, RECORDS[:9]]).rename(columns={"record_id": "No"})],
        "`columns.patient_id`",
        {"columns": {"record_id": "No", "patient_id": "No"}},
        {"columns": {"record_id": "No"}},
    ),
    "tests without patients": (
        [REGISTER.drop(columns="rifampicin"), TESTS.rename(columns={"patient_id": "No"})],
        "`columns.patient_id`",
        {"files": {"1.csv": {"columns": {"patient_id": "No"}}}},
    ),
    "different patients": (
        [UNTESTED.drop(columns="patient_id"), TESTS],
        "`episodes.require_notification: false`",
        None,
    ),
    "not notified": (
        [REGISTER[40:], TESTS, UNTESTED],
        "`episodes.require_notification: false`",
        None,
    ),
    "a file without dates": (
        [TESTED, UNTESTED.rename(columns={"date": "When"})],
        "`columns.date`",
        {"files": {"1.csv": {"columns": {"date": "When"}}}},
    ),
    "years alone": ([REGISTER.assign(date=2020)], "`period: year`", None, {"period": "quarter"}),
    "no results": (
        [REGISTER.rename(columns={"rifampicin": "YOUR_HEADER"})],
        "`columns: {rifampicin: YOUR_HEADER}`",
        None,
    ),
    "written backwards": (
        [REGISTER.rename(columns={"rifampicin": "Res"})],
        "`columns: {rifampicin: Res}`",
        None,
        {"columns": {"Res": "rifampicin"}},
    ),
    "a column that some lack": (
        [TESTED.assign(Gender="male"), UNTESTED],
        "`optional_columns`",
        {"columns": {"sex": "Gender"}, "optional_columns": "Gender"},
        {"columns": {"sex": "Gender"}},
    ),
    "a second date": (
        [REGISTER.assign(date=HALF_DATED, OTHER=REGISTER["date"])],
        "`columns: {date: [date, OTHER]}`",
        None,
    ),
    "undated rows": (
        [pd.concat([REGISTER, UNTESTED.assign(date="")])],
        '`exclude: {date: {"": no date}}`',
        None,
    ),
    "no dates": (
        [REGISTER.assign(date=HALF_DATED)],
        "`ignore_columns`",
        {"ignore_columns": "date"},
    ),
    "H and M": (
        [REGISTER.assign(sex=["H", "M"] * 60)],
        "`codes: {sex: {H: male, M: female}}`",
        None,
    ),
    "rounded numbers": (
        [REGISTER.assign(patient_id="1.23E+11")],
        "`ignore_columns`",
        {"ignore_columns": "patient_id"},
    ),
    "negative tests": ([pd.concat([REGISTER, NEGATIVE])], "`role: laboratory`", None),
    "blank counts": ([COUNTS], "`blank_counts: zero`", None),
    "a row of all": ([OF_ALL], "`exclude: {region: {All: a total}}`", None),
}


def told(paths, config):
    try:
        return " ".join(summarise(*paths, **config).summary["warnings"])
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("kind", MENDS)
def test_the_setting_that_is_named_mends_it(tmp_path, kind):
    tables, words, mend, *before = MENDS[kind]
    paths = [tmp_path / f"{number}.csv" for number in range(len(tables))]
    for table, path in zip(tables, paths, strict=True):
        table.to_csv(path, index=False)
    assert words in told(paths, dict(*before))
    assert tallies(summarise(*paths, **(mend or advised(words)))) == RIGHT
