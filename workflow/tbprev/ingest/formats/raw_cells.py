"""A look at a workbook's cells before calamine reads it.

Calamine gives an error such as `#REF!` as a blank, and takes memory for every gap in a sheet.
"""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator

from tbprev.errors import InputError
from tbprev.ingest import limits

Errors = dict[str, dict[tuple[int, int], str]]  # by sheet, then row and column
NOT_CALCULATED = "#NOT_CALCULATED"
# A sheet is refused only when it passes both.
SPARSE_CELLS = 2_000_000
SPARSE_RATIO = 50
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_CODES |= {42: "#N/A"}
_PIECE_BYTES = 1 << 22

_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>(?!</)')
_XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c\s[^>]*?\bt=)"e"')
_XLSX_NO_VALUE = re.compile(
    rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^>]*calcext:value-type="error"[^>]*>')
_XLSB_ROW, _XLSB_TEXT, _XLSB_ERRORS, _XLSB_VALUES = 0, 6, (3, 11), range(2, 12)


def look_over(data: bytes) -> tuple[bytes, Errors | None]:
    """The workbook with its errors turned to text, and any left to fill in; None if unknown."""
    if not data.startswith(b"PK"):
        return data, _xls_errors(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.IN_MEMORY_BYTES:
            raise InputError(
                f"this workbook unpacks to more than {limits.IN_MEMORY_BYTES:,} bytes. "
                "Save the table as CSV."
            )
        changed = {}
        for name in archive.namelist():
            part = archive.read(name)  # all of them, for the checksums, which calamine skips
            if (mended := _mender(name, part)(part)) != part:
                changed[name] = mended
        if not changed:
            return data, {}
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as rewritten:
            for name in dict.fromkeys(archive.namelist()):
                rewritten.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue(), {}


def _mender(name: str, part: bytes) -> Callable[[bytes], bytes]:
    if name == "content.xml":
        return _ods
    if name.endswith(".xml") and b"sheetData" in part:
        return _xlsx
    return _xlsb if re.fullmatch(r"xl/worksheets/[^/]*\.bin", name) else bytes


def _refuse_if_vast(height: int, width: int, filled: int) -> None:
    if height * width > min(limits.SHEET_CELLS, max(SPARSE_CELLS, SPARSE_RATIO * filled)):
        raise InputError(
            f"a sheet reaches row {height:,} and column {width:,}, with {filled:,} cells filled. "
            f"The limit is {limits.SHEET_CELLS:,} cells, or {SPARSE_CELLS:,} if under 1 in "
            f"{SPARSE_RATIO} is filled. Delete stray cells far from the table (Ctrl+End goes to "
            "the last), or save the table alone as CSV."
        )


def _xlsx(sheet: bytes) -> bytes:
    height = width = filled = start = 0
    while start < len(sheet):
        end = sheet.find(b"row>", start + _PIECE_BYTES) + 1 or len(sheet)
        if cells := _XLSX_CELL.findall(sheet, start, end):
            letters, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *map(_column_number, set(letters)))
            filled += len(cells)
        start = end
    _refuse_if_vast(height, width, filled)
    if b't="e"' in sheet:
        sheet = _XLSX_ERROR.sub(rb'\1"str"', sheet)
    if b"</f>" in sheet:  # A program that writes formulas may leave their values to Excel.
        sheet = _XLSX_NO_VALUE.sub(rb'<c \1 t="str"><v>%b</v></c>' % NOT_CALCULATED.encode(), sheet)
    return sheet


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _ods(content: bytes) -> bytes:
    height = width = filled = row = rows = column = 0
    for tag in _ODS_TAG.finditer(content):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            _refuse_if_vast(height, width, filled)
            height = width = filled = row = 0
        elif tag[1] == b"table-row":
            row, rows, column = row + repeats, repeats, 0
        else:
            column += repeats
            if b"office:value-type" in tag[2]:
                height, width, filled = row, max(width, column), filled + rows * repeats
    _refuse_if_vast(height, width, filled)
    return _ODS_ERROR.sub(_as_shown, content)


def _as_shown(tag: re.Match[bytes]) -> bytes:
    """A cell of text with no value of its own is read as what it shows."""
    bare = re.sub(rb'\s(office|calcext):[\w-]+="[^"]*"', b"", tag[0])
    return bare.replace(b"table-cell", b'table-cell office:value-type="string"', 1)


def _xlsb(sheet: bytes) -> bytes:
    height = width = filled = row = copied = 0
    mended = bytearray()
    for kind, start, body, end in _xlsb_records(sheet):
        if kind == _XLSB_ROW:
            row = struct.unpack_from("<I", sheet, body)[0] + 1
        elif kind in _XLSB_VALUES:
            column = struct.unpack_from("<I", sheet, body)[0] + 1
            height, width, filled = max(height, row), max(width, column), filled + 1
        if kind in _XLSB_ERRORS:
            text = _CODES.get(sheet[body + 8], "#ERROR!")
            cell = sheet[body : body + 8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            mended += sheet[copied:start] + bytes([_XLSB_TEXT, len(cell)]) + cell
            copied = end
    _refuse_if_vast(height, width, filled)
    return bytes(mended) + sheet[copied:]


def _xlsb_records(sheet: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each record's kind, and where it starts, its body starts, and it ends."""
    start = 0
    while start < len(sheet):
        kind, at = _varint(sheet, start)
        size, body = _varint(sheet, at)
        yield kind, start, body, body + size
        start = body + size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for place, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            break
    return number, at + place + 1


def _xls_errors(data: bytes) -> Errors | None:
    import xlrd

    try:
        sheets = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            ragged_rows=True,
            ignore_workbook_corruption=True,
        ).sheets()
    except Exception:  # It is stricter than calamine, which decides what is damaged.
        return None
    errors: Errors = defaultdict(dict)
    for sheet in sheets:
        kinds = [sheet.row_types(row) for row in range(sheet.nrows)]
        filled = sum(len(row) - row.count(xlrd.XL_CELL_EMPTY) for row in kinds)
        _refuse_if_vast(sheet.nrows, sheet.ncols, filled)
        for row, in_row in enumerate(kinds):
            for column in (at for at, kind in enumerate(in_row) if kind == xlrd.XL_CELL_ERROR):
                errors[sheet.name][row, column] = _CODES.get(
                    sheet.cell_value(row, column), "#ERROR!"
                )
    return errors
