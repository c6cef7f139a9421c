"""Grouping and summing, on columns of small integers."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

Columns = dict[str, np.ndarray]

BLANK = -1
# Up to this many possible keys, a lookup table is quicker than sorting.
_TABLE_SIZE = 2**22


def taken(columns: Columns, rows: np.ndarray) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def group_numbers(keys: Iterable[np.ndarray], rows: int) -> tuple[np.ndarray, int]:
    """Each row's group, numbered from 0 in the order of the keys; and how many groups there are."""
    numbers, size = np.zeros(rows, np.int64), 1
    if not rows:
        return numbers, 0
    for key in keys:
        low = int(key.min())
        width = int(key.max()) - low + 1
        if width > _TABLE_SIZE:
            (key, width), low = _without_gaps(key, width), 0
        if size * width > _TABLE_SIZE:
            numbers, size = _without_gaps(numbers, size)
        numbers *= width
        numbers += key
        numbers -= low
        size *= width
    return _without_gaps(numbers, size)


def _without_gaps(numbers: np.ndarray, size: int) -> tuple[np.ndarray, int]:
    if size > _TABLE_SIZE:
        values, numbers = np.unique(numbers, return_inverse=True)
        return numbers, len(values)
    table = np.zeros(size, bool)
    table[numbers] = True
    used = np.flatnonzero(table)
    places = np.empty(size, np.int64)
    places[used] = np.arange(len(used))
    return places[numbers], len(used)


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
        one_of_each = np.empty(size, np.int64)
        one_of_each[groups] = np.arange(rows)
        # The sums pass through floats, which hold whole numbers exactly up to 2**53.
        sums = {name: np.bincount(groups, own).astype(np.int64) for name, own in values.items()}
        return cls(taken(keys, one_of_each), sums)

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
