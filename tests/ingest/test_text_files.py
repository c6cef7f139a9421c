import csv

import pytest
from support.extracts import (
    HEADERS,
    as_csv,
    plain,
    register_as_read,
    register_rows,
    without_notes,
)

from tbprev.ingest import limits
from tbprev.ingest.formats import text

ROWS = register_rows()
CLEAN = as_csv(ROWS)
BODY = CLEAN.split("\n", 1)[1]
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": as_csv(ROWS, delimiter="\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "encoded twice": CLEAN.encode().decode("cp1252"),
    "semicolons": as_csv(ROWS, delimiter=";"),
    "bars": as_csv(ROWS, delimiter="|"),
    "sep line": "sep=;\n" + as_csv(ROWS, delimiter=";"),
    "crlf": as_csv(ROWS, lineterminator="\r\n"),
    "cr": as_csv(ROWS, lineterminator="\r"),
    "no last line end": CLEAN[:-1],
    "dos end mark": CLEAN + "\x1a",
    "all quoted": as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "space before quotes": as_csv(ROWS, quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "title": "TB register, 2018\nPrinted: 2020-01-03\n\n" + CLEAN,
    "empty rows": as_csv([*ROWS[:5], [], [""] * 8, [" "], *ROWS[5:], [""] * 8, []]),
    "total": CLEAN + "Total,,,,,1700,,\n",
    "footnotes": CLEAN + "\nTOTAL: 40\nSource: the national programme\n(40 rows affected)\n",
    "index column": as_csv([[n, *row] for n, row in enumerate(ROWS)], ["", *HEADERS]),
    "headers": "Patient ID, DATE ,Facility,Région,SEX,Âge,Rifampicin ,Note\n" + BODY,
    "rows end in a delimiter": as_csv([[*row, ""] for row in ROWS]),
    "header ends in a delimiter": as_csv(ROWS, [*HEADERS, ""]),
    "inch marks": CLEAN.replace("seen; twice", '5" tall'),
    "inch marks and line breaks": CLEAN.replace("seen; twice", '5" tall').replace(", left", "\n"),
    "line breaks in quotes": as_csv([[*row[:-1], "one,\ntwo"] for row in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_as_the_clean_file(files, form):
    extract = files.read(FORMS[form])
    assert register_as_read(extract) == without_notes(ROWS)
    assert (extract.metadata.rows, extract.metadata.rejected) == (len(ROWS), 0)


@pytest.mark.parametrize(
    ("encoding", "places"),
    [
        ("cp1251", ("Москва", "Томская область")),
        ("gbk", ("北京市朝阳区", "上海市浦东新区", "广东省深圳市")),
        ("cp932", ("東京都しんじゅく区", "大阪府さかい市", "北海道サッポロ市")),
    ],
)
def test_other_scripts(files, encoding, places):
    rows = register_rows(places=places)
    assert register_as_read(files.read(as_csv(rows).encode(encoding))) == without_notes(rows)


def test_a_code_page_can_be_named(files):
    rows = register_rows(places=("Łódź", "Kraków"))
    extract = files.read(as_csv(rows).encode("cp1250"), encoding="windows-1250")
    assert register_as_read(extract) == without_notes(rows)


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("windows-1252", "windows-1252"),
        ("semicolons", "separated by `;`"),
        ("title", "skipped as a title"),
        ("total", "below the table"),
    ],
)
def test_what_was_inferred_is_said(files, form, said):
    assert said in " ".join(files.read(FORMS[form]).metadata.inferred)


def test_nothing_is_inferred_of_a_clean_file(files):
    metadata = files.read(CLEAN).metadata
    assert metadata.inferred == metadata.warnings == metadata.unmapped == []


def test_ragged_rows_are_rejected_by_their_line(files):
    rows = [[*row[:-1], "two\nlines"] for row in ROWS[:2]] + ROWS[2:]
    shifted = [*ROWS[0][:6], " Maria", "R", ""]  # a stray comma, before a blank last field
    extract = files.read("Title\n\n" + as_csv([*rows[:20], ROWS[0][:3], shifted, *rows[20:]]))
    assert extract.rejected["line"].to_pylist() == [26, 27]
    assert register_as_read(extract) == without_notes(ROWS)


def test_exports_pasted_together(files):
    records = plain(files.read(CLEAN + CLEAN))
    assert [record["line"] for record in records if record["excluded"]] == [42]


def test_one_column_keeps_its_untested(files):
    found = [record["rifampicin"] for record in plain(files.read("rifampicin\nR\n\nS\n"))]
    assert found == ["R", None, "S"]


@pytest.mark.parametrize("delimiter", ",\t")
def test_where_every_column_may_be_blank_an_empty_row_is_an_untested_case(files, delimiter):
    rows = [["R", "S"], ["", ""], []] + [["", ""]] * 30
    extract = files.read(as_csv(rows, ["rifampicin", "isoniazid"], delimiter=delimiter))
    assert extract.metadata.rows == 32
    assert "empty row is a case" in " ".join(extract.metadata.inferred)


def test_a_letter_far_down_sets_the_encoding(files, monkeypatch):
    monkeypatch.setattr(text, "FIRST_BLOCK_BYTES", 1000)
    rows = register_rows(places=["North"]) + ROWS
    assert register_as_read(files.read(as_csv(rows).encode("cp1252"))) == without_notes(rows)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "empty"),
        ("\ufeff\n\n", "empty"),
        (as_csv([]), "no rows"),
        (as_csv(without_notes(ROWS), ROWS[0][:-1]), "no row of headers"),
        ("a,b\nx,y\n", "tbprev init"),
        (CLEAN.replace(ROWS[3][1], "\0\0"), "line 5: it holds NUL bytes"),
        (CLEAN.encode() + b"1,2018-01-01,1,S\xe3o,,,,\n", "line 42: it is not utf-8"),
        ('date,rifampicin,note\n2018-01-01,R,"5 ft\n' + "2018-01-01,S,\n" * 30, "line 2: a quote"),
        ('sex,rifampicin,note\nm,R,"a\n' + "m,S,\n" * 30 + 'm,R,b"\n', "line 2: a quote"),
        ("rifampicin,date,Rifampicin\nR,2018-01-01,S\n", "columns 1 and 3 are both called"),
        (as_csv([row[:4] for row in ROWS]), "fewer fields"),
        (CLEAN + "x" * (limits.LINE_BYTES + 1), "line 42: it is longer than"),
        ("date,rifampicin" + ",x" * limits.COLUMNS + "\n", "more than 2,000 columns"),
        ("rifampicin,isoniazid\nR,S\nisoniazid,rifampicin\nS,R\n", "line 3: the headers come"),
        ("%PDF-1.7", "a PDF"),
        ("<html><table>", "a web page"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_file_and_the_cause(files, content, said):
    message = files.refusal(content)
    assert message.startswith("extract.csv")
    assert said in message


def test_a_file_that_exactly_fills_a_sheet_is_warned_of(files):
    assert "cut off" in files.read("sex,rifampicin\n" + "m,S\n" * 65_535).metadata.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        ",rifampicin\n0,R\n1,\n",
        "Report for 2019\nrifampicin\nR\nS\n",
        "date,rifampicin\n2019,R\n2019,S\nSource: the register\n",
        "patient_id,sex,rifampicin\n#1,male,R\n#2,,\n",
        "region,sex,rifampicin\nRio de Janeiro,male,R\nRio de Janeiro,,\n",
    ],
)
def test_margins_of_narrow_files_are_told_from_their_rows(files, content):
    assert files.read(content).metadata.rows == 2
