import bz2
import gzip
import io
import pickle
import random
import sys
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from support.extracts import (
    HEADERS,
    as_csv,
    as_dbf,
    as_parquet,
    as_workbook,
    plain,
    register_as_read,
    register_rows,
    without_notes,
)

from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.extract import read_extract
from tbprev.ingest.files import find_files

ROWS = register_rows()
CSV = as_csv(ROWS).encode()
SHEET = [HEADERS, *ROWS]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def as_dbc(dbf):
    """PKWare's implode stream with literals only: a zero bit and a byte each, then the end code."""
    size = int.from_bytes(dbf[8:10], "little")
    bits = "".join("0" + f"{byte:08b}"[::-1] for byte in dbf[size:]) + "1" + "0" * 7 + "1" * 8
    stream = int(bits[::-1], 2).to_bytes(len(bits) // 8 + 1, "little")
    return dbf[:size] + bytes(4) + b"\x00\x04" + stream


FORMATS = {
    "xlsx": lambda: as_workbook({"TB": SHEET}),
    "xls": lambda: as_workbook({"TB": SHEET}, "xlwt"),
    "ods": lambda: as_workbook({"TB": SHEET}, "odf"),
    "parquet": lambda: as_parquet(ROWS),
    "dbf": lambda: as_dbf(ROWS),
    "dbc": lambda: as_dbc(as_dbf(ROWS)),
    "gz": lambda: gzip.compress(CSV),
    "bz2": lambda: bz2.compress(CSV),
    "quick bz2": lambda: bz2.compress(CSV, 1),
    "zip": lambda: zipped({"tb.csv": CSV, "__MACOSX/._tb.csv": b"\0\5", "README.txt": "Hello"}),
    "zipped xlsx": lambda: zipped({"tb.xlsx": as_workbook({"TB": SHEET})}),
    "xlsx with notes": lambda: as_workbook(
        {"About": [["Made by", "the programme"]], "TB": [["Register"], [], *SHEET, ["Total", 40]]}
    ),
}


@pytest.fixture(params=FORMATS)
def content(request):
    if request.param == "dbc":
        pytest.importorskip("datasus_dbc", reason="the dbc extra is not installed")
    return FORMATS[request.param]()


def test_every_format_reads_as_the_csv_whatever_its_name(files, content):
    assert register_as_read(files.read(content)) == without_notes(ROWS)


@pytest.mark.parametrize("kept", [0.3, 0.8])
def test_a_file_cut_short_is_refused(files, content, kept):
    assert "cut short" in files.refusal(content[: int(kept * len(content))])
    assert files.read(content).metadata.rows == len(ROWS)


def test_a_dbf_cut_between_records_is_refused(files):
    assert "promises 40 records, and it holds 39" in files.refusal(as_dbf(ROWS)[:-162])


def test_deleted_dbf_records_are_skipped(files):
    data = bytearray(as_dbf(ROWS))
    data[33 + 32 * len(HEADERS)] = ord("*")
    assert register_as_read(files.read(bytes(data))) == without_notes(ROWS[1:])


def test_dbc_without_its_extra_names_it(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "datasus_dbc", None)
    assert "tbprev[dbc]" in files.refusal(FORMATS["dbc"]())


def test_a_real_dbc(real_data):
    pytest.importorskip("datasus_dbc", reason="the dbc extra is not installed")
    extract = read_extract(real_data / "sids.dbc", load_config({"columns": {"region": "NAME"}}))
    assert len({record["region"] for record in plain(extract)}) == 100


@pytest.mark.parametrize(
    ("several", "setting"),
    [
        (lambda: as_workbook({"old": SHEET[:9], "new": SHEET}), "sheet"),
        (lambda: zipped({"old": as_csv(ROWS[:8]), "new": CSV}), "member"),
    ],
)
def test_several_tables_are_named_with_the_setting_that_picks_one(files, several, setting):
    message = files.refusal(several())
    assert "old, new" in message
    assert f"`{setting}: old`" in message
    assert files.read(several(), **{setting: "new"}).metadata.rows == 40
    assert "Did you mean `new`?" in files.refusal(several(), **{setting: "neww"})


TYPED = {
    "patient_id": [123456789012.0, None],
    "date": [datetime(2018, 7, 20, 23, 59), datetime(2018, 1, 2)],
    "facility": [410690, 12],
    "age": [45.0, 0.5],
    "hiv": [True, False],
    "rifampicin": ["R", None],
}


@pytest.mark.parametrize("form", ["frame", "xlsx", "parquet"])
def test_typed_cells(files, form):
    frame = pd.DataFrame(TYPED)
    if form == "frame":
        extract = read_extract(frame.astype({"rifampicin": "category"}), load_config())
    elif form == "xlsx":
        extract = files.read(as_workbook({"TB": [list(TYPED), *frame.to_numpy().tolist()]}))
    else:
        extract = files.read(frame.to_parquet())
    assert [[record[name] for name in TYPED] for record in plain(extract)] == [
        ["123456789012", date(2018, 7, 20), "410690", 45, "yes", "R"],
        [None, date(2018, 1, 2), "12", 0, "no", None],
    ]


def saved(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def test_a_merged_cell_fills_its_rows(files):
    book = openpyxl.Workbook()
    for row in [["region", "rifampicin"], ["North", "R"], [None, "S"]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    assert [record["region"] for record in plain(files.read(saved(book)))] == ["North"] * 2


def picture(kind):
    data = io.BytesIO()
    Image.new("RGB", (9, 9)).save(data, kind)
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "an R data file"),
        (bz2.compress(b"X\n\0\0\0\3\0\4\3\1"), "an R data file"),
        (bytes(12) + b"\xc2\xea\x81\x60" + bytes(300), "a SAS file"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "a SAS file"),
        (b"\0\1\0\0Standard ACE DB\0", "an Access database"),
        (b"SQLite format 3\0\x10\0", "an SQLite database"),
        (b"7z\xbc\xaf\x27\x1c\0\4", "a 7z archive"),
        (b"Rar!\x1a\7\1\0", "a rar archive"),
        *[(picture(kind), "an image") for kind in ("png", "jpeg", "gif", "tiff", "bmp", "webp")],
        (zipped({"word/document.xml": "", "word/styles.xml": ""}), "a Word document"),
        ("<HTML><table>".encode("utf-16"), "a web page"),
        (b'[\n  {"date": "2019"}\n]', "JSON"),
        (pickle.dumps(ROWS), "a Python pickle"),
        (random.Random(0).randbytes(2000), "a binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(files, content, named):
    message = files.refusal(content)
    assert f"it is {named}" in message
    assert "encoding" not in message


@pytest.mark.parametrize("first", ["CC", "CI", "1a", "BMI", "BZh1", "RDX2", "[n]"])
def test_text_is_not_mistaken_for_a_binary_format(files, first):
    content = as_csv([["x", *row] for row in ROWS], [first, *HEADERS], delimiter="\t")
    assert register_as_read(files.read(content)) == without_notes(ROWS)


@pytest.mark.parametrize("write", [as_csv, as_parquet])
@pytest.mark.parametrize("row", [3, 39])
@pytest.mark.parametrize("column", ["patient_id", "facility", "note"])
def test_a_vast_cell_is_refused_only_where_it_would_be_read(files, write, row, column):
    rows = [list(one) for one in ROWS]
    rows[row][HEADERS.index(column)] = "x" * 900_000
    if column == "note":
        assert register_as_read(files.read(write(rows))) == without_notes(ROWS)
    else:
        said = f"line {row + 1 + (write is as_csv)}: a cell in `{column}` is longer than 2,000"
        assert said in files.refusal(write(rows))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"tb.csv": data})])
def test_an_archive_that_unpacks_too_far_is_refused(files, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    assert "unpacks to more" in files.refusal(pack(b"sex,rifampicin\n" + b"m,R\n" * 500_000))


def test_a_folder_stands_for_its_extracts(files):
    wanted = [files.write(CSV, name) for name in ("a.csv", "b.dat")]
    for name in ("~$a.xlsx", ".DS_Store", "config.yaml", "README.txt"):
        files.write("", name)
    assert find_files([files.folder]) == wanted


def test_the_same_file_twice_and_a_missing_one_are_both_told(files):
    path = files.write(CSV)
    with pytest.raises(InputError) as raised:
        find_files([path, files.folder, files.folder / "absent.csv"])
    twice, absent = raised.value.problems
    assert "given twice" in twice
    assert "absent.csv: cannot be read" in absent
