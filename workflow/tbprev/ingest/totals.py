"""Tables of counts: a row stands for many cases, or gives cases, tested and resistant."""

import numpy as np
import pyarrow as pa

from tbprev.config.reading import LEVELS
from tbprev.errors import InputError
from tbprev.ingest.columns import Layout
from tbprev.ingest.factors import NONE, as_text
from tbprev.ingest.formats.table import Rows
from tbprev.ingest.records import TB_FOUND
from tbprev.ingest.results import Bits
from tbprev.ingest.values import Unknown, read_count

_FAULTS = ["a count is missing", "tested exceeds cases", "resistant exceeds tested"]


def read_counts(rows: Rows, at: int, header: str) -> np.ndarray:
    """NONE where blank. One count may stand for most of the cases, so none may be unreadable."""
    counts = []
    for position, text in enumerate(rows[at].values):
        try:
            count = read_count(text)
        except Unknown:
            count = None
            if (lines := rows.lines[(rows[at].index == position) & rows.live]).size:
                raise InputError(
                    f"line {lines[0]}, column `{header}`: this is not clearly a count. Write whole "
                    "numbers, with no marks for thousands or decimals; or, if the column does not "
                    "count cases, list it in `ignore_columns`."
                ) from None
        counts.append(NONE if count is None else count)
    return rows[at].spread(counts, np.int32)


def records_of_totals(
    described: dict[str, pa.Array], rows: Rows, layout: Layout, bits: Bits
) -> list[dict[str, pa.Array]]:
    """For each trio of columns: the resistant, the susceptible and the untested."""
    parts = []
    for totals, trio in layout.totals:
        cases, tested, resistant = (read_counts(rows, at, layout.headers[at]) for at in trio)
        faults = [np.minimum.reduce([cases, tested, resistant]) == NONE]
        fault = np.select([*faults, tested > cases, resistant > tested], range(3), NONE)
        excluded = described["excluded"].cast(pa.string())
        excluded = excluded.fill_null(as_text(fault, _FAULTS).cast(pa.string()))
        shared = described | {"excluded": excluded.dictionary_encode()}
        if totals.history:
            shared["history"] = _constant_history(totals.history, len(rows))
        elif any(other.history for other, _ in layout.totals):
            shared.setdefault("history", as_text(np.full(len(rows), NONE), []))
        mask = bits.mask(totals.drug, layout.headers[layout.totals[0][1][2]])
        groups = (resistant, mask, 0), (tested - resistant, 0, mask), (cases - tested, 0, 0)
        parts += [
            shared
            | {
                "cases": pa.array(np.where(fault == NONE, count, 0), pa.int32()),
                "tb": pa.array(np.full(len(rows), TB_FOUND, np.int8)),
                "resistant": pa.array(np.full(len(rows), resistant_bits, np.int64)),
                "susceptible": pa.array(np.full(len(rows), susceptible_bits, np.int64)),
            }
            for count, resistant_bits, susceptible_bits in groups
        ]
    return parts


def _constant_history(level: str, size: int) -> pa.Array:
    return as_text(np.full(size, LEVELS["history"].index(level)), list(LEVELS["history"]))
