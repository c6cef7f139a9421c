"""Columns that describe a patient or a place, as levels, and ages as whole years."""

from collections import Counter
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

    def __init__(
        self, name: str, positions: list[int], layout: Layout, settings: ReadingConfig
    ) -> None:
        self.name = name
        self._levels = {level: code for code, level in enumerate(LEVELS.get(name, ()))}
        self._of_counts = layout.of_counts
        self._rows: Counter[int] = Counter()  # by level, of those that count; only where needed
        self._headers = ", ".join(layout.headers[at] for at in positions)
        self._sources = {
            at: (
                Coder(name, layout.headers[at], settings, level_reader(name)),
                UnmappedValues(layout.headers[at], choices(name), False),
            )
            for at in positions
        }
        self.unmapped = [unmapped for _, unmapped in self._sources.values()]

    def read(self, rows: Rows) -> pa.Array:
        pooled = None
        for at, (coder, unmapped) in self._sources.items():
            found = coder.meanings(rows[at])
            if any(unknown := [level is UNKNOWN for level in found]) or self.name in LEVELS:
                tally(unmapped, rows[at], unknown, rows)
            codes = rows[at].spread([self._code(level) for level in found], np.int32)
            if pooled is not None:
                yes = LEVELS.get(self.name) == YES_NO and codes == self._levels["yes"]
                codes = np.where((pooled == NONE) | yes, codes, pooled)
            pooled = codes
        limit = limits.LEVELS_BY_FACTOR.get(self.name, limits.OTHER_LEVELS)
        if len(self._levels) > limit:
            raise too_many_values(self._headers, limit)
        assert pooled is not None
        if self._of_counts or self.name == "region":
            live = pooled if rows.all_live else pooled[rows.live]
            self._rows.update(dict(enumerate(np.bincount(live + 1).tolist(), NONE)))
        return as_text(pooled, list(self._levels))

    @property
    def rows_by_level(self) -> dict[str, int]:
        return {level: self._rows[code] for level, code in self._levels.items() if self._rows[code]}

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

    def warning_of_dashes(self) -> str | None:
        """A dash is no result, as a rule. Beside a plus it may be a minus."""
        for coder, column in self._sources.values() if LEVELS.get(self.name) == YES_NO else ():
            if coder.has_met("+") and coder.has_met("-") and not coder.lists("-"):
                return (
                    f"Column `{column.header}` has `+` and `-`, and `-` was read as missing. If it "
                    f'means no, write `codes: {{{self.name}: {{"-": no}}}}`.'
                )
        return None

    def warning_of_totals(self) -> str | None:
        """In a table of counts, a level called `All` probably repeats the others."""
        counted = self.rows_by_level if self._of_counts else {}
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
