"""A look at a file's first rows and at its headers' words, to judge what its columns hold."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from tbprev.bundled import RESOURCES
from tbprev.config.yaml_text import read_yaml
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats.table import Distinct, RawTable
from tbprev.ingest.values import Unknown
from tbprev.ingest.words import fold, header_words, means_missing

MOST = 0.8
_COMMONEST = 60
Values = Counter[str]  # rows by value
Test = Callable[[str], object]


@cache
def header_phrases() -> dict[str, Any]:
    return read_yaml(RESOURCES / "vocabulary" / "headers.yaml")


@cache
def header_rank(header: str, topic: str) -> int | None:
    """The place of the topic's first phrase that fits."""
    phrases, words = header_phrases(), header_words(header)
    for place, phrase in enumerate(map(fold, phrases["names"].get(topic) or phrases[topic])):
        if phrase.startswith("="):
            if phrase[1:].split() == words:
                return place
        elif all(
            any(word.startswith(part[:-1]) for word in words) if "*" in part else part in words
            for part in phrase.split()
        ):
            return place
    return None


def passes(test: Test, text: str) -> bool:
    try:
        return bool(test(text))
    except Unknown:
        return False


def share_of(values: Values, test: Test) -> float:
    """Of the filled rows, judged by the commonest values, that the test makes something of."""
    common = [pair for pair in values.most_common(_COMMONEST) if not means_missing(fold(pair[0]))]
    passed = sum(rows for text, rows in common if passes(test, text))
    return passed / max(sum(rows for _, rows in common), 1)


class FirstRows:
    """Bounded, so that it costs the same for a file of any size."""

    def __init__(self, headers: list[str], columns: dict[int, pa.Array], whole: bool) -> None:
        self.headers, self.texts, self.whole = headers, columns, whole
        self._distinct: dict[int, Distinct] = {}

    @classmethod
    def of(cls, table: RawTable, needed: Sequence[int]) -> "FirstRows":
        """A fault in a column that is not `needed` stops nothing: such columns are then blank."""
        told = len(table.inferred)
        try:
            columns, whole = _first_rows(table, range(len(table.headers)))
        except InputError:
            columns, whole = _first_rows(table, needed)
        del table.inferred[told:]  # the pass that reads the file says what bears on it
        blank = pa.repeat("", max(map(len, columns.values()), default=0))
        every = {at: columns.get(at, blank) for at in range(len(table.headers))}
        return cls(table.headers, every, whole)

    def __len__(self) -> int:
        return len(self.texts[0]) if self.texts else 0

    def __getitem__(self, at: int) -> Distinct:
        if at not in self._distinct:
            self._distinct[at] = Distinct.of(self.texts[at])
        return self._distinct[at]

    def values(self, at: int) -> Values:
        return Counter(dict(zip(self[at].values, self[at].rows, strict=True)))

    def share(self, at: int, test: Test) -> float:
        return share_of(self.values(at), test)

    def where(self, at: int, test: Test) -> np.ndarray:
        return self[at].spread([passes(test, text) for text in self[at].values], bool)

    def filled(self, at: int) -> np.ndarray:
        return self.where(at, lambda text: not means_missing(fold(text)))


def _first_rows(table: RawTable, positions: Sequence[int]) -> tuple[dict[int, pa.Array], bool]:
    """The columns, and whether they hold the whole file."""
    least, most = limits.SAMPLE_ROWS
    parts = {at: [pa.array([], pa.string())] for at in positions}
    rows = 0
    for batch in table.read(positions, ()) if positions else ():
        for at, part in parts.items():
            part.append(batch.columns[at][: most - rows].cast(pa.string()))
        if (rows := rows + len(batch.lines)) >= least:
            break
    return {at: pa.concat_arrays(part) for at, part in parts.items()}, rows < least
