"""Where a table ends, among totals and footnotes."""

import re
from collections.abc import Sequence

from tbprev.ingest.formats.header import DATE, Header, Row
from tbprev.ingest.words import fold

FOOTER_ROWS = 10
TOTAL = re.compile(
    r"(grand |sub-? ?)?(total(s|es|e)?|totaux|sum|итого|всего)( (geral|general))?\s*:?"
)


def footer_length(last_rows: Sequence[Row], header: Header, inferred: list[str]) -> int:
    """How many of the last rows are totals, footnotes or empty."""
    length, width = 0, len(header.names)
    first_cells = {row[0] for row in last_rows if any(map(str.strip, row[1:]))}
    for row in reversed(last_rows):
        cells = [fold(cell) for cell in row if cell.strip()]
        if cells:
            if any(map(DATE.fullmatch, cells)) and len(cells) > 2:
                break
            total = TOTAL.fullmatch(cells[0]) or (len(cells) < width and _is_sum(cells[0]))
            # A row that has every field may be a case with only its first one filled in.
            may_be_case = len(row) == width and (
                width <= 2 or header.blank_is_a_case or row[0] in first_cells
            )
            alone = len(cells) == 1 and bool(row[0].strip())
            sentence = alone and not may_be_case and _is_note(cells[0])
            if not (total or sentence):
                break
            inferred.append("A total or a note below the table was skipped.")
        elif not header.is_padding(row):
            break
        length += 1
    return length


def _is_sum(text: str) -> bool:
    return bool(re.match(r"(total|итого|всего)\s*(:|=|\(|\d|de |of |rows|records|cases)", text))


def _is_note(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}: |^[*(`]|^#(?!\d)|^[-=_]{3}|(\S+ ){2}", text))
