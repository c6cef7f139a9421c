"""Stata and SPSS. pandas writes the Stata files, so the reader is not its own witness."""

import gzip
import io
from datetime import date, datetime

import pandas as pd
import pyreadstat
import pytest
from support.extracts import HEADERS, plain, register_as_read, register_rows, without_notes

from tbprev.config.load import load_config
from tbprev.ingest.formats import labelled
from tbprev.ingest.formats.detect import open_file

ROWS = register_rows()
LABELS = {"rifampicin": {1: "Resistant", 2: "Susceptible"}, "sex": {1: "female", 2: "male"}}
TEXT = pd.DataFrame(ROWS, columns=HEADERS)
CODED = TEXT.assign(
    date=pd.to_datetime(TEXT["date"]),
    age=TEXT["age"].astype(int),
    rifampicin=TEXT["rifampicin"].map({"R": 1, "S": 2}),
    sex=TEXT["sex"].map({"female": 1, "male": 2}),
)


def as_stata(frame, **options):
    data = io.BytesIO()
    frame.to_stata(data, write_index=False, **options)
    return data.getvalue()


def as_spss(frame, folder, **options):
    pyreadstat.write_sav(frame, folder / "written.sav", **options)
    return (folder / "written.sav").read_bytes()


@pytest.fixture(params=[114, 117, 118, "plain", "row_compress", "compress"])
def content(request, tmp_path):
    if isinstance(form := request.param, int):
        return as_stata(CODED, version=form, value_labels=LABELS, convert_dates={"date": "td"})
    packing = {} if form == "plain" else {form: True}
    long_notes = CODED.assign(note="x" * 700)
    described = {"column_labels": {"age": "Age in years", "sex": "Sex"}, **packing}
    return as_spss(long_notes, tmp_path, variable_value_labels=LABELS, **described)


@pytest.mark.parametrize("batch_rows", [7, 20])
def test_labels_and_dates_read_as_the_csv(files, content, monkeypatch, batch_rows):
    monkeypatch.setattr(labelled, "BATCH_ROWS", batch_rows)
    extract = files.read(content)
    assert register_as_read(extract) == without_notes(ROWS)
    assert [record["line"] for record in plain(extract)] == list(range(1, len(ROWS) + 1))


def test_in_an_archive(files, content):
    assert register_as_read(files.read(gzip.compress(content))) == without_notes(ROWS)


def test_wherever_a_file_is_cut_it_is_refused(files, content):
    end = content.rfind(b"rifampicin") if content[0] == 114 else len(content)
    for kept in [*range(12, end - 30, end // 5), end - 30]:
        assert "cut short" in files.refusal(content[:kept]), kept
    assert files.read(content).metadata.rows == len(ROWS)


def test_an_old_stata_file_cut_among_its_labels_says_so(files):
    content = as_stata(CODED, version=114, value_labels=LABELS)
    metadata = files.read(content[: content.rfind(b"sex") - 4]).metadata
    assert "labels of `sex` are not in the file" in str(metadata.inferred)


@pytest.mark.parametrize(
    ("beside", "offset"), [(b"RIFAMPIC", -20), (b"Susceptible", 23)], ids=["width", "labelled"]
)
def test_damage_that_the_library_would_misread_or_crash_on_is_refused(files, beside, offset):
    content = bytearray(as_spss(CODED, files.folder, variable_value_labels=LABELS))
    start = content.index(beside) + offset
    content[start : start + 2] = b"\xd6\xba"
    assert "SPSS file is damaged" in files.refusal(bytes(content))


def first_cell(files, content):
    table = open_file(files.write(content), load_config(), bool)
    return next(table.read([0], ())).columns[0][0].as_py()


DAY = pd.DataFrame({"seen": [datetime(2018, 8, 20, 23, 59)]})


@pytest.mark.parametrize(
    ("unit", "read"),
    [
        *[("td", "2018-08-20"), ("tc", "2018-08-20"), ("tw", "2018-08-20")],
        *[("tm", "2018-08"), ("tq", "2018Q3"), ("th", "2018H2"), ("ty", "2018")],
    ],
)
def test_stata_dates_keep_their_grain(files, unit, read):
    assert first_cell(files, as_stata(DAY, convert_dates={"seen": unit})) == read


@pytest.mark.parametrize(
    ("display", "read"), [("EDATE10", "2018-08-20"), ("MOYR8", "2018-08"), ("QYR8", "2018Q3")]
)
def test_spss_dates_keep_their_grain(files, display, read):
    assert first_cell(files, as_spss(DAY, files.folder, variable_format={"seen": display})) == read


def test_stata_days_with_no_format_are_not_a_spreadsheets(files):
    days = pd.DataFrame({"seen": [(date(2018, 7, 20) - date(1960, 1, 1)).days], "sex": ["male"]})
    extract = files.read(as_stata(days), columns={"date": "seen"})
    assert plain(extract)[0]["date"] == date(2018, 7, 20)


def test_labels_merge_no_places_and_no_patients(files):
    frame = pd.DataFrame({"patient_id": range(30), "facility": range(30)})
    labels = dict.fromkeys(frame, dict.fromkeys(range(30), "Central"))
    records = plain(files.read(as_stata(frame, value_labels=labels)))
    assert [len({record[name] for record in records}) for name in frame] == [30, 30]


def test_a_value_declared_missing_is_blank(files):
    frame = pd.DataFrame({"age": [40, 99], "sex": ["male", "male"]})
    content = as_spss(frame, files.folder, missing_ranges={"age": [99]})
    assert [record["age"] for record in plain(files.read(content))] == [40, None]


def test_an_old_stata_file_takes_an_encoding(files):
    stored = "Томск".encode("cp1251").decode("latin-1")
    content = as_stata(pd.DataFrame({"region": [stored]}), version=114)
    assert plain(files.read(content, encoding="windows-1251"))[0]["region"] == "Томск"
