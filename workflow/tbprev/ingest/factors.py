"""Columns that describe a patient or a place, as levels, and ages as whole years."""

from functools import partial

import numpy as np
import pyarrow as pa

from tbprev.config.reading import LEVELS, YES_NO, ReadingConfig
from tbprev.ingest import limits
from tbprev.ingest.codes import UNKNOWN, Coder, tally
from tbprev.ingest.columns import Layout
from tbprev.ingest.formats.table import Rows
from tbprev.ingest.unmapped import UnmappedValues, too_many_values
from tbprev.ingest.values import choices, level_reader, read_age
from tbprev.ingest.words import fold, header_key

NONE = -1
_WHOLE = {"all", "all ages", "overall", "national", "tous", "ensemble", "todos", "nacional"}


def as_text(codes: np.ndarray, levels: list[str]) -> pa.Array:
    """A dictionary column from positions among the levels."""
    indices = pa.array(codes.astype(np.int32, copy=False), mask=codes == NONE)
    return pa.DictionaryArray.from_arrays(indices, pa.array(levels, pa.string()), safe=False)


class Factor:
    """Of several columns the first with a level counts, except that any `yes` wins."""

    def __init__(self, name: str, layout: Layout, settings: ReadingConfig) -> None:
        self.name = name
        self._levels = {level: code for code, level in enumerate(LEVELS.get(name, ()))}
        self._of_counts = bool(layout.totals) or "cases" in layout.fields
        self._counted: set[int] = set()  # in a table of counts, the levels of rows that count
        self._headers = ", ".join(layout.headers[at] for at in layout.fields[name])
        self._sources = {
            at: (
                Coder(name, layout.headers[at], settings, level_reader(name)),
                UnmappedValues(layout.headers[at], choices(name), False),
            )
            for at in layout.fields[name]
        }
        self.unmapped = [unmapped for _, unmapped in self._sources.values()]

    def read(self, rows: Rows) -> pa.Array:
        pooled = None
        for at, (coder, unmapped) in self._sources.items():
            found = coder.meanings(rows[at])
            if self.name in LEVELS:
                tally(unmapped, rows[at], [level is UNKNOWN for level in found], rows)
            codes = rows[at].spread([self._code(level) for level in found], np.int32)
            if pooled is not None:
                yes = LEVELS.get(self.name) == YES_NO and codes == self._levels["yes"]
                codes = np.where((pooled == NONE) | yes, codes, pooled)
            pooled = codes
        limit = limits.LEVELS.get(self.name, limits.OTHER_LEVELS)
        if len(self._levels) > limit:
            raise too_many_values(self._headers, limit)
        assert pooled is not None
        if self._of_counts:
            self._counted.update(np.unique(pooled[rows.live]).tolist())
        return as_text(pooled, list(self._levels))

    def _code(self, level: str | None) -> int:
        if level is None or level is UNKNOWN:
            return NONE
        return self._levels.setdefault(level, len(self._levels))

    def refusal(self) -> str | None:
        """In Spanish, M beside H is a woman."""
        for coder, column in self._sources.values() if self.name == "sex" else ():
            if (
                coder.has_met("h")
                and coder.has_met("m")
                and not coder.has_met("f")
                and not coder.lists("m")
            ):
                return (
                    f"column `{column.header}` has `H` and `M`, so `M` may be male or female. Say "
                    "which, as in `codes: {sex: {H: male, M: female}}`."
                )
        return None

    def warning(self) -> str | None:
        """Spellings are not merged: which of them to keep would depend on the files at hand."""
        worded = [level for level in self._levels if not any(map(str.isdigit, level))]
        if len(set(map(header_key, worded))) == len(worded):
            return None
        return (
            f"Some levels of `{self.name}` differ only in capitals, accents or punctuation, and "
            f"were kept apart. Join them under `codes.{self.name}`."
        )

    def warning_of_totals(self) -> str | None:
        """In a table of counts, a level called `All` probably repeats the others."""
        counted = [level for level, code in self._levels.items() if code in self._counted]
        whole = sorted(level for level in counted if fold(level) in _WHOLE)
        if not whole or len(whole) == len(counted):
            return None
        return (
            f"`{whole[0]}` was counted as one more level of `{self.name}`. If its rows sum the "
            f"others, write `exclude: {{{self.name}: {{{whole[0]}: a total}}}}`."
        )


class Age:
    def __init__(self, layout: Layout, settings: ReadingConfig) -> None:
        read = partial(read_age, settings.age_format)
        self._sources = {
            at: (
                Coder("age", layout.headers[at], settings, read),
                UnmappedValues(layout.headers[at], choices("age"), False),
            )
            for at in layout.fields["age"]
        }
        self.unmapped = [unmapped for _, unmapped in self._sources.values()]

    def read(self, rows: Rows) -> pa.Array:
        pooled = np.full(len(rows), NONE, np.int16)
        for at, (coder, unmapped) in self._sources.items():
            found = coder.meanings(rows[at])
            tally(unmapped, rows[at], [age is UNKNOWN for age in found], rows)
            years = [age if isinstance(age, int) else NONE for age in found]
            np.copyto(pooled, rows[at].spread(years, np.int16), where=pooled == NONE)
        return pa.array(pooled, mask=pooled == NONE)
