"""One or more sheets as one table, with their columns matched by header."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import permutations

import pyarrow as pa
import pyarrow.compute as pc

from tbprev.errors import InputError
from tbprev.ingest.formats.sheet import ERROR, Sheet
from tbprev.ingest.formats.table import Batch, RawTable, batch_of_rows
from tbprev.ingest.words import header_key

LINES_A_SHEET = 10_000_000  # a round number above the rows of any sheet
_TELLING_ROWS = 10
Key = tuple[str, int]


def stack(sheets: list[Sheet], inferred: list[str]) -> RawTable:
    places = [_places(sheet) for sheet in sheets]
    headers: dict[Key, str] = {}
    for sheet, place in zip(sheets, places, strict=True):
        headers |= {key: sheet.header.names[at] for key, at in place.items() if key not in headers}
    keys, names = list(headers), list(headers.values())
    step = LINES_A_SHEET if len(sheets) > 1 else 0
    if step:
        last = sheets[-1]
        inferred.append(
            f"A line's number is its sheet's, then its row's: line {last.number * step + 25} is "
            f"row 25 of sheet {last.number}, `{last.name}`."
        )

    def read(columns: Sequence[int], identifiers: Collection[int]) -> Iterator[Batch]:
        for sheet, place in zip(sheets, places, strict=True):
            own = {at: place[keys[at]] for at in columns if keys[at] in place}
            inferred.extend(
                f"Sheet `{sheet.name}` has no column `{names[at]}`, which is blank for its "
                f"{len(sheet.rows):,} rows. If it has another header there, list both in `columns`."
                for at in columns
                if at not in own
            )
            for rows in sheet.numbered_rows():
                batch = batch_of_rows(rows, sheet.header, list(own.values()))
                texts = dict.fromkeys(columns, pa.repeat("", len(batch.lines)))
                texts |= {at: batch.columns[own[at]] for at in own}
                for at in own.keys() & identifiers:
                    texts[at] = _without_errors(texts[at], names[at], inferred)
                yield Batch(batch.lines + sheet.number * step, texts)

    return RawTable(names, read, inferred)


def _places(sheet: Sheet) -> dict[Key, int]:
    """The position of each header, and of its first, second or later use."""
    uses: Counter[str] = Counter()
    places = {}
    for at, key in enumerate(map(header_key, sheet.header.names)):
        places[key, uses[key]] = at
        uses[key] += 1
    return places


def _without_errors(identifiers: pa.Array, header: str, inferred: list[str]) -> pa.Array:
    """As an identifier, `#REF!` would make one patient of all who have it."""
    is_error = pc.match_substring_regex(identifiers, f"^({ERROR.pattern})$")
    if pc.any(is_error).as_py():
        inferred.append(f"Errors such as #REF! in `{header}` were read as no identifier.")
    return pc.if_else(is_error, "", identifiers)


def refuse_copies(sheets: list[Sheet]) -> None:
    """Workbooks often keep the sheets of each year beside one that gathers them all."""
    places = [_places(sheet) for sheet in sheets]
    shared = [key for key in places[0] if key[0] and all(key in place for place in places)]
    contents = {
        sheet: {tuple(row[place[key]] for key in shared) for row in sheet.rows}
        for sheet, place in zip(sheets, places, strict=True)
    }
    for part, whole in permutations(sheets, 2):
        # Rows that repeat within a sheet would match those of another by chance.
        rows = contents[part]
        telling = len(rows) >= max(_TELLING_ROWS, 0.8 * len(part.rows))
        if telling and len(rows & contents[whole]) > 0.8 * len(rows):
            raise InputError(
                f"sheet `{whole.name}` repeats the rows of `{part.name}`, which would count twice. "
                "Under `sheet`, list only the sheets to read."
            )
