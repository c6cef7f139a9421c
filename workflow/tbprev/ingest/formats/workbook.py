"""Workbooks: xlsx, xlsb, xls and ods. Their lines are the sheet's own row numbers."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator, Sequence

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tbprev.config.base import suggestion
from tbprev.config.reading import FileReading
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats import margins
from tbprev.ingest.formats.damage import refusing_damage
from tbprev.ingest.formats.table import Batch, Table, batch_of_rows, cell_text

_BATCH_ROWS = 20_000
_DAMAGED = "this workbook is damaged, cut short or has a password. Save it again, or as CSV."


def open_workbook(data: bytes, settings: FileReading, is_known: margins.IsKnown) -> Table:
    with refusing_damage(_DAMAGED):
        _refuse_giants(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheet, header = _choose_sheet(book, settings.sheet, is_known)
        cells = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or []
    inferred = [f"Sheet `{sheet.name}` was read."] if len(book.sheet_names) > 1 else []
    inferred += margins.notes_on(_texts(cells[: header.row]), header)
    for (top, left), (bottom, _) in merged:
        if header.row < top < bottom and left < len(header.names):
            inferred.append("A cell merged over several rows was read in each of them.")
            for row in cells[top + 1 : bottom + 1]:
                row[left] = cells[top][left]
    first = header.row + 1
    while len(cells) > first and not any(cell != "" for cell in cells[-1]):
        cells.pop()
    last_rows = _texts(cells[first:][-margins.FOOTER_ROWS :])
    end = len(cells) - margins.footer_length(last_rows, header, inferred)

    def read(columns: Sequence[int], _identifiers: Collection[int]) -> Iterator[Batch]:
        for start in range(first, end, _BATCH_ROWS):
            rows = _texts(cells[start : min(start + _BATCH_ROWS, end)])
            yield batch_of_rows(list(enumerate(rows, start + 1)), header, columns)

    return Table(header.names, read, inferred)


def _texts(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in rows]


def _choose_sheet(
    book: CalamineWorkbook, wanted: str | None, is_known: margins.IsKnown
) -> tuple[CalamineSheet, margins.Header]:
    if wanted and wanted not in book.sheet_names:
        raise InputError(f"there is no sheet `{wanted}`. {suggestion(wanted, book.sheet_names)}")
    shown = [
        about.name
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    tables = []
    for name in [wanted] if wanted else shown:
        sheet = book.get_sheet_by_name(name)
        if sheet.end is None:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits.SHEET_CELLS:
            raise _too_many_cells()
        head = _texts(sheet.to_python(skip_empty_area=False, nrows=limits.TITLE_ROWS + 1))
        if header := margins.find_header(head, is_known):
            tables.append((sheet, header))
    plausible = (
        [table for table in tables if table[1].known]
        or [table for table in tables if len(table[1].names) > 1]
        or tables
    )
    if not plausible:
        raise InputError(margins.NO_HEADER)
    if len(plausible) > 1:
        names = [sheet.name for sheet, _ in plausible]
        raise InputError(
            f"several sheets hold a table: {', '.join(names)}. Choose one in the config, as in "
            f"`sheet: {names[0]}`, or save each as a file."
        )
    return plausible[0]


def _refuse_giants(data: bytes) -> None:
    """A sheet is unpacked whole, with a cell for every gap, so look before opening it."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.IN_MEMORY_BYTES:
            raise InputError(
                f"this workbook unpacks to more than {limits.IN_MEMORY_BYTES:,} bytes. "
                "Save the table as CSV."
            )
        for name in archive.namelist():
            width = height = 0
            with archive.open(name) as member:
                # To the end, for its checksum, which the workbook reader skips.
                while piece := member.read(1 << 22):
                    letters = set(re.findall(rb'<c r="([A-Z]{1,3})[^>/]*>', piece))
                    width = max([width, *map(_column_number, letters)])
                    rows = re.findall(rb'<row r="(\d+)"[^>]*><c [^>/]*>', piece)
                    height = max([height, *map(int, rows)])
            if width * height > limits.SHEET_CELLS:
                raise _too_many_cells()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _too_many_cells() -> InputError:
    return InputError(
        f"a sheet spans more than {limits.SHEET_CELLS:,} cells. Delete stray cells far from the "
        "table, or save it as CSV."
    )
