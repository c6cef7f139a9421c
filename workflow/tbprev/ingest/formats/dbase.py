"""dBase tables, and DATASUS's compressed form of them. Their lines are record numbers."""

import io
import re
import struct
from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats.damage import refusing_damage
from tbprev.ingest.formats.dbase_fields import Field, read_column, read_fields, text_of
from tbprev.ingest.formats.table import Batch, Opener, RawTable
from tbprev.ingest.formats.text import BLOCK_BYTES, encoding_note, guess_encoding

_VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5\xfb"
# Writers leave the default, Western, mark on any text, so only the others are believed.
_MARKS = {
    "cp437": b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    "cp850": b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    "cp852": b"\x1f\x22\x23\x40\x64\x87",
    "cp857": b"\x6b\x88",
    "cp860": b"\x24",
    "cp861": b"\x67",
    "cp863": b"\x1c\x6c",
    "cp865": b"\x08\x17\x66",
    "cp866": b"\x26\x65",
    "cp737": b"\x6a\x86",
    "cp874": b"\x50\x7c",
    "cp932": b"\x13\x7b",
    "gbk": b"\x4d\x7a",
    "cp949": b"\x4e\x79",
    "cp950": b"\x4f\x78",
    "mac-roman": b"\x04",
    "windows-1250": b"\xc8",
    "windows-1251": b"\xc9",
    "windows-1253": b"\xcb",
    "windows-1254": b"\xca",
    "windows-1255": b"\x7d",
    "windows-1256": b"\x7e",
    "windows-1257": b"\xcc",
}
_CODE_PAGES = {mark: page for page, marks in _MARKS.items() for mark in marks}
_DAMAGED = "this dBase file is damaged or cut short{}. Copy or export it again."


def is_dbase(head: bytes) -> bool:
    """Text may start with a version's byte and a tab for the month, but has no zeros."""
    has_header = len(head) > 48 and head[0] in _VERSIONS and head[2] <= 12 and 0 in head[4:32]
    return has_header and (head[43:44].isalpha() or head[43:44] == b"+")


def open_dbase(opener: Opener, given_encoding: str | None) -> RawTable:
    with opener() as stream:
        head = stream.read(1 << 17)
    count, header_bytes, record_bytes = struct.unpack_from("<IHH", head, 4)
    marked = _CODE_PAGES.get(head[29])
    fields = read_fields(head[:header_bytes], record_bytes, given_encoding or marked)
    if not fields:
        raise InputError(_DAMAGED.format(""))
    # A record starts with a space or a star. Compressed data has a checksum, then these flags.
    flags = head[header_bytes + 4 : header_bytes + 6]
    if len(flags) == 2 and flags[0] in (0, 1) and flags[1] in (4, 5, 6):
        if count * record_bytes > 8 * limits.IN_MEMORY_BYTES:
            raise InputError("this DBC file unpacks to more than 8 GB. Convert it to DBF first.")
        opener = partial(io.BytesIO, _decompressed(opener))
    inferred: list[str] = []

    def read(columns: Sequence[int], identifiers: Collection[int]) -> Iterator[Batch]:
        encoding = given_encoding
        for at in columns:
            _tell_of_memo(fields[at], at in identifiers, inferred)
        with opener() as stream:
            stream.read(header_bytes)
            step = BLOCK_BYTES // record_bytes + 1
            for start in range(0, count, step):
                rows = min(step, count - start)
                data = stream.read(rows * record_bytes)
                if len(data) < rows * record_bytes:
                    held = start + len(data) // record_bytes
                    detail = f": its header promises {count:,} records, and it holds {held:,}"
                    raise InputError(_DAMAGED.format(detail))
                records = np.frombuffer(data, np.uint8).reshape(rows, record_bytes)
                if not (encoding or data.isascii() or (text := text_of(records, fields)).isascii()):
                    encoding = _encoding_of(text, marked)
                    inferred.extend(encoding_note(encoding))
                kept = _not_deleted(records[:, 0], inferred)
                texts = {at: read_column(records, kept, fields[at], encoding) for at in columns}
                yield Batch(start + 1 + kept, texts)
            if len(stream.read(record_bytes + 1).strip(b"\x1a\0")) >= record_bytes:
                raise InputError(_DAMAGED.format(": it holds more records than its header says"))

    return RawTable([field.name for field in fields], read, inferred)


def _encoding_of(text: bytes, marked: str | None) -> str:
    """Some writers mark any text as American DOS, whose accented letters are these bytes."""
    is_stale = marked == "cp437" and not re.search(rb"[\x80-\xa5]", text)
    is_utf8 = text.decode(errors="ignore").encode() == text
    return marked if marked and not (is_stale or is_utf8) else guess_encoding(text)


def _tell_of_memo(field: Field, is_identifier: bool, inferred: list[str]) -> None:
    if field.is_memo:
        fact = f"`{field.name}` is a memo, whose text lies in another file that is not read."
        if is_identifier:
            raise InputError(f"column {fact} Export the table as CSV.")
        inferred.append(f"Column {fact}")


def _not_deleted(marks: np.ndarray, inferred: list[str]) -> np.ndarray:
    if not np.isin(marks, list(b" *")).all():
        raise InputError(_DAMAGED.format(": its records are out of step"))
    if (marks == ord("*")).any():
        inferred.append("Records marked as deleted were skipped.")
    return np.flatnonzero(marks == ord(" "))


def _decompressed(opener: Opener) -> bytes:
    try:
        from datasus_dbc import decompress_bytes
    except ImportError:
        raise InputError(
            "this is a DBC file, which needs the extra tbprev[dbc]. In the checkout run "
            "`scripts/setup dbc`; elsewhere, `pip install datasus-dbc`."
        ) from None
    with opener() as stream, refusing_damage("this DBC file is damaged or cut short."):
        return bytes(decompress_bytes(stream.read()))
