"""Where a table starts and ends, among titles, totals and footnotes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.words import drug_named, fold, header_key, tidy

Row = Sequence[str]
IsKnown = Callable[[str], bool]
FOOTER_ROWS = 10
NO_HEADER = (
    f"no row of headers was found in the first {limits.TITLE_ROWS} rows. "
    "Put the columns' names above the data."
)
TOTAL = re.compile(
    r"(grand |sub-? ?)?(total(s|es|e)?|totaux|sum|итого|всего)( (geral|general))?\s*:?"
)
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+.*")
_OFTEN_BLANK = {"history", "hiv", "alcohol", "druguse", "foreignborn", "smear", "culture", "xpert"}
_NUMBER = re.compile(r"[\d.,]+")


@dataclass(frozen=True)
class Header:
    row: int
    names: list[str]
    known: int  # how many of the names are standard or configured

    @cached_property
    def blank_is_a_case(self) -> bool:
        """Where an untested patient may have nothing to fill in, an empty row is not padding."""
        often_blank = (drug_named(one) or header_key(one) in _OFTEN_BLANK for one in self.names)
        return len(self.names) == 1 or all(often_blank)

    def is_padding(self, row: Row) -> bool:
        is_case = self.blank_is_a_case and len(row) == len(self.names)
        return not (is_case or any(map(str.strip, row)))


def find_header(rows: Sequence[Row], is_known: IsKnown) -> Header | None:
    """The row with the most known names, or else the first full row if it is all words."""
    rows = rows[: limits.TITLE_ROWS + 1]
    filled = [[cell for cell in map(tidy, row[: limits.COLUMNS + 1]) if cell] for row in rows]
    fullest = max(map(len, filled), default=0)
    if not fullest:
        return None
    known = [
        0 if any(map(_DATE.fullmatch, cells)) else sum(map(is_known, set(cells)))
        for cells in filled
    ]
    first_full = next(at for at, cells in enumerate(filled) if len(cells) > 0.6 * fullest)
    best = known.index(max(known))
    # A row of data may hold a drug's name, and a title the word "date".
    has_numbers = [any(_NUMBER.fullmatch(c) or _DATE.fullmatch(c) for c in row) for row in filled]
    # A drug's column alone: below a title, or beside an unnamed index.
    lone_column = len(filled[best]) == 1 and bool(drug_named(filled[best][0]))
    lone_column &= (fullest == 1 or best < first_full) and not known[first_full]
    if (known[best] < 2 and not lone_column) or (best > first_full and has_numbers[best]):
        best = first_full
        if has_numbers[best] and not (known[best] and best == 0):
            return None
    if len(rows[best]) > limits.COLUMNS:
        raise InputError(f"it has more than {limits.COLUMNS:,} columns. Export only those needed.")
    return Header(best, [tidy(cell) for cell in rows[best]], known[best])


def notes_on(rows: Sequence[Row], header: Header) -> list[str]:
    titled = any(cell.strip() for row in rows[: header.row] for cell in row)
    notes = {
        "The lines above the header were skipped as a title.": titled,
        "Any column may be blank, so an empty row is a case, untested.": header.blank_is_a_case,
    }
    return [note for note, applies in notes.items() if applies]


def footer_length(last_rows: Sequence[Row], header: Header, inferred: list[str]) -> int:
    """How many of the last rows are totals, footnotes or empty."""
    length, width = 0, len(header.names)
    first_cells = {row[0] for row in last_rows if any(map(str.strip, row[1:]))}
    for row in reversed(last_rows):
        cells = [fold(cell) for cell in row if cell.strip()]
        if cells:
            if any(map(_DATE.fullmatch, cells)) and len(cells) > 2:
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
