"""Numbers the combinations of integer columns. It needs numpy alone, so any job may import it."""

from collections.abc import Iterable

import numpy as np

# Up to this many possible keys, a lookup table is quicker than sorting.
_TABLE_SIZE = 2**22
_IN_CACHE = 2**20  # and up to this many, far quicker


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
        if size * width > _IN_CACHE:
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
    if len(used) == size:
        return numbers.astype(np.int64, copy=False), size
    places = np.empty(size, np.int32)
    places[used] = np.arange(len(used))
    return places.take(numbers).astype(np.int64), len(used)


def one_row_of_each(numbers: np.ndarray, size: int) -> np.ndarray:
    rows = np.empty(size, np.int64)
    rows[numbers] = np.arange(len(numbers))
    return rows
