"""Tables of counts: a row stands for many cases, or gives cases, tested and resistant."""

import numpy as np
import pyarrow as pa

from tbprev.config.reading import LEVELS, ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.columns import Layout
from tbprev.ingest.factors import NONE, as_text
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.records import FLAWS, TB_FOUND
from tbprev.ingest.results import Bits
from tbprev.ingest.values import Unknown, read_count


def read_counts(rows: Rows, column: Distinct, header: str, blank_counts: str | None) -> np.ndarray:
    """NONE where missing. One count may stand for most of the cases, so none may be unreadable."""
    counts = []
    for position, text in enumerate(column.values):
        try:
            count = 0 if blank_counts == "zero" and not text.strip() else read_count(text)
        except Unknown:
            count = None
            if (lines := rows.lines[(column.index == position) & rows.live]).size:
                raise InputError(
                    f"line {lines[0]}, column `{header}`: this is not clearly a count. Write whole "
                    "numbers, with no marks for thousands or decimals; or, if the column does not "
                    "count cases, list it in `ignore_columns`."
                ) from None
        counts.append(NONE if count is None else count)
    return column.spread(counts, np.int32)


class TotalsReader:
    """Cases whose test counts are missing or impossible are still cases, and count as untested."""

    def __init__(self, layout: Layout, settings: ReadingConfig, bits: Bits) -> None:
        self._layout, self._blank_counts, self._bits = layout, settings.blank_counts, bits
        self._has_zero = False
        self._tested = self._tested_beside_blank = 0

    def read(self, described: dict[str, pa.Array], rows: Rows) -> list[dict[str, pa.Array]]:
        """For each group of cases: the resistant, the susceptible and the untested."""
        layout, size = self._layout, len(rows)
        if any(totals.history for totals, _ in layout.totals):
            described = {"history": as_text(np.full(size, NONE), [])} | described
        parts, all_uncounted = [], np.ones(size, bool)
        for totals, trio in layout.totals:
            cases, tested, resistant = (self._counts(rows, at) for at in trio)
            self._weigh_blanks(tested[rows.live], resistant[rows.live])
            missing = (tested == NONE) | ((resistant == NONE) & (tested > 0)) | (cases == NONE)
            flaw = np.select([missing, tested > cases, resistant > tested], range(3), NONE)
            flaw = flaw.astype(np.int8)
            uncounted = (cases == NONE) | ((cases == 0) & (tested > 0))
            all_uncounted &= uncounted
            shared = _excluding(described, np.where(uncounted, flaw, NONE))
            if totals.history:
                level = LEVELS["history"].index(totals.history)
                shared["history"] = as_text(np.full(size, level), list(LEVELS["history"]))
            # Without a count of cases the tested are excluded, but kept to be weighed.
            sound = (flaw == NONE) | (uncounted & (resistant != NONE) & (resistant <= tested))
            tested, resistant = (np.where(sound, n.clip(0), 0) for n in (tested, resistant))
            mask = self._bits.mask(totals.drug, layout.headers[layout.totals[0][1][2]])
            parts += [
                shared | _group(resistant, resistant=mask),
                shared | _group(tested - resistant, susceptible=mask),
                shared | _group(cases - tested) | {"flaw": pa.array(flaw, mask=flaw == NONE)},
            ]
        for cases in (self._counts(rows, at) for at in layout.untested):
            empty_row = np.where(all_uncounted & (cases == NONE), 0, NONE)
            parts.append(_excluding(described, empty_row) | _group(cases))
        return parts

    def _counts(self, rows: Rows, at: int) -> np.ndarray:
        return read_counts(rows, rows[at], self._layout.headers[at], self._blank_counts)

    def _weigh_blanks(self, tested: np.ndarray, resistant: np.ndarray) -> None:
        self._has_zero |= bool((resistant == 0).any())
        self._tested += int(tested.clip(0).sum())
        self._tested_beside_blank += int(tested.clip(0)[resistant == NONE].sum())

    def refusal(self) -> str | None:
        few = self._tested_beside_blank <= limits.UNMAPPED_SHARE * self._tested
        if self._blank_counts or self._has_zero or few:
            return None
        return (
            f"the count of resistant cases is blank beside {self._tested_beside_blank:,} of "
            f"{self._tested:,} tested, and is never 0. Some systems, such as DHIS2, store no "
            "zeros. Set `blank_counts: zero` if a blank is none, or `blank_counts: missing`."
        )


def _excluding(described: dict[str, pa.Array], flaw: np.ndarray) -> dict[str, pa.Array]:
    why = described["excluded"].cast(pa.string()).fill_null(as_text(flaw, FLAWS).cast(pa.string()))
    return described | {"excluded": why.dictionary_encode()}


def _group(cases: np.ndarray, resistant: int = 0, susceptible: int = 0) -> dict[str, pa.Array]:
    return {
        "cases": pa.array(cases.clip(0), pa.int32()),
        "tb": pa.array(np.full(len(cases), TB_FOUND, np.int8)),
        "resistant": pa.array(np.full(len(cases), resistant, np.int64)),
        "susceptible": pa.array(np.full(len(cases), susceptible, np.int64)),
    }
