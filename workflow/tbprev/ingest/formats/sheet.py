"""The table on one sheet of a workbook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from python_calamine import CalamineSheet

from tbprev.ingest import limits
from tbprev.ingest.formats import margins
from tbprev.ingest.formats.header import Header, IsKnown, find_header, notes_on
from tbprev.ingest.formats.raw_cells import NOT_CALCULATED
from tbprev.ingest.formats.table import cell_text

ERROR = re.compile(rf"#(N/A|[A-Z][A-Z_/0]+[!?]|{NOT_CALCULATED[1:]})|Err:\d{{3}}")
_BATCH_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    number: int  # its place in the workbook, from 1
    header: Header
    rows: list[list[Any]]  # those between the header and any footer

    def numbered_rows(self) -> Iterator[list[tuple[int, list[str]]]]:
        """In batches, under the sheet's own row numbers."""
        for start in range(0, len(self.rows), _BATCH_ROWS):
            rows = _texts(self.rows[start : start + _BATCH_ROWS])
            yield list(enumerate(rows, self.header.row + 2 + start))


def header_of(sheet: CalamineSheet, is_known: IsKnown, header_rows: int | None) -> Header | None:
    head = _texts(sheet.to_python(skip_empty_area=False, nrows=limits.TITLE_ROWS + 1))
    return find_header(head, is_known, header_rows, sheet.merged_cell_ranges or [])


def rows_below(
    header: Header, sheet: CalamineSheet, errors: dict[tuple[int, int], str], inferred: list[str]
) -> list[list[Any]]:
    cells = sheet.to_python(skip_empty_area=False)
    inferred += notes_on(_texts(cells[: header.top]), header)
    for (down, across), error in errors.items():
        cells[down][across] = error
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if header.row < top < bottom and left < len(header.names):
            inferred.append("A cell merged over several rows was read in each of them.")
            for row in cells[top + 1 : bottom + 1]:
                row[left] = cells[top][left]
    rows = cells[header.row + 1 :]
    for row in () if header.blank_is_a_case else rows:
        # Formulas are often filled down past the last patient.
        if all(isinstance(cell, str) and (not cell or ERROR.fullmatch(cell)) for cell in row):
            row[:] = [""] * len(row)
    while rows and not any(cell != "" for cell in rows[-1]):
        rows.pop()
    footer = margins.footer_length(_texts(rows[-margins.FOOTER_ROWS :]), header, inferred)
    return rows[: len(rows) - footer]


def _texts(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in rows]
