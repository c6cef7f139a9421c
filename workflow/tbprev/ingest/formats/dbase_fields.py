"""The fields of dBase, Clipper and FoxPro tables, and each kind of value as text."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate, count

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.errors import InputError
from tbprev.ingest.formats.table import cell_text

_TEXT_KINDS = "CNFDLV"
_NULL_FLAGS = "0"  # the kind of FoxPro's hidden field, with a bit for each null or short value
_JULIAN_DAY_0 = 1_721_425  # the day before 1 January of year 1
_LOGICAL = {"T": "yes", "Y": "yes", "F": "no", "N": "no"}


def _day(cell: bytes) -> str:
    number = int.from_bytes(cell[:4], "little")
    if not cell[:4].strip(b" \0"):
        return ""
    in_range = 0 < number - _JULIAN_DAY_0 <= date.max.toordinal()
    return date.fromordinal(number - _JULIAN_DAY_0).isoformat() if in_range else str(number)


# By kind and width: in older versions the same letters, at other widths, are memos.
_BINARY: dict[tuple[str, int], Callable[[bytes], object]] = {
    ("I", 4): lambda cell: struct.unpack("<i", cell)[0],
    ("B", 8): lambda cell: struct.unpack("<d", cell)[0],
    ("Y", 8): lambda cell: Decimal(struct.unpack("<q", cell)[0]) / 10_000,
    ("T", 8): _day,
}


@dataclass(frozen=True)
class Field:
    name: str
    kind: str
    start: int
    width: int
    short_bit: int | None  # counted from the record's start
    null_bit: int | None

    @property
    def is_memo(self) -> bool:
        return self.kind not in _TEXT_KINDS and (self.kind, self.width) not in _BINARY


def read_fields(header: bytes, record_bytes: int, encoding: str | None) -> list[Field]:
    """Empty if they do not add up to a record."""
    entries = []
    for at in range(32, len(header) - 31, 32):
        if header[at] == 0x0D:
            break
        entries.append(header[at : at + 32])
    kinds = [chr(entry[11]) for entry in entries]
    widths = [entry[16] for entry in entries]
    if 1 + sum(widths) != record_bytes:  # Clipper lengthens text by the byte for decimals
        widths = [entry[16] + 256 * entry[17] * (chr(entry[11]) == "C") for entry in entries]
    if 1 + sum(widths) != record_bytes or not all(widths):
        return []
    starts = list(accumulate(widths, initial=1))
    bits = count(8 * starts[kinds.index(_NULL_FLAGS)]) if _NULL_FLAGS in kinds else None
    fields = []
    for entry, kind, start, width in zip(entries, kinds, starts, widths, strict=False):
        if kind != _NULL_FLAGS:
            name = entry[:11].split(b"\0")[0].decode(encoding or "latin-1", "replace")
            short_bit = next(bits) if bits and kind in "VQ" else None
            null_bit = next(bits) if bits and entry[18] & 2 else None
            fields.append(Field(name, kind, start, width, short_bit, null_bit))
    return [] if bits and next(bits) > 8 * record_bytes else fields


def text_of(records: np.ndarray, fields: list[Field]) -> bytes:
    """What the encoding can be told from: binary numbers would pass for accented letters."""
    is_text = np.zeros(records.shape[1], bool)
    for field in fields:
        is_text[field.start : field.start + field.width - (field.kind == "V")] = field.kind in "CV"
    return records[:, is_text].tobytes()


def read_column(
    records: np.ndarray, kept: np.ndarray, field: Field, encoding: str | None
) -> pa.Array:
    cells = np.ascontiguousarray(records[kept, field.start : field.start + field.width])
    if field.kind == "V":
        # The last byte of a short value is its length. Without flags, it is no letter or space.
        lengths = cells[:, -1].copy()
        flagged = _is_set(records, kept, field.short_bit)
        short = lengths < ord(" ") if field.short_bit is None else flagged
        cells[short[:, None] & (np.arange(field.width) >= lengths[:, None])] = ord(" ")
    fixed = pa.Array.from_buffers(pa.binary(field.width), len(kept), [None, pa.py_buffer(cells)])
    distinct = pc.dictionary_encode(fixed)
    try:
        texts = [_text(cell, field, encoding) for cell in distinct.dictionary.to_pylist()]
    except UnicodeError:
        raise InputError(
            f"column `{field.name}` is not {encoding} text. Set `encoding`, such as `cp850`."
        ) from None
    index = np.where(_is_set(records, kept, field.null_bit), len(texts), distinct.indices)
    return pa.array([*texts, ""], pa.string()).take(index)


def _is_set(records: np.ndarray, kept: np.ndarray, bit: int | None) -> np.ndarray:
    if bit is None:
        return np.zeros(len(kept), bool)
    return (records[kept, bit // 8] >> bit % 8) & 1 == 1


def _text(cell: bytes, field: Field, encoding: str | None) -> str:
    if field.is_memo:  # Not blank, so that it is weighed as a value that could not be read.
        return "#MEMO" if cell.strip(b" \0" + b"0" * (field.width == 10)) else ""
    if field.kind not in _TEXT_KINDS:
        return cell_text(_BINARY[field.kind, field.width](cell)) if cell.strip(b" ") else ""
    text = cell.strip(b" \0").decode(encoding or "windows-1252")
    return _LOGICAL.get(text.upper(), "") if field.kind == "L" else text
