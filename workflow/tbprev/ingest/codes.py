"""Reads a column through the config's code lists, each distinct value once."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.config.reading import LEVELS, NOT_LEVELS, PLACES, Meaning, ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.columns import matches
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.unmapped import UnmappedValues, choice_of, too_many_values
from tbprev.ingest.values import Unknown, choices
from tbprev.ingest.words import fold, means_missing, tidy

T = TypeVar("T")
UNKNOWN: Any = object()
_BOOLEANS = {"true": "yes", "false": "no"}  # as the config spells a key of True or False


class Coder(Generic[T]):
    """`read` gives the meaning of a plain word; the code list turns codes into such words."""

    def __init__(
        self, name: str, header: str, settings: ReadingConfig, read: Callable[[str], T]
    ) -> None:
        self._name, self._header, self._read = name, header, read
        # Leading zeros tell facilities apart, and codes never.
        self._key = tidy if name in PLACES else fold
        self._limit = max(limits.LEVELS_BY_FACTOR.get(name, 0), limits.CODED_VALUES)
        self._known: dict[str, T] = {}
        self._codes: dict[str, T] = {}
        by_header = [key for key in settings.codes if key != name and matches(key, header)]
        for key in [*([name] if name in settings.codes else []), *by_header]:
            self._add_codes(key, settings.codes[key])

    def _add_codes(self, key: str, codes: dict[str, Meaning]) -> None:
        own: dict[str, T] = {}
        for code, meaning in codes.items():
            word = meaning.get(self._name) if isinstance(meaning, dict) else meaning
            if meaning is None:  # not filled in yet, which is not the same as missing
                continue
            try:
                read = self._read("" if word in (None, "missing") else str(word))
            except Unknown:
                raise InputError(
                    f"`codes.{key}.{code}`: `{word}` is not a value of `{self._name}`. "
                    f"Write {choice_of(choices(self._name))}."
                ) from None
            if own.setdefault(self._key(code), read) != read:
                raise InputError(f"`codes.{key}` gives the code `{code}` two meanings. Keep one.")
        self._codes |= own

    def meaning(self, text: str) -> T:
        """UNKNOWN, where neither the codes nor the vocabulary has the text."""
        if text not in self._known:
            if len(self._known) >= self._limit:
                raise too_many_values(self._header, self._limit)
            self._known[text] = self._look_up(text)
        return self._known[text]

    def _look_up(self, text: str) -> T:
        if self._codes:
            key = self._key(text)
            for code in (key, _BOOLEANS.get(key)):
                if code in self._codes:
                    return self._codes[code]
        try:
            plain = self._read(text)
        except Unknown:
            return self._codes.get("*", UNKNOWN)
        # Where any text is a level, "any other value" is any that is not listed.
        any_text = isinstance(plain, str) and self._name not in (*LEVELS, *NOT_LEVELS)
        return self._codes.get("*", plain) if any_text else plain

    def lists(self, code: str) -> bool:
        return self._key(code) in self._codes

    def has_met(self, code: str) -> bool:
        return self._key(code) in map(self._key, self._known)

    def meanings(self, column: Distinct) -> list[T]:
        return [self.meaning(text) for text in column.values]


def first_filled(columns: Sequence[Distinct]) -> Distinct:
    """Row by row, the first value that does not mean missing; or else the first column's."""
    if len(columns) == 1:
        return columns[0]
    filled = []
    for column in columns:
        texts = [None if means_missing(fold(text)) else text.strip() for text in column.values]
        filled.append(pa.array(texts, pa.string()).take(column.index))
    return Distinct.of(pc.coalesce(*filled, columns[0].dictionary.take(columns[0].index)))


def tally(
    unmapped: UnmappedValues,
    column: Distinct,
    unknown: Sequence[bool],
    rows: Rows,
    ignored: np.ndarray | None = None,
) -> None:
    """Counts the column's filled and unknown values, among the rows that will be counted."""
    live = rows.live if ignored is None else rows.live & ~ignored
    index = column.index if live.all() else column.index[live]
    counts = np.bincount(index, minlength=len(unknown)).tolist()
    first_lines = None
    for position, (text, count) in enumerate(zip(column.values, counts, strict=True)):
        unmapped.filled += count if text.strip() else 0
        if count and unknown[position]:
            if first_lines is None:
                first_lines = np.full(len(unknown), np.iinfo(np.int64).max)
                np.minimum.at(first_lines, index, rows.lines[live])
            unmapped.add(text, count, int(first_lines[position]))
