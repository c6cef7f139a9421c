"""One pass over a table: batches of text in, batches of clean records out."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

import numpy as np
import pyarrow as pa

from tbprev.config.reading import IDENTIFIERS, ReadingConfig
from tbprev.counts import DESIGN
from tbprev.ingest import dates
from tbprev.ingest.codes import first_filled
from tbprev.ingest.columns import Layout, matches
from tbprev.ingest.date_columns import AgeFromBirth, date_texts
from tbprev.ingest.date_span import count_days
from tbprev.ingest.design import DesignColumn
from tbprev.ingest.disposition import Exclusions, Rejections, rows_with_codes
from tbprev.ingest.factors import NONE, Age, Factor
from tbprev.ingest.formats.table import Batch, RawTable, Rows
from tbprev.ingest.identifiers import IdentifierReader
from tbprev.ingest.prefetch import prefetch
from tbprev.ingest.records import FIXED_COLUMNS, TEXT, RegionColumn
from tbprev.ingest.result_rows import ResultRows
from tbprev.ingest.results import SILENT, Bits, ResultColumns, RowResults
from tbprev.ingest.totals import TotalsReader, read_counts
from tbprev.ingest.unmapped import UnmappedValues, yaml_word

REJECTED, OVERRULED = "rows that could not be read", "results of rows that found no TB"
_RAGGED = "the row has more or fewer fields than the header"
_RAGGED_MEND = "Put quotes around text that holds the delimiter, or set `delimiter`."


class Reader:
    def __init__(
        self, layout: Layout, settings: ReadingConfig, convention: dates.Convention, file: str
    ) -> None:
        self.layout, self._settings = layout, settings
        fields = layout.fields
        self.identifiers = {
            name: IdentifierReader(name, layout, settings, file)
            for name in IDENTIFIERS
            if name in fields
        }
        self._as_text = {at for name in self.identifiers for at in fields[name]}
        coded = [at for at in layout.positions if at not in self._as_text]
        self._exclusions = Exclusions(layout, coded)
        self.rejections = Rejections()
        self.dates = self.birth = None
        if "date" in fields:
            header = ", ".join(layout.headers[at] for at in fields["date"])
            self.dates = dates.DateReader(header, settings, convention)
            self.birth = AgeFromBirth(layout, self.dates) if layout.has("birth_date") else None
        stored = {name: (name, positions) for name, positions in layout.factors.items()}
        # Each possible region is kept, since the choice among them waits for the other files.
        for place, at in enumerate(fields.get("region", [])):
            stored[f"region {place}" if place else "region"] = "region", [at]
        self.factors = {key: Factor(*own, layout, settings) for key, own in stored.items()}
        self._age = Age(layout, settings) if "age" in fields else None
        self.bits = Bits()
        self.result_columns = ResultColumns(layout, settings, self.bits)
        self.result_rows = ResultRows(layout, settings, self.bits) if "result" in fields else None
        self.totals = TotalsReader(layout, settings, self.bits) if layout.totals else None
        history = ["history"] * any(totals.history for totals, _ in layout.totals)
        self._design = {DESIGN[part]: DesignColumn(part, layout) for part in layout.design}
        self.factor_names = sorted({*layout.factors, *history, *self._design})
        own = [(name, TEXT) for name in sorted({*stored, *history, *self._design})]
        age = [("age", pa.int16())] * bool(self._age or self.birth)
        self.schema = pa.schema([*FIXED_COLUMNS, *age, *own])
        self.rows = self.silent_rows = 0
        self.rows_by_day: Counter[date] = Counter()
        self.some_found_no_tb = False
        self.remarks: Counter[str] = Counter()
        self.set_aside: dict[str, np.ndarray] = {}  # why -> rows, tested and resistant

    @property
    def unmapped(self) -> list[UnmappedValues]:
        """One for each column, though it may give several things."""
        parts = [*self.factors.values(), self._age, self.result_rows, self.result_columns]
        found = {one.header: one for part in parts if part for one in part.unmapped}
        return [found[header] for header in sorted(found)]

    @property
    def regions(self) -> list[RegionColumn]:
        named = self._settings.columns.get("region", [])
        positions = self.layout.fields.get("region", [])
        keys = [key for key, factor in self.factors.items() if factor.name == "region"]
        return [
            RegionColumn(
                rank=next((n for n, one in enumerate(named) if matches(one, header)), len(named)),
                header=header,
                stored_as=key,
                rows=self.factors[key].rows_by_level,
            )
            for key, header in zip(keys, (self.layout.headers[at] for at in positions), strict=True)
            if len(named) > 1 or len(positions) > 1
        ]

    def read(self, table: RawTable) -> Iterator[pa.Table]:
        for batch in prefetch(table.read(self.layout.positions, self._as_text)):
            self.rows += len(batch.lines) + len(batch.ragged)
            self.rejections.add(np.array(batch.ragged, np.int64), _RAGGED, _RAGGED_MEND)
            if len(batch.lines):
                yield self._records(batch)

    def _records(self, batch: Batch) -> pa.Table:
        rows = Rows(batch)
        columns = {field.name: pa.nulls(len(rows), field.type) for field in FIXED_COLUMNS}
        columns |= {"line": pa.array(rows.lines), "excluded": self._exclusions.read(rows)}
        excluded = ~rows.live
        columns["date"] = self._read_dates(rows)
        columns["cases"] = self._read_cases(rows)
        columns |= {key: factor.read(rows) for key, factor in self.factors.items()}
        columns |= {name: one.read(rows) for name, one in self._design.items()}
        columns |= {name: one.read(rows, columns) for name, one in self.identifiers.items()}
        if self._age:
            columns["age"] = self._age.read(rows)
        elif self.birth:
            columns["age"] = self.birth.read(rows, columns["date"])
        for remark, which in rows_with_codes(rows, self.layout.remarks):
            self.remarks[remark] += int((which & rows.live).sum())
        kept = rows.live | excluded
        if self.totals:
            parts = self.totals.read(columns, rows)
        else:
            parts = [columns | self._read_results(rows, rejected=~kept)]
        tables = [pa.table(part, schema=self.schema) for part in parts]
        return pa.concat_tables(tables if kept.all() else [one.filter(kept) for one in tables])

    def _read_results(self, rows: Rows, rejected: np.ndarray) -> dict[str, pa.Array]:
        cells = self.result_columns.read(rows)
        cells += self.result_rows.read(rows) if self.result_rows else []
        results = RowResults(rows, cells, self.result_columns.unless_tested)
        if self.layout.role == "resistant_register":
            results.add_listing(self.bits)
        self.some_found_no_tb |= bool((results.negative & rows.live).any())
        self.silent_rows += int(((results.tb == SILENT) & rows.live).sum())
        self._weigh(REJECTED, rejected, results.resistant, results.susceptible)
        self._weigh(
            OVERRULED, results.dropped & rows.live, results.dropped_resistant, results.dropped
        )
        return results.columns()

    def _weigh(
        self, why: str, which: np.ndarray, resistant: np.ndarray, susceptible: np.ndarray
    ) -> None:
        if which.any():
            positive = resistant[which] != 0
            counts = [which.sum(), (positive | (susceptible[which] != 0)).sum(), positive.sum()]
            self.set_aside[why] = self.set_aside.get(why, 0) + np.array(counts)

    def _read_dates(self, rows: Rows) -> pa.Array:
        if not self.dates:
            return pa.nulls(len(rows), pa.date32())
        days, faults = self.dates.read(date_texts(rows, self.layout), rows.lines)
        unread = faults != 0
        if unread.any():
            for fault, (reason, mend) in dates.FAULTS.items():
                header = self.dates.header
                self.rejections.add(
                    rows.lines[rows.set_aside(faults == fault)],
                    f"column `{header}` {reason}",
                    mend.replace("HEADER", yaml_word(header)),
                )
        self.rows_by_day.update(count_days(days if rows.all_live else days[rows.live]))
        return pa.array(days, mask=unread).view(pa.date32())

    def _read_cases(self, rows: Rows) -> pa.Array:
        if "cases" not in self.layout.fields:
            return pa.array(np.ones(len(rows), np.int32))
        positions = self.layout.fields["cases"]
        header = ", ".join(self.layout.headers[at] for at in positions)
        column = first_filled([rows[at] for at in positions])
        counts = read_counts(rows, column, header, self._settings.blank_counts)
        blank = rows.lines[rows.set_aside(counts == NONE)]
        mend = "Fill in a count, or set `blank_counts: zero` if a blank is none."
        self.rejections.add(blank, f"column `{header}` is blank", mend)
        return pa.array(np.maximum(counts, 0))
