import io
import re
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
import yaml
from odf.opendocument import OpenDocumentSpreadsheet
from support.extracts import (
    HEADERS,
    as_workbook,
    plain,
    register_as_read,
    register_rows,
    without_notes,
)

from tbprev.config.load import load_config
from tbprev.ingest.formats import workbook
from tbprev.ingest.formats.detect import open_file

ROWS = register_rows(90)
YEARS = {str(2018 + n): [HEADERS, *ROWS[30 * n : 30 * n + 30]] for n in range(3)}


def cells_of(files, content):
    table = open_file(files.write(content), load_config(), lambda name: name in HEADERS)
    columns = range(len(table.headers))
    return [
        list(row)
        for batch in table.read(columns, ())
        for row in zip(*(batch.columns[at].to_pylist() for at in columns), strict=True)
    ]


def advised(message):
    """The last setting that the message spells out."""
    return yaml.safe_load(re.findall(r"`(sheet: [^`]*)`", message)[-1])


@pytest.mark.parametrize("engine", ["openpyxl", "xlwt", "odf"])
def test_the_advice_for_a_sheet_a_year_reads_them_all(files, engine):
    content = as_workbook({"About": [["Made by", "the programme"]], **YEARS}, engine)
    extract = files.read(content, **advised(files.refusal(content)))
    assert register_as_read(extract) == without_notes(ROWS)
    assert "Sheet `About` is hidden or has no table" in " ".join(extract.metadata.inferred)


def test_a_list_reads_only_its_sheets(files):
    extract = files.read(as_workbook(YEARS), sheet=[2020, 2018, 2020])
    assert register_as_read(extract) == without_notes(ROWS[:30] + ROWS[60:])
    assert files.read(as_workbook(YEARS), sheet=2019).metadata.rows == 30
    assert "no sheet `2021`" in files.refusal(as_workbook(YEARS), sheet=[2020, 2021])


def test_columns_are_matched_by_header_and_a_lacking_one_is_told(files):
    sheets = YEARS | {
        "2019": [["A title"], [one.upper() for one in HEADERS[::-1]]]
        + [row[::-1] for row in ROWS[30:60]],
        "2020": [row[:4] + row[5:] for row in YEARS["2020"]],
    }
    extract = files.read(as_workbook(sheets), sheet="*")
    sexless = [[*row[:4], "", *row[5:]] for row in ROWS[60:]]
    assert register_as_read(extract) == without_notes(ROWS[:60] + sexless)
    assert "`2020` has no column `sex`, which is blank for its 30" in str(extract.metadata.inferred)


def test_the_advice_for_a_renamed_column_works(files):
    content = as_workbook(YEARS | {"2020": [[*HEADERS[:6], "Finding", "note"], *ROWS[60:]]})
    assert "list both in `columns`" in str(files.read(content, sheet="*").metadata.inferred)
    extract = files.read(content, sheet="*", columns={"rifampicin": ["rifampicin", "Finding"]})
    assert register_as_read(extract) == without_notes(ROWS)


def test_a_rejected_row_is_found_by_sheet_and_row(files):
    spoilt = [[row[0], "2019-02-31", *row[2:]] if row is ROWS[35] else row for row in YEARS["2019"]]
    extract = files.read(as_workbook(YEARS | {"2019": spoilt}), sheet="*")
    assert extract.rejected["line"].to_pylist() == [20_000_007]
    assert "line 30000025 is row 25 of sheet 3, `2020`" in str(extract.metadata.inferred)


@pytest.mark.parametrize("other", [[["facility", "region"], ["12345", "North"]], ROWS[:9]])
def test_a_sheet_of_another_kind_is_neither_counted_nor_dropped_in_silence(files, other):
    content = as_workbook(YEARS | {"Other": other})
    message = files.refusal(content, sheet="*")
    assert "look at Other" in message
    assert register_as_read(files.read(content, **advised(message))) == without_notes(ROWS)


def test_a_sheet_that_gathers_the_others_is_not_counted_again(files):
    content = as_workbook(YEARS | {"All": [HEADERS, *ROWS]})
    assert "`All` repeats the rows of `2018`" in files.refusal(content, sheet="*")
    assert register_as_read(files.read(content, sheet=list(YEARS))) == without_notes(ROWS)


def as_xlsx(cells):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for (down, across), text in cells.items():
            if text.startswith("#"):
                sheet.write_formula(down, across, "=NA()", None, text)
            else:
                sheet.write_string(down, across, text)
    return data.getvalue()


def as_xls(cells):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("TB")
    for (down, across), text in cells.items():
        row = sheet.row(down)
        (row.set_cell_error if text.startswith("#") else row.write)(across, text)
    book.save(data)
    return data.getvalue()


def with_parts(parts, base=None):
    data = io.BytesIO()
    if base:
        with zipfile.ZipFile(io.BytesIO(base)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()} | parts
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def as_ods(cells):
    """As LibreOffice writes it: gaps are repeats, and an error has an empty value."""
    text, last = "", -1
    for down in sorted({down for down, _ in cells}):
        if gap := down - last - 1:
            text += f'<table:table-row table:number-rows-repeated="{gap}"><table:table-cell/>'
            text += "</table:table-row>"
        text, last = text + "<table:table-row>", down
        for across in range(1 + max(across for row, across in cells if row == down)):
            value = cells.get((down, across), "")
            error = ' office:string-value="" calcext:value-type="error"' * value.startswith("#")
            kind = ' office:value-type="string"' * bool(value)
            text += f"<table:table-cell{kind}{error}><text:p>{value}</text:p></table:table-cell>"
        text += "</table:table-row>"
    empty = io.BytesIO()
    OpenDocumentSpreadsheet().write(empty)
    content = f'<office:spreadsheet><table:table table:name="TB">{text}</table:table>'
    return with_parts({"content.xml": content + "</office:spreadsheet>"}, empty.getvalue())


def as_xlsb(cells):
    def record(kind, body=b""):
        start = bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
        return start + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    body = b""
    for (down, across), text in sorted(cells.items()):
        place = struct.pack("<II", across, 0)
        code = {"#REF!": b"\x17", "#DIV/0!": b"\x07"}.get(text)
        body += record(0, struct.pack("<I21x", down))
        body += record(3, place + code) if code else record(6, place + wide(text))
    sheets = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("TB")) + record(144)
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return with_parts(
        {
            "_rels/.rels": link.format(f"{kinds}officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": sheets + record(132),
            "xl/_rels/workbook.bin.rels": link.format(f"{kinds}worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": record(148, bytes(16)) + record(145) + body + record(146),
        }
    )


def by_place(rows):
    return {
        (down, across): text
        for down, row in enumerate(rows)
        for across, text in enumerate(row)
        if text
    }


WRITERS = [as_xlsx, as_xls, as_ods, as_xlsb]
WITH_ERRORS = [["2019-01-01", "#REF!"], ["2019-01-02", "R"], ["2019-01-03", "#DIV/0!"]]


@pytest.mark.parametrize("write", WRITERS)
def test_an_error_is_read_as_its_text(files, write):
    content = write(by_place([["date", "rifampicin"], *WITH_ERRORS]))
    assert cells_of(files, content) == WITH_ERRORS


def test_a_formula_with_no_stored_value_is_no_blank(files):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["date", "rifampicin"], ["2019-01-01", '=IF(1,"R","S")']]:
        book.active.append(row)
    book.save(data)
    assert cells_of(files, data.getvalue()) == [["2019-01-01", "#NOT_CALCULATED"]]


def test_errors_join_no_patients_and_make_none(files):
    rows = [["patient_id", "date", "rifampicin"], *[["#REF!", "2019-01-01", "R"]] * 2]
    extract = files.read(as_xlsx(by_place([*rows, *[["#N/A", "", "#VALUE!"]] * 20])))
    assert [record["patient_id"] for record in plain(extract)] == [None, None]
    assert extract.metadata.rejected == 0


@pytest.mark.parametrize("write", WRITERS)
def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out(files, monkeypatch, write):
    monkeypatch.delattr(workbook, "CalamineWorkbook")
    last = 65_535 if write is as_xls else 1_048_575
    message = files.refusal(write(by_place([HEADERS, *ROWS]) | {(last, 40): "x"}))
    assert f"reaches row {last + 1:,} and column 41" in message
    assert "Delete stray cells" in message
