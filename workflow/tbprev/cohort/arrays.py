"""Grouping and summing, on columns of small integers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from tbprev.stats.numbering import group_numbers, one_row_of_each

Columns = dict[str, np.ndarray]

BLANK = -1


def taken(columns: Columns, rows: np.ndarray) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums by keys. Those of several sets of patients add up to that of the whole."""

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

    @classmethod
    def total(cls, parts: list[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        return cls.of(stacked([one.keys for one in parts]), stacked([one.sums for one in parts]))

    def save(self, path: Path) -> None:
        names = [np.array(list(columns), str) for columns in (self.keys, self.sums)]
        np.savez(path, *names, *self.keys.values(), *self.sums.values())

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as stored:
            keys, sums, *columns = stored.values()
        return cls(
            dict(zip(keys.tolist(), columns[: len(keys)], strict=True)),
            dict(zip(sums.tolist(), columns[len(keys) :], strict=True)),
        )
