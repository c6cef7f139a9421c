"""Grouping and summing, on columns of small integers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa

from tbprev.arrow_files import read_arrow, write_arrow
from tbprev.stats.numbering import group_numbers, one_row_of_each

Columns = dict[str, np.ndarray]

BLANK = -1


def taken(columns: Columns, rows: np.ndarray) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums by keys. Those of several sets of patients add up to that of the whole.

    Keys may come more than once, until `of` or `total` has grouped them.
    """

    keys: Columns
    sums: Columns

    @classmethod
    def of(cls, keys: Columns, values: Columns) -> Self:
        """One row for each combination of keys that occurs, in their order."""
        rows = len(next(iter(values.values())))
        groups, size = group_numbers(keys.values(), rows)
        # The sums pass through floats, which hold whole numbers exactly up to 2**53.
        sums = {name: np.bincount(groups, own).astype(np.int64) for name, own in values.items()}
        return cls(taken(keys, one_row_of_each(groups, size)), sums)

    def __len__(self) -> int:
        return len(next(iter(self.sums.values())))

    @classmethod
    def total(cls, parts: list[Self]) -> Self:
        return cls.of(stacked([one.keys for one in parts]), stacked([one.sums for one in parts]))

    def save(self, path: Path) -> None:
        table = pa.table([*self.keys.values(), *self.sums.values()], [*self.keys, *self.sums])
        write_arrow(table.replace_schema_metadata({"keys": str(len(self.keys))}), path)

    @classmethod
    def load(cls, path: Path) -> Self:
        table = read_arrow(path)
        columns = [(name, table[at].to_numpy()) for at, name in enumerate(table.column_names)]
        keys = int(table.schema.metadata[b"keys"])
        return cls(dict(columns[:keys]), dict(columns[keys:]))
