"""Which rows are set aside, and why: excluded on purpose, or rejected as unreadable."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.columns import Layout
from tbprev.ingest.factors import NONE, as_text
from tbprev.ingest.formats.margins import TOTAL
from tbprev.ingest.formats.table import Rows
from tbprev.ingest.records import REJECTED_COLUMNS, REPEATED_HEADER, SUBTOTAL
from tbprev.ingest.words import fold, tidy


class Exclusions:
    def __init__(self, layout: Layout, coded: list[int]) -> None:
        self._layout, self._coded = layout, coded
        given = [reason for codes in layout.exclusions.values() for reason in codes.values()]
        self._reasons = list(dict.fromkeys([REPEATED_HEADER, SUBTOTAL, *given]))

    def read(self, rows: Rows) -> pa.Array:
        self._refuse_other_headers(rows)
        codes = np.full(len(rows), NONE, np.int32)
        for reason, which in self._matches(rows):
            codes[rows.set_aside(which)] = self._reasons.index(reason)
        return as_text(codes, self._reasons)

    def _refuse_other_headers(self, rows: Rows) -> None:
        """Below a header in another order, every column would be taken for its neighbour."""
        headers = self._layout.headers
        misplaced = []
        for at in self._coded:
            others = pa.array(sorted(set(headers) - {headers[at], ""}), pa.string())
            found = pc.is_in(rows[at].dictionary, others).to_numpy(False)
            if found.any():
                misplaced.append(found.take(rows[at].index))
        if len(misplaced) > 1 and (lines := rows.lines[np.sum(misplaced, axis=0) > 1]).size:
            raise InputError(
                f"line {lines[0]}: the headers come again here, in another order. Split the file "
                "at this line, and give both parts."
            )

    def _matches(self, rows: Rows) -> Iterator[tuple[str, np.ndarray]]:
        layout = self._layout
        # Exports that were pasted together bring their headers along.
        repeats = np.ones(len(rows), bool)
        for at in sorted(self._coded, key=lambda at: len(rows[at].dictionary)):
            same = [tidy(text) == layout.headers[at] for text in rows[at].values]
            if not any(same):
                break
            repeats &= rows[at].spread(same, bool)
        else:
            yield REPEATED_HEADER, repeats & bool(self._coded)
        if layout.of_counts:
            for at in self._coded:
                sums = [bool(TOTAL.fullmatch(fold(text))) for text in rows[at].values]
                yield SUBTOTAL, rows[at].spread(sums, bool)
        yield from rows_with_codes(rows, layout.exclusions)


def rows_with_codes(
    rows: Rows, listed: dict[int, dict[str, str]]
) -> Iterator[tuple[str, np.ndarray]]:
    """For each reason or remark that the config gives to a code: the rows that have it."""
    for at, codes in listed.items():
        words = [fold(text) for text in rows[at].values]
        found = [codes.get(word, codes.get("*") if word else None) for word in words]
        for reason in sorted(set(filter(None, found))):
            yield reason, rows[at].spread([one == reason for one in found], bool)


class Rejections:
    def __init__(self) -> None:
        self._lines: dict[str, list[np.ndarray]] = {}
        self._mends: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def __len__(self) -> int:
        return self._counts.total()

    def add(self, lines: np.ndarray, reason: str, mend: str) -> None:
        if len(lines):
            self._lines.setdefault(reason, []).append(lines)
            self._mends[reason] = mend
            self._counts[reason] += len(lines)

    def _lines_of(self, reason: str) -> np.ndarray:
        return np.sort(np.concatenate(self._lines[reason]))

    def refusals(self, rows_read: int) -> Iterator[str]:
        if len(self) <= limits.REJECTED_SHARE * rows_read:
            return
        for reason, count in self._counts.most_common():
            lines = ", ".join(map(str, self._lines_of(reason)[:3])) + (", ..." * (count > 3))
            yield (
                f"line{'s' * (count > 1)} {lines}: {reason} ({count:,} of {rows_read:,} rows; a "
                f"file is refused once {limits.REJECTED_SHARE:.0%} cannot be read). "
                f"{self._mends[reason]}"
            )

    def table(self, file: str) -> pa.Table:
        reasons = sorted(self._lines)
        lines = np.concatenate([np.empty(0, np.int64), *map(self._lines_of, reasons)])
        codes = np.repeat(np.arange(len(reasons)), [self._counts[one] for one in reasons])
        columns = [as_text(np.zeros(len(lines)), [file]), lines, as_text(codes, reasons)]
        return pa.table(columns, schema=REJECTED_COLUMNS).sort_by("line")
