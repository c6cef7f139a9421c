"""One pass over a table: batches of text in, batches of clean records out."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.config.reading import IDENTIFIERS, NOT_LEVELS, ReadingConfig
from tbprev.ingest import dates
from tbprev.ingest.columns import Layout
from tbprev.ingest.disposition import Exclusions, Rejections
from tbprev.ingest.factors import NONE, Age, Factor
from tbprev.ingest.formats.table import Batch, Distinct, Rows, Table
from tbprev.ingest.identifiers import read_identifiers
from tbprev.ingest.prefetch import prefetch
from tbprev.ingest.records import FIXED_COLUMNS, TEXT
from tbprev.ingest.result_rows import ResultRows
from tbprev.ingest.results import NOT_FOUND, Bits, ResultColumns
from tbprev.ingest.totals import read_counts, records_of_totals
from tbprev.ingest.unmapped import UnmappedValues, yaml_word

_RAGGED = "the row has more or fewer fields than the header"
_RAGGED_MEND = "Put quotes around text that holds the delimiter, or set `delimiter`."


class Reader:
    def __init__(
        self, layout: Layout, settings: ReadingConfig, convention: dates.Convention
    ) -> None:
        self.layout = layout
        fields = layout.fields
        self._identifiers = {at for name in IDENTIFIERS for at in fields.get(name, [])}
        coded = [at for at in layout.positions if at not in self._identifiers]
        self._exclusions = Exclusions(layout, coded)
        self.rejections = Rejections()
        self.dates = None
        if "date" in fields:
            header = ", ".join(layout.headers[at] for at in fields["date"])
            self.dates = dates.DateReader(header, settings.date_order, convention)
        names = sorted(set(fields) - {*NOT_LEVELS, *layout.drugs})
        self.factors = [Factor(name, layout, settings) for name in names]
        self._age = Age(layout, settings) if "age" in fields else None
        self.bits = Bits()
        self.result_columns = ResultColumns(layout, settings, self.bits)
        self.result_rows = ResultRows(layout, settings, self.bits) if "result" in fields else None
        if any(totals.history for totals, _ in layout.totals):
            names = sorted({*names, "history"})
        self.factor_names = names
        own = [("age", pa.int16())] * ("age" in fields) + [(name, TEXT) for name in names]
        self.schema = pa.schema([*FIXED_COLUMNS, *own])
        self.rows = 0
        self.days: list[date] = []  # the first and last of each batch
        self.some_found_no_tb = False

    @property
    def unmapped(self) -> list[UnmappedValues]:
        """One for each column, though it may give several things."""
        parts = [*self.factors, self._age, self.result_rows, self.result_columns]
        found = {one.header: one for part in parts if part for one in part.unmapped}
        return [found[header] for header in sorted(found)]

    def read(self, table: Table) -> Iterator[pa.Table]:
        for batch in prefetch(table.read(self.layout.positions, self._identifiers)):
            self.rows += len(batch.lines) + len(batch.ragged)
            self.rejections.add(np.array(batch.ragged, np.int64), _RAGGED, _RAGGED_MEND)
            if len(batch.lines):
                yield self._records(batch)

    def _records(self, batch: Batch) -> pa.Table:
        layout, rows = self.layout, Rows(batch)
        columns = {"line": pa.array(rows.lines), "excluded": self._exclusions.read(rows)}
        excluded = ~rows.live
        columns["date"] = self._read_dates(rows)
        columns["cases"] = self._read_cases(rows)
        columns |= {name: self._read_identifiers(name, rows) for name in IDENTIFIERS}
        columns |= {factor.name: factor.read(rows) for factor in self.factors}
        if self._age:
            columns["age"] = self._age.read(rows)
        if layout.totals:
            parts = records_of_totals(columns, rows, layout, self.bits)
        else:
            findings = self.result_columns.read(rows)
            if self.result_rows:
                self.result_rows.read(rows, findings)
            self.some_found_no_tb |= bool(((findings.tb == NOT_FOUND) & rows.live).any())
            parts = [columns | findings.columns()]
        tables = [pa.table(part, schema=self.schema) for part in parts]
        kept = rows.live | excluded
        return pa.concat_tables(tables if kept.all() else [one.filter(kept) for one in tables])

    def _read_dates(self, rows: Rows) -> pa.Array:
        if not self.dates:
            return pa.nulls(len(rows), pa.date32())
        days, faults = self.dates.read(_first_filled(rows, self.layout.fields["date"]), rows.lines)
        unread = faults != 0
        if unread.any():
            for fault, (reason, mend) in dates.FAULTS.items():
                header = self.dates.header
                self.rejections.add(
                    rows.lines[rows.set_aside(faults == fault)],
                    f"column `{header}` {reason}",
                    mend.replace("HEADER", yaml_word(header)),
                )
        live = days if rows.all_live else days[rows.live]
        if live.size:
            self.days += [np.datetime64(int(day), "D").item() for day in (live.min(), live.max())]
        return pa.array(days, mask=unread).view(pa.date32())

    def _read_cases(self, rows: Rows) -> pa.Array:
        if "cases" not in self.layout.fields:
            return pa.array(np.ones(len(rows), np.int32))
        at = self.layout.fields["cases"][0]
        header = self.layout.headers[at]
        counts = read_counts(rows, at, header)
        blank = rows.lines[rows.set_aside(counts == NONE)]
        self.rejections.add(blank, f"column `{header}` is blank", "Fill in a count, even if 0.")
        return pa.array(np.maximum(counts, 0))

    def _read_identifiers(self, name: str, rows: Rows) -> pa.Array:
        found = [
            read_identifiers(rows.texts[at], self.layout.headers[at], rows.lines)
            for at in self.layout.fields.get(name, [])
        ]
        if len(found) > 1:
            return pc.coalesce(*found)
        return found[0] if found else pa.nulls(len(rows), pa.string())


def _first_filled(rows: Rows, positions: list[int]) -> Distinct:
    if len(positions) == 1:
        return rows[positions[0]]
    texts = [pc.utf8_trim_whitespace(rows.texts[at].cast(pa.string())) for at in positions]
    filled = [pc.if_else(pc.equal(text, ""), None, text) for text in texts]
    return Distinct.of(pc.coalesce(*filled, ""))
