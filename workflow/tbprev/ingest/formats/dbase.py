"""dBase tables, and DATASUS's compressed form of them. Their lines are record numbers."""

import io
import struct
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats.damage import refusing_damage
from tbprev.ingest.formats.table import Batch, Table
from tbprev.ingest.formats.text import BLOCK_BYTES, encoding_note, guess_encoding

_VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5"
# Writers leave the default, Western, mark on any text, so only the others are believed.
_CODE_PAGES = {0x01: "cp437", 0x02: "cp850", 0x26: "cp866", 0x64: "cp852", 0x65: "cp866"}
_CODE_PAGES |= {0xC8: "windows-1250", 0xC9: "windows-1251"}
_DAMAGED = "this dBase file is damaged or cut short{}. Copy or export it again."


@dataclass(frozen=True)
class _Field:
    name: str
    kind: str
    start: int
    end: int


def is_dbase(head: bytes) -> bool:
    return len(head) > 48 and head[0] in _VERSIONS and head[2] <= 12 and head[43:44].isalpha()


def open_dbase(opener: Callable[[], IO[bytes]], given_encoding: str | None) -> Table:
    with opener() as stream:
        head = stream.read(1 << 17)
    count, header_bytes, record_bytes = struct.unpack_from("<IHH", head, 4)
    fields = _fields(head[:header_bytes], record_bytes)
    # A record starts with a space or a star. Compressed data has a checksum, then these flags.
    flags = head[header_bytes + 4 : header_bytes + 6]
    if len(flags) == 2 and flags[0] in (0, 1) and flags[1] in (4, 5, 6):
        if count * record_bytes > 8 * limits.IN_MEMORY_BYTES:
            raise InputError("this DBC file unpacks to more than 8 GB. Convert it to DBF first.")
        opener = partial(io.BytesIO, _decompressed(opener))
    inferred: list[str] = []

    def read(columns: Sequence[int], _identifiers: Collection[int]) -> Iterator[Batch]:
        encoding = given_encoding or _CODE_PAGES.get(head[29])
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
                if not encoding and not data.isascii():
                    encoding = guess_encoding(data)
                    inferred.extend(encoding_note(encoding))
                records = np.frombuffer(data, np.uint8).reshape(rows, record_bytes)
                kept = _not_deleted(records[:, 0], inferred)
                texts = {at: _column(records, kept, fields[at], encoding) for at in columns}
                yield Batch(start + 1 + kept, texts)
            if len(stream.read(record_bytes + 1).strip(b"\x1a\0")) >= record_bytes:
                raise InputError(_DAMAGED.format(": it holds more records than its header says"))

    return Table([field.name for field in fields], read, inferred)


def _fields(header: bytes, record_bytes: int) -> list[_Field]:
    fields, start = [], 1
    for at in range(32, len(header) - 31, 32):
        if header[at] == 0x0D:
            break
        name = header[at : at + 11].split(b"\0")[0].decode("latin-1")
        fields.append(_Field(name, chr(header[at + 11]), start, start + header[at + 16]))
        start = fields[-1].end
    if not fields or start != record_bytes or any(one.start == one.end for one in fields):
        raise InputError(_DAMAGED.format(""))
    return fields


def _not_deleted(marks: np.ndarray, inferred: list[str]) -> np.ndarray:
    if not np.isin(marks, list(b" *")).all():
        raise InputError(_DAMAGED.format(": its records are out of step"))
    if (marks == ord("*")).any():
        inferred.append("Records marked as deleted were skipped.")
    return np.flatnonzero(marks == ord(" "))


def _column(records: np.ndarray, kept: np.ndarray, field: _Field, encoding: str | None) -> pa.Array:
    cells = np.ascontiguousarray(records[kept, field.start : field.end])
    width = field.end - field.start
    if field.kind == "I" and width == 4:
        return pa.array(cells.view("<i4").ravel()).cast(pa.string())
    if field.kind not in "CNFDL":  # memos, and other values that are not stored as text
        return pa.repeat("", len(kept))
    fixed = pa.Array.from_buffers(pa.binary(width), len(kept), [None, pa.py_buffer(cells)])
    distinct = pc.dictionary_encode(fixed)
    try:
        texts = [
            cell.strip(b" \0").decode(encoding or "ascii")
            for cell in distinct.dictionary.to_pylist()
        ]
    except UnicodeError:
        raise InputError(
            f"column `{field.name}` is not {encoding} text. Set `encoding`, such as `cp850`."
        ) from None
    if field.kind == "L":
        texts = [{"T": "yes", "Y": "yes", "F": "no", "N": "no"}.get(t.upper(), "") for t in texts]
    return pa.array(texts, pa.string()).take(distinct.indices)


def _decompressed(opener: Callable[[], IO[bytes]]) -> bytes:
    try:
        from datasus_dbc import decompress_bytes
    except ImportError:
        raise InputError(
            "this is a DBC file, which needs the extra tbprev[dbc]. In the checkout run "
            "`scripts/setup dbc`; elsewhere, `pip install datasus-dbc`."
        ) from None
    with opener() as stream, refusing_damage("this DBC file is damaged or cut short."):
        return bytes(decompress_bytes(stream.read()))
