"""Where rows begin and end, when a quoted cell may hold line breaks."""

import csv
from collections.abc import Sequence

import numpy as np

from tbprev.errors import InputError

_QUOTE, _LINE_FEED = b'"\n'


def row_edges(block: bytes, line: int, delimiter: str, width: int) -> tuple[np.ndarray, int] | None:
    """The line on which each whole row starts and the next would, and the bytes that they take.

    Found by counting quotes, so None if any of them stands in the middle of a cell.
    """
    data = np.frombuffer(block, np.uint8)
    quotes, breaks = np.flatnonzero(data == _QUOTE), np.flatnonzero(data == _LINE_FEED)
    before_opening = data[quotes[::2] - 1]  # before the first byte is the last, a line feed
    if not np.isin(before_opening, (ord(delimiter), _LINE_FEED, _QUOTE)).all():
        return None
    edges = np.append(0, np.flatnonzero(np.searchsorted(quotes, breaks) % 2 == 0) + 1)
    offsets = np.append(0, breaks + 1)[edges]
    for row in np.flatnonzero(np.diff(edges) > 1).tolist():
        spanned = block[offsets[row] : offsets[row + 1]].decode().split("\n")
        _refuse_swallowed_rows(spanned, line + edges[row], delimiter, width)
    return line + edges, int(offsets[-1])


def rows_one_by_one(
    block: bytes, line: int, delimiter: str, width: int
) -> tuple[list[tuple[int, list[str]]], int, bytes]:
    """Numbered rows, the number of lines they took, and a last row that is not yet whole."""
    lines = block.decode().split("\n")  # the last is empty, and only an open quote swallows it
    reader = csv.reader((f"{text}\n" for text in lines), delimiter=delimiter, skipinitialspace=True)
    rows, start = [], 0
    try:
        for row in reader:
            if reader.line_num == len(lines):
                break
            if reader.line_num > start + 1:
                spanned = lines[start : reader.line_num]
                _refuse_swallowed_rows(spanned, line + start, delimiter, width)
            rows.append((line + start, row or [""]))
            start = reader.line_num
    except csv.Error:
        raise open_quote(line + start) from None
    return rows, start, "\n".join(lines[start:]).encode()


def _refuse_swallowed_rows(spanned: Sequence[str], line: int, delimiter: str, width: int) -> None:
    """Two stray quotes would make one cell of all the rows between them."""
    full_lines = sum(text.count(delimiter) >= width - 1 for text in spanned)
    if full_lines > (1 if width > 2 else 2):
        raise open_quote(line)


def open_quote(line: int) -> InputError:
    return InputError(
        f'line {line}: a quote (") opens here and is not closed in its row, so it would swallow '
        "the rows after it. Remove it or close it."
    )
