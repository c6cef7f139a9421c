"""A survey's cluster, stratum or weight, which every counted row must have."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.columns import Layout
from tbprev.ingest.factors import NONE, as_text
from tbprev.ingest.formats.table import Rows
from tbprev.ingest.unmapped import too_many_values
from tbprev.ingest.words import tidy


class DesignColumn:
    """A weight is kept as text too, so that it is counted by as any other key is."""

    def __init__(self, part: str, layout: Layout) -> None:
        self._part, self._at = part, layout.design[part]
        self._header = layout.headers[self._at]
        self._levels: dict[str, int] = {}

    def read(self, rows: Rows) -> pa.Array:
        column, levels = rows[self._at], self._levels
        if self._part == "weight" and _may_group_thousands(column.values):
            raise InputError(
                f"column `{self._header}` has weights such as 950 beside ones such as 1,050, whose "
                "mark may be a decimal one or not. Save them without thousands separators."
            )
        texts = map(_weight if self._part == "weight" else tidy, column.values)
        found = [levels.setdefault(text, len(levels)) if text else NONE for text in texts]
        if len(levels) > limits.DESIGN_VALUES:
            raise too_many_values(self._header, limits.DESIGN_VALUES)
        codes = column.spread(found, np.int32)
        if (lines := rows.lines[(codes == NONE) & rows.live]).size:
            needed = "a weight above zero" if self._part == "weight" else f"a {self._part}"
            raise InputError(
                f"line{'s' * (lines.size > 1)} {', '.join(map(str, lines[:3]))}"
                f"{', ...' * (lines.size > 3)}, column `{self._header}`: every patient of a survey "
                f"needs {needed}. Correct it, or name the value under `exclude` if such rows are "
                "no part of the survey."
            )
        return as_text(codes, list(levels))


def _may_group_thousands(texts: Sequence[str]) -> bool:
    marked = [text.strip() for text in texts if re.search("[.,]", text)]
    hundreds = any(re.fullmatch(r"[1-9]\d\d", text.strip()) for text in texts)
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) for text in marked)
    return bool(hundreds and marked and grouped)


def _weight(text: str) -> str:
    """Blank for what is no weight."""
    try:
        weight = float(text.replace(",", "."))
    except ValueError:
        return ""
    return repr(weight) if 0 < weight < math.inf else ""
