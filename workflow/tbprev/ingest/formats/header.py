"""Where a table starts, below any titles, and what its columns are called."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, zip_longest

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.words import drug_named, header_key, tidy

Row = Sequence[str]
IsKnown = Callable[[str], bool]
Merge = tuple[tuple[int, int], tuple[int, int]]  # (top, left), (bottom, right)
NO_HEADER = (
    f"no row of headers was found in the first {limits.TITLE_ROWS} rows. Put the columns' names "
    "above the data. If they take several rows, set `header_rows`."
)
DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+.*")
_OFTEN_BLANK = {"history", "hiv", "alcohol", "druguse", "foreignborn", "smear", "culture", "xpert"}
_NUMBER = re.compile(r"[\d.,]+")
_LONGEST_NAME = 2_000


@dataclass(frozen=True)
class Header:
    top: int
    row: int  # the last of its rows
    names: list[str]
    known: int  # how many of the names are standard or configured
    rows_suspected: int = 1

    @cached_property
    def blank_is_a_case(self) -> bool:
        """Where an untested patient may have nothing to fill in, an empty row is not padding."""
        often_blank = (drug_named(one) or header_key(one) in _OFTEN_BLANK for one in self.names)
        return len(self.names) == 1 or all(often_blank)

    def is_padding(self, row: Row) -> bool:
        is_case = self.blank_is_a_case and len(row) == len(self.names)
        return not (is_case or any(map(str.strip, row)))

    def refuse_if_partial(self) -> None:
        """Read alone, one row of a taller header gives some columns their neighbours' names."""
        if (count := self.rows_suspected) > 1:
            raise InputError(
                f"the header seems to take {count} rows, with groups above the columns' names. Set "
                f"`header_rows: {count}` in a config, which `tbprev init` takes too, and name the "
                f"columns by their joined cells. If row {self.row + 1} is the whole header, set "
                "`header_rows: 1`."
            )


def find_header(
    rows: Sequence[Row], is_known: IsKnown, count: int | None, merges: Sequence[Merge] = ()
) -> Header | None:
    """`count` is how many rows the header takes, if the user has said so."""
    cells = [
        [tidy(cell[:_LONGEST_NAME]) for cell in row[: limits.COLUMNS + 1]]
        for row in rows[: limits.TITLE_ROWS + 1]
    ]
    if not any(map(any, cells)):
        return None
    top = bottom = _likeliest_row(cells, is_known)
    if count and count > 1:
        top, bottom = _block_around(top, cells, is_known, count)
    if top is None or bottom is None:
        return None
    names = _joined(cells[top : bottom + 1], top, merges)
    if len(names) > limits.COLUMNS:
        raise InputError(f"it has more than {limits.COLUMNS:,} columns. Export only those needed.")
    known = sum(map(is_known, set(names) - {""}))
    return Header(top, bottom, names, known, 1 if count else _rows_suspected(cells, top, is_known))


def notes_on(rows: Sequence[Row], header: Header) -> list[str]:
    titled = any(cell.strip() for row in rows[: header.top] for cell in row)
    notes = {
        "The lines above the header were skipped as a title.": titled,
        "Any column may be blank, so an empty row is a case, untested.": header.blank_is_a_case,
    }
    return [note for note, applies in notes.items() if applies]


def _likeliest_row(rows: Sequence[Row], is_known: IsKnown) -> int | None:
    """The row with the most known names, or else the first full row if it is all words."""
    filled = [[cell for cell in row if cell] for row in rows]
    fullest = max(map(len, filled))
    known = [0 if _is_dated(cells) else sum(map(is_known, set(cells))) for cells in filled]
    first_full = next(at for at, cells in enumerate(filled) if len(cells) > 0.6 * fullest)
    best = known.index(max(known))
    # A row of data may hold a drug's name, and a title the word "date".
    has_numbers = list(map(_has_numbers, filled))
    # A drug's column alone: below a title, or beside an unnamed index.
    lone_column = len(filled[best]) == 1 and bool(drug_named(filled[best][0]))
    lone_column &= (fullest == 1 or best < first_full) and not known[first_full]
    if (known[best] < 2 and not lone_column) or (best > first_full and has_numbers[best]):
        best = first_full
        if has_numbers[best] and not (known[best] and best == 0):
            return None
    return best


def _block_around(
    row: int | None, rows: Sequence[Row], is_known: IsKnown, count: int
) -> tuple[int, int] | tuple[None, None]:
    """The first and last of the header's rows. Each alone may be too sparse to be recognised."""
    if row is None or sum(map(is_known, set(rows[row]) - {""})) < 2:
        fullest = max(sum(map(bool, one)) for one in rows)
        blocks = (rows[max(at + 1 - count, 0) : at + 1] for at in range(len(rows)))
        covered = [sum(map(any, zip_longest(*block))) for block in blocks]
        row = next(at for at, columns in enumerate(covered) if columns > 0.6 * fullest)
    top = bottom = row
    while bottom - top + 1 < count:
        has_room_above = top > 0 and any(rows[top - 1])
        if has_room_above and not _holds_names(rows, bottom + 1):
            top -= 1
        else:
            bottom += 1
    if bottom >= len(rows):
        return None, None
    if _is_dated(rows[bottom]):
        raise InputError(
            f"`header_rows` is {count}, but row {bottom + 1} holds a date, as a record would. "
            "Lower it, or remove it."
        )
    return top, bottom


def _holds_names(rows: Sequence[Row], at: int) -> bool:
    """Unlike a record, a row of names has no date, and no cell that its column has again."""
    if at >= len(rows) or not any(row := rows[at]) or _is_dated(row):
        return False
    # Months of follow-up are numbers, but stand beside cells merged from above.
    if row[0] and _has_numbers(row):
        return False
    below = [one for one in rows[at + 1 :] if any(one)]
    columns = zip(row, zip_longest(*below), strict=False)
    recurring = sum(bool(cell) and cell in column for cell, column in columns)
    # Registers call two drugs R and S, as they do results. A gap where records have none tells.
    has_telling_gap = not row[0] and all(one[0] for one in below)
    return recurring <= (sum(map(bool, row)) / 2 if has_telling_gap else 0)


def _rows_suspected(rows: Sequence[Row], at: int, is_known: IsKnown) -> int:
    top = bottom = at
    while _holds_names(rows, bottom + 1) and _subdivides(rows[bottom + 1], rows[bottom], is_known):
        bottom += 1
    while top and _completes(rows[top - 1], rows[top], is_known):
        top -= 1
    return min(bottom - top + 1, 5)


def _subdivides(lower: Row, upper: Row, is_known: IsKnown) -> bool:
    """Whether the lower row names the columns of a group, or holds nothing but known names."""
    columns = list(zip_longest(upper, lower, fillvalue=""))
    if not lower[0] and all(map(is_known, filter(None, lower))):
        return True
    if lower[0] and not any(map(is_known, filter(None, lower))):
        return False
    return any(
        group and first and second and beside in ("", group)
        for (group, first), (beside, second) in pairwise(columns)
    )


def _completes(upper: Row, lower: Row, is_known: IsKnown) -> bool:
    """Whether the upper row is no title: it names more columns, or tells tests apart."""
    if sum(map(bool, upper)) < 2 or _has_numbers(upper) or any(":" in cell for cell in upper):
        return False
    group, groups_of_drugs = "", set()
    for at, (above, name) in enumerate(zip_longest(upper, lower, fillvalue="")):
        if above and not name and (is_known(above) or (at and any(lower[at:]))):
            return True
        group = above or group
        if drug_named(name):
            groups_of_drugs.add(group)
    # A full row of labels above the columns' short names groups nothing.
    is_grouped = len(set(upper) - {""}) < sum(map(bool, lower))
    return len(groups_of_drugs) > 1 and is_grouped and not any(map(drug_named, groups_of_drugs))


def _joined(rows: Sequence[Row], top: int, merges: Sequence[Merge]) -> list[str]:
    """A group covers the cells merged with it. With no merges, it runs on to the next group."""
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    spans = [
        (first - top, left, right)
        for (first, left), (_, right) in merges
        if 0 <= first - top < len(rows) - 1 and left < right
    ]
    for level, left, right in spans:
        for column in columns[left + 1 : right + 1]:
            column[level] = columns[left][level]
    for level in range(0 if spans else len(rows) - 1):
        for before, column in pairwise(columns):
            are_subdivided = any(before[level + 1 :]) and any(column[level + 1 :])
            if not column[level] and are_subdivided and before[:level] == column[:level]:
                column[level] = before[level]
    return [" ".join(dict.fromkeys(filter(None, column))) for column in columns]


def _is_dated(row: Row) -> bool:
    return any(map(DATE.fullmatch, row))


def _has_numbers(row: Row) -> bool:
    return _is_dated(row) or any(map(_NUMBER.fullmatch, row))
