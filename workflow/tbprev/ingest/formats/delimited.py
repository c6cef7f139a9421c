"""Delimited text. Arrow parses it; the csv module takes the blocks with irregular quotes."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import mode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tbprev.config.file_format import FileFormat
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats import margins
from tbprev.ingest.formats.header import NO_HEADER, Header, IsKnown, find_header, notes_on
from tbprev.ingest.formats.quotes import open_quote, row_edges, rows_one_by_one
from tbprev.ingest.formats.table import Batch, Opener, RawTable, batch_of_rows
from tbprev.ingest.formats.text import UnreadableLine, line_blocks
from tbprev.ingest.records import TEXT

DELIMITERS = (",", ";", "\t", "|")
Blocks = Callable[[], Iterator[bytes]]
# At its default, the csv module would take a long note for a quote left open.
csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))


@dataclass(frozen=True)
class _Dialect:
    delimiter: str
    header: Header
    header_lines: int

    @property
    def width(self) -> int:
        return len(self.header.names)


def open_delimited(opener: Opener, settings: FileFormat, is_known: IsKnown) -> RawTable:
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
    return RawTable(headers, partial(_read, blocks, dialect, inferred), inferred)


def _sniff(
    head: str, settings: FileFormat, is_known: IsKnown, inferred: list[str]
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
        if header := find_header(rows, is_known, settings.header_rows):
            header = _as_wide_as_its_rows(header, rows)
            width = len(header.names)
            agreeing = Counter(map(len, rows[header.row :]))[width]
            fit = (header.known, agreeing if width > 1 else 0, width)
            trials.append((fit, _Dialect(delimiter, header, ends[header.row]), header, rows))
    if not trials:
        raise InputError(NO_HEADER)
    (known, _, width), dialect, header, rows = max(trials, key=lambda trial: trial[0])
    if width == 1 and not known:
        raise InputError(
            "no row of headers was found, split by `,`, `;`, `|` or tabs. Put the columns' names "
            "above the data, or set `delimiter`. If the names take several rows, set `header_rows`."
        )
    if any("\n" in cell and cell.count(dialect.delimiter) > 1 for cell in rows[header.row]):
        raise open_quote(header.row + 1)
    if dialect.delimiter != "," and not given:
        shown = "tabs" if dialect.delimiter == "\t" else f"`{dialect.delimiter}`"
        inferred.append(f"Columns are separated by {shown}.")
    header.refuse_if_partial()
    inferred += notes_on(rows, header)
    return dialect, header.names


def _as_wide_as_its_rows(header: Header, rows: Sequence[list[str]]) -> Header:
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
                raise open_quote(line)
            yield from batches
    except UnreadableLine as error:
        line += held.count(b"\n") + error.lines_before
        raise InputError(f"line {line}: {error.problem}.") from None
    rows, lines, unfinished = rows_one_by_one(held, line, dialect.delimiter, dialect.width)
    if unfinished:
        raise open_quote(line + lines)
    footer = margins.footer_length([row for _, row in rows], dialect.header, inferred)
    yield batch_of_rows(rows[: len(rows) - footer], dialect.header, columns)


def _parse(
    block: bytes, line: int, dialect: _Dialect, columns: Sequence[int], identifiers: Collection[int]
) -> tuple[list[Batch], int, bytes]:
    """The batches, the number of lines they took, and a last row that is not yet whole."""
    quoted = b'"' in block
    edges = row_edges(block, line, dialect.delimiter, dialect.width) if quoted else None
    whole = block[: edges[1]] if edges else block
    if not whole:
        return [], 0, block
    # Arrow takes a quote after a space as a letter.
    if edges or not quoted or f'{dialect.delimiter} "'.encode() not in block:
        # An added empty line is swallowed if the last row leaves a quote open.
        table, odd = _arrow_rows(whole + b"\n" if quoted else whole, dialect, columns, quoted)
        count = len(table) + len(odd) - quoted
        starts = edges[0] if edges else np.arange(line, line + count + 1)
        if not quoted or count == (len(starts) - 1 if edges else block.count(b"\n")):
            lines = np.delete(starts[:-1], [number - 1 for number, _ in odd])
            texts = {at: table[str(at)][: len(lines)] for at in columns}
            arrays = {
                at: (text if at in identifiers else pc.dictionary_encode(text)).combine_chunks()
                for at, text in texts.items()
            }
            batches = [_without_empty_rows(Batch(lines, arrays), block, line, dialect)]
            if odd:
                numbered = [(int(starts[number - 1]), text) for number, text in odd]
                rows = [(at, _fields(text, dialect, at)) for at, text in numbered]
                batches.append(batch_of_rows(rows, dialect.header, columns))
            return batches, int(starts[-1]) - line, block[len(whole) :]
    rows, count, unfinished = rows_one_by_one(block, line, dialect.delimiter, dialect.width)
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
        raise open_quote(line) from None
