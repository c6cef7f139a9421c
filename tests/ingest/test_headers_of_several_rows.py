import csv
import io
import re

import openpyxl
import pytest
from support.extracts import as_workbook, plain

from tbprev.config.load import load_config
from tbprev.ingest.formats.detect import open_file
from tbprev.ingest.words import drug_named

RECORDS = [
    [f"A{n}", f"2019-03-{n + 1:02}", "RS"[n % 4 > 0], "RS"[n % 2], "RS"[n % 8 > 0], "female"]
    for n in range(24)
]
HEADERS = {
    "names above": [
        ["Patient ID", "Date", "Baseline", "", "Month five", "Sex"],
        ["", "", "RIF", "INH", "RIF", ""],
    ],
    "names below": [
        ["", "", "Baseline", "", "Month five", ""],
        ["Patient ID", "Date", "RIF", "INH", "RIF", ""],
    ],
    "groups repeated": [
        ["Patient ID", "Date", "Baseline", "Baseline", "Month five", "Sex"],
        ["Patient ID", "Date", "RIF", "INH", "RIF", "Sex"],
    ],
}
COLUMNS = {"rifampicin": "Baseline RIF", "isoniazid": "Baseline INH"}


def as_text(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def merged(rows, *ranges):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(data)
    return data.getvalue()


def headers_of(files, content, **settings):
    def is_known(header):
        return header.lower() in ("patient id", "date", "sex") or bool(drug_named(header))

    return open_file(files.write(content), load_config(settings), is_known).headers


@pytest.mark.parametrize("title", [[], [["Register"]], [["Register"], []]], ids=len)
@pytest.mark.parametrize("write", [as_text, lambda rows: as_workbook({"TB": rows})])
@pytest.mark.parametrize("form", HEADERS)
def test_two_rows_are_refused_with_advice_that_works(files, form, write, title):
    content = write([*title, *HEADERS[form], *RECORDS])
    advised = re.search(r"Set `header_rows: (\d)`", files.refusal(content))[1]
    extract = files.read(content, header_rows=advised, columns=COLUMNS)
    read = [[one["patient_id"], one["rifampicin"], one["isoniazid"]] for one in plain(extract)]
    assert read == [[row[0], row[2], row[3]] for row in RECORDS]
    assert plain(extract)[0]["line"] == len(title) + 3


def test_a_merge_says_where_a_group_ends(files):
    rows = [["", "", "Culture DST", "", "", ""], ["Patient ID", "Date", "RIF", "INH", "EMB", "Sex"]]
    assert headers_of(files, merged([*rows, *RECORDS], "C1:E1"), header_rows=2)[2:] == [
        *("Culture DST RIF", "Culture DST INH", "Culture DST EMB", "Sex")
    ]


def test_drugs_that_share_their_letters_with_results(files):
    rows = [["Register"], ["Patient ID", "Date", "DST", "", "", "Sex"], ["", "", "H", "R", "E", ""]]
    content = as_text([*rows, *RECORDS])
    assert "`header_rows: 2`" in files.refusal(content)
    found = plain(files.read(content, header_rows=2, columns={"rifampicin": "DST R"}))
    assert [one["rifampicin"] for one in found] == [row[3] for row in RECORDS]


def test_three_rows(files):
    rows = [
        ["Patient ID", "Date", "Results", "", "", "Sex"],
        ["", "", "Culture", "", "Xpert", ""],
        ["", "", "RIF", "INH", "RIF", ""],
    ]
    content = as_text([*rows, *RECORDS])
    assert "`header_rows: 3`" in files.refusal(content)
    assert headers_of(files, content, header_rows=3)[2:] == [
        *("Results Culture RIF", "Results Culture INH", "Results Xpert RIF", "Sex")
    ]


def test_rows_too_sparse_to_be_a_header_alone(files):
    rows = [["Nº", "Quand", "Labo", "", "", ""], ["", "", "a", "b", "c", ""]]
    content = as_text([*rows, *RECORDS])
    assert "header_rows" in files.refusal(content)
    columns = {"rifampicin": "Labo a", "date": "Quand"}
    found = plain(files.read(content, header_rows=2, columns=columns))
    assert [one["rifampicin"] for one in found] == [row[2] for row in RECORDS]


ONE_ROW = [["Patient ID", "Date", "RIF", "INH", "EMB", "Sex"], *RECORDS]


def test_a_title_that_looks_like_groups_can_be_declared_a_title(files):
    content = as_text([["Register", "", "", "North", "", ""], *ONE_ROW])
    assert "If row 2 is the whole header, set `header_rows: 1`" in files.refusal(content)
    assert files.read(content, header_rows=1).metadata.rows == len(RECORDS)


@pytest.mark.parametrize(
    "above",
    [
        ["Facility:", "North", "", "Quarter:", "first"],
        ["Who", "", "Results", "", "", "Other"],
        ["Number", "Day seen", "First drug", "Second drug", "Third drug", "Gender"],
    ],
)
def test_a_row_above_that_changes_no_meaning_needs_no_setting(files, above):
    assert files.read(as_text([above, *ONE_ROW])).metadata.rows == len(RECORDS)


def test_a_record_is_not_taken_into_the_header(files):
    assert "`header_rows` is 2, but row 2 holds" in files.refusal(as_text(ONE_ROW), header_rows=2)
