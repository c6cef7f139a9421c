"""What every format becomes: headers, and batches of text for the columns that are asked for."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.ingest.formats.header import Header

BATCH_ROWS = 500_000
Opener = Callable[[], IO[bytes]]


@dataclass(frozen=True, eq=False)
class Distinct:
    """A column as its distinct values, so that each is interpreted once."""

    dictionary: pa.Array
    index: np.ndarray

    @classmethod
    def of(cls, column: pa.Array) -> "Distinct":
        encoded = pc.dictionary_encode(column)
        return cls(encoded.dictionary, encoded.indices.to_numpy().astype(np.intp))

    @cached_property
    def values(self) -> list[str]:
        return self.dictionary.to_pylist()

    @cached_property
    def rows(self) -> list[int]:
        """How many rows have each value."""
        return np.bincount(self.index, minlength=len(self.dictionary)).tolist()

    def spread(self, one_for_each_value: Sequence[Any], dtype: Any) -> np.ndarray:
        return np.array(one_for_each_value, dtype=dtype).take(self.index)

    def paired_with(self, other: "Distinct") -> tuple[list[tuple[int, int]], np.ndarray]:
        """The pairs of value positions that occur, and each row's pair."""
        width = len(other.dictionary)
        pairs = Distinct.of(pa.array(self.index * width + other.index))
        return [divmod(pair, width) for pair in pairs.dictionary.to_pylist()], pairs.index

    def with_values(self, values: pa.Array) -> "Distinct":
        merged = Distinct.of(values)
        if len(merged.dictionary) == len(values):
            return Distinct(values, self.index)
        return Distinct(merged.dictionary, merged.index.take(self.index))


@dataclass(frozen=True, eq=False)
class Batch:
    lines: np.ndarray
    columns: dict[int, pa.Array]  # by position; text or dictionary text, never null
    ragged: list[int] = field(default_factory=list)  # lines with too few or too many fields


class Rows:
    """A batch being read: its columns as distinct values, and the rows still to be counted."""

    def __init__(self, batch: Batch) -> None:
        self.lines = batch.lines
        self.texts = batch.columns
        self.live = np.ones(len(batch.lines), bool)
        self.all_live = True
        self._distinct: dict[int, Distinct] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, position: int) -> Distinct:
        if position not in self._distinct:
            self._distinct[position] = Distinct.of(self.texts[position])
        return self._distinct[position]

    def set_aside(self, which: np.ndarray) -> np.ndarray:
        """Those of the rows that were live until now."""
        newly = which & self.live
        if newly.any():
            self.live &= ~newly
            self.all_live = False
        return newly


@dataclass(frozen=True, eq=False)
class RawTable:
    """`read(columns, identifiers)` can be called again. Identifiers are mostly distinct, so
    they come as plain text. `inferred` grows as the table is read."""

    headers: list[str]
    read: Callable[[Sequence[int], Collection[int]], Iterator[Batch]]
    inferred: list[str]


def cell_text(cell: Any) -> str:
    """A typed cell as a CSV would have it."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    if isinstance(cell, float | Decimal) and -(2**53) < cell < 2**53 and cell == int(cell):
        return str(int(cell))
    if isinstance(cell, float) and abs(cell) >= 2**53:
        return f"{cell:E}"  # its last digits are lost, and this spelling shows it
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def batch_of_rows(
    rows: Sequence[tuple[int, Sequence[str]]], header: Header, columns: Sequence[int]
) -> Batch:
    """From numbered rows. Empty ones are dropped."""
    filled = [(line, row) for line, row in rows if not header.is_padding(row)]
    whole, ragged = [], []
    for line, row in filled:
        # Even a spare blank: a stray delimiter may have shifted the rest.
        if len(row) != len(header.names):
            ragged.append(line)
        else:
            whole.append((line, row))
    return Batch(
        np.array([line for line, _ in whole], dtype=np.int64),
        {at: pa.array([row[at] for _, row in whole], pa.string()) for at in columns},
        ragged,
    )
