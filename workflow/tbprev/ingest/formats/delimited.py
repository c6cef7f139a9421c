"""Delimited text. Arrow parses it; the csv module takes the blocks where a row spans lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import mode
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tbprev.config.reading import FileReading
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats import margins
from tbprev.ingest.formats.table import Batch, Table, batch_of_rows
from tbprev.ingest.formats.text import UnreadableLine, line_blocks
from tbprev.ingest.records import TEXT

DELIMITERS = (",", ";", "\t", "|")
Blocks = Callable[[], Iterator[bytes]]


@dataclass(frozen=True)
class _Dialect:
    delimiter: str
    header: margins.Header
    header_lines: int

    @property
    def width(self) -> int:
        return len(self.header.names)


def open_delimited(
    opener: Callable[[], IO[bytes]], settings: FileReading, is_known: margins.IsKnown
) -> Table:
    inferred: list[str] = []

    def blocks() -> Iterator[bytes]:
        with opener() as stream:
            yield from line_blocks(stream, settings.encoding, inferred)

    try:
        head = next(blocks(), b"").decode()
    except UnreadableLine as error:
        raise InputError(f"line {error.lines_before + 1}: {error.problem}.") from None
    if not head.strip():
        raise InputError("it is empty.")
    dialect, headers = _sniff(head, settings, is_known, inferred)
    return Table(headers, partial(_read, blocks, dialect, inferred), inferred)


def _sniff(
    head: str, settings: FileReading, is_known: margins.IsKnown, inferred: list[str]
) -> tuple[_Dialect, list[str]]:
    declared = re.match(r'"?sep=([ -~\t])"?[,;\t]*\n', head, re.IGNORECASE)
    given = "\t" if settings.delimiter == "tab" else settings.delimiter
    given = given or (declared[1] if declared and declared[1] != '"' else None)
    lines = [f"{line}\n" for line in head.split("\n", 2 * limits.TITLE_ROWS)[:-1]]
    if declared:
        lines[0] = "\n"
    trials = []
    for delimiter in given or DELIMITERS:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            rows, ends = zip(*((row, reader.line_num) for row in reader), strict=True)
        except csv.Error:
            continue
        if header := margins.find_header(rows, is_known):
            header = _as_wide_as_its_rows(header, rows)
            width = len(header.names)
            agreeing = Counter(map(len, rows[header.row :]))[width]
            fit = (header.known, agreeing if width > 1 else 0, width)
            trials.append((fit, _Dialect(delimiter, header, ends[header.row]), header, rows))
    if not trials:
        raise InputError(margins.NO_HEADER)
    (known, _, width), dialect, header, rows = max(trials, key=lambda trial: trial[0])
    if width == 1 and not known:
        raise InputError(
            "no row of headers was found, split by `,`, `;`, `|` or tabs. Put the columns' names "
            "above the data, or set `delimiter`."
        )
    if any("\n" in cell and cell.count(dialect.delimiter) > 1 for cell in rows[header.row]):
        raise _open_quote(header.row + 1)
    if dialect.delimiter != "," and not given:
        shown = "tabs" if dialect.delimiter == "\t" else f"`{dialect.delimiter}`"
        inferred.append(f"Columns are separated by {shown}.")
    inferred += margins.notes_on(rows, header)
    return dialect, header.names


def _as_wide_as_its_rows(header: margins.Header, rows: Sequence[list[str]]) -> margins.Header:
    """Some exports end the header with a delimiter but not the rows, or the reverse."""
    body = [row for row in rows[header.row + 1 :] if any(row)]
    usual = mode(map(len, body or [header.names]))
    spare = [cell for row in body if len(row) == usual for cell in row[len(header.names) :]]
    if any(map(str.strip, [*spare, *header.names[usual:]])):
        return header
    return replace(header, names=(header.names + [""] * usual)[:usual])


def _read(
    blocks: Blocks,
    dialect: _Dialect,
    inferred: list[str],
    columns: Sequence[int],
    identifiers: Collection[int],
) -> Iterator[Batch]:
    line, held = 1, b""  # `held` starts on `line`, and waits for the next block
    try:
        for block in blocks():
            block = held + block
            if line == 1:
                *_, block = block.split(b"\n", dialect.header_lines)
                line += dialect.header_lines
            # The last lines wait, as they may turn out to be a footer.
            cut = len(block)
            for _ in range(margins.FOOTER_ROWS + 1):
                cut = max(block.rfind(b"\n", 0, cut), 0)
            cut += cut > 0
            batches, lines, unfinished = _parse(block[:cut], line, dialect, columns, identifiers)
            line, held = line + lines, unfinished + block[cut:]
            if len(unfinished) > limits.LINE_BYTES:
                raise _open_quote(line)
            yield from batches
    except UnreadableLine as error:
        line += held.count(b"\n") + error.lines_before
        raise InputError(f"line {line}: {error.problem}.") from None
    rows, lines, unfinished = _spanning_rows(held, line, dialect)
    if unfinished:
        raise _open_quote(line + lines)
    footer = margins.footer_length([row for _, row in rows], dialect.header, inferred)
    yield batch_of_rows(rows[: len(rows) - footer], dialect.header, columns)


def _parse(
    block: bytes, line: int, dialect: _Dialect, columns: Sequence[int], identifiers: Collection[int]
) -> tuple[list[Batch], int, bytes]:
    """The batches, the number of lines they took, and a last row that is not yet whole."""
    if not block:
        return [], 0, b""
    quoted = b'"' in block
    # Arrow takes a quote after a space as a letter.
    if not (quoted and f'{dialect.delimiter} "'.encode() in block):
        # An added empty line is swallowed if the last row leaves a quote open.
        table, odd = _arrow_rows(block + b"\n" if quoted else block, dialect, columns, quoted)
        count = len(table) + len(odd) - quoted
        if not quoted or count == block.count(b"\n"):
            lines = np.delete(np.arange(line, line + count), [number - 1 for number, _ in odd])
            texts = {at: table[str(at)][: len(lines)] for at in columns}
            arrays = {
                at: (text if at in identifiers else pc.dictionary_encode(text)).combine_chunks()
                for at, text in texts.items()
            }
            batches = [_without_empty_rows(Batch(lines, arrays), block, line, dialect)]
            if odd:
                rows = [(line + at - 1, _fields(text, dialect, line + at - 1)) for at, text in odd]
                batches.append(batch_of_rows(rows, dialect.header, columns))
            return batches, count, b""
    rows, count, unfinished = _spanning_rows(block, line, dialect)
    return [batch_of_rows(rows, dialect.header, columns)], count, unfinished


def _arrow_rows(
    block: bytes, dialect: _Dialect, columns: Sequence[int], quoted: bool
) -> tuple[pa.Table, list[tuple[int, str]]]:
    odd = []

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd.append((row.number, row.text))
        return "skip"

    table = pyarrow.csv.read_csv(
        pa.BufferReader(block),
        # With threads, Arrow cannot number the odd rows.
        pyarrow.csv.ReadOptions(
            column_names=[str(at) for at in range(dialect.width)],
            use_threads=False,
            block_size=len(block) + 1 if quoted else 2 * limits.LINE_BYTES,
        ),
        pyarrow.csv.ParseOptions(
            delimiter=dialect.delimiter,
            newlines_in_values=quoted,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pyarrow.csv.ConvertOptions(
            include_columns=[str(at) for at in columns],
            column_types=dict.fromkeys(map(str, columns), pa.string()),
            check_utf8=False,
        ),
    )
    return table, odd


def _without_empty_rows(batch: Batch, block: bytes, line: int, dialect: _Dialect) -> Batch:
    """A row is empty only if its unread columns are too."""
    empty = np.full(len(batch.lines), dialect.width > 1)
    for column in sorted(batch.columns.values(), key=lambda column: column.type != TEXT):
        if not empty.any():
            return batch
        if column.type == TEXT:
            empty &= _is_blank(column.dictionary).take(column.indices.to_numpy())
        else:
            empty &= _is_blank(column)
    if not empty.any():
        return batch
    texts = pc.split_pattern(pa.array([block]), "\n").values.take(batch.lines - line)
    if dialect.header.blank_is_a_case:
        kept = ~empty | pc.match_substring(texts, dialect.delimiter).to_numpy(False)
    else:
        content = pc.replace_substring(texts.cast(pa.string()), dialect.delimiter, "")
        kept = ~(empty & _is_blank(pc.replace_substring(content, '"', "")))
    columns = {at: column.filter(kept) for at, column in batch.columns.items()}
    return Batch(batch.lines[kept], columns)


def _is_blank(texts: pa.Array) -> np.ndarray:
    return pc.equal(pc.utf8_trim_whitespace(texts), "").to_numpy(zero_copy_only=False)


def _fields(text: str, dialect: _Dialect, line: int) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=dialect.delimiter), [])
    except csv.Error:
        raise _open_quote(line) from None


def _spanning_rows(
    block: bytes, line: int, dialect: _Dialect
) -> tuple[list[tuple[int, list[str]]], int, bytes]:
    """Numbered rows, the number of lines they took, and a last row that is not yet whole."""
    lines = block.decode().split("\n")  # the last is empty, and only an open quote swallows it
    reader = csv.reader(
        (f"{text}\n" for text in lines), delimiter=dialect.delimiter, skipinitialspace=True
    )
    rows, start = [], 0
    try:
        for row in reader:
            if reader.line_num == len(lines):
                break
            if reader.line_num > start + 1 and dialect.width > 2:
                # Two stray quotes would make one field of all the rows between them.
                spanned = lines[start : reader.line_num]
                if sum(text.count(dialect.delimiter) >= dialect.width - 1 for text in spanned) > 1:
                    raise _open_quote(line + start)
            rows.append((line + start, row or [""]))
            start = reader.line_num
    except csv.Error:
        raise _open_quote(line + start) from None
    return rows, start, "\n".join(lines[start:]).encode()


def _open_quote(line: int) -> InputError:
    return InputError(
        f'line {line}: a quote (") opens here and is not closed in its row, so it would swallow '
        "the rows after it. Remove it or close it."
    )
