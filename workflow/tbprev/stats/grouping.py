"""Columns of labels as integer codes, and their combinations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from tbprev.counts import ALL
from tbprev.stats.numbering import group_numbers, one_row_of_each


@dataclass(frozen=True, eq=False)
class Key:
    """A column of labels: its levels in sorted order, and each row's position among them."""

    levels: list[str]
    codes: np.ndarray

    def take(self, rows: np.ndarray) -> "Key":
        return Key(self.levels, self.codes[rows])

    def indicators(self) -> sparse.csr_array:
        return indicators(self.codes, len(self.levels))


def key_of(table: pd.DataFrame, name: str) -> Key:
    """A column that the table lacks has the one level `all`."""
    if name not in table.columns:
        return Key([ALL], np.zeros(len(table), np.int32))
    column = table[name].astype("category").array
    labels = np.array(column.categories, dtype=object)
    used = np.flatnonzero(np.bincount(column.codes, minlength=len(labels)))
    used = used[np.argsort(labels[used])]
    if np.array_equal(used, np.arange(len(labels))):
        return Key(labels.tolist(), column.codes.astype(np.int32))
    position = np.zeros(len(labels), np.int32)
    position[used] = np.arange(len(used))
    return Key(labels[used].tolist(), position[column.codes])


def combine(keys: Sequence[Key], rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Numbers the combinations that occur, in sorted order.

    Returns each row's number, and for each number one row that has it.
    """
    number, size = group_numbers((key.codes for key in keys), rows)
    return number, one_row_of_each(number, size)


def indicators(codes: np.ndarray, levels: int) -> sparse.csr_array:
    """A row for each code, with a one in that code's column."""
    rows = len(codes)
    return sparse.csr_array((np.ones(rows), codes, np.arange(rows + 1)), shape=(rows, levels))
