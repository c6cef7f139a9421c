"""Where records go as they are read: into memory, or into a folder, by buckets of patients."""

import json
import math
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.arrow_files import read_arrow, write_arrow
from tbprev.ingest.hashing import BUCKETS, buckets_of
from tbprev.ingest.records import TEXT, FileMetadata

ALL_BUCKETS = range(BUCKETS)
RECORDS_AT_ONCE = 750_000
_ROWS_A_BATCH = 400_000  # smaller ones are joined up to this, since each read has its price
_METADATA, _CONTENTS = "notes.json", "contents.json"
_SCHEMA, _REJECTED = "schema.arrow", "rejected.arrow"


@dataclass(frozen=True, eq=False)
class StoredRecords:
    """An Arrow file for each batch, with its rows in the order of their buckets.

    Numbers are stored in the narrowest type that holds them, and text as its place in `levels`.
    """

    folder: Path
    schema: pa.Schema
    levels: dict[str, pa.Array]
    starts: list[list[int]]  # by batch: the row at which each bucket starts, and the last one ends

    def read(self, names: list[str], buckets: range) -> pa.Table:
        plain = _with_codes(pa.schema(map(self.schema.field, dict.fromkeys(names))))
        parts = [plain.empty_table()]
        for number, starts in enumerate(self.starts):
            (batch,) = read_arrow(_batch_file(self.folder, number)).select(plain.names).to_batches()
            # A copy, which lets go of the file's pages.
            rows = pa.concat_batches([batch[starts[buckets.start] : starts[buckets.stop]]])
            parts.append(pa.table(rows.cast(plain, safe=False)))
        table = pa.concat_tables(parts)
        return pa.table([self._restored(name, table[name]) for name in names], names)

    def _restored(self, name: str, column: pa.ChunkedArray) -> pa.Array:
        if name in self.levels:
            codes = column.combine_chunks()
            return pa.DictionaryArray.from_arrays(codes, self.levels[name], safe=False)
        return column.combine_chunks().view(self.schema.field(name).type)


@dataclass(frozen=True, eq=False)
class Extract:
    """One file, read."""

    metadata: FileMetadata
    records: pa.Table | StoredRecords
    rejected: pa.Table

    def read(self, names: list[str], buckets: range = ALL_BUCKETS) -> pa.Table:
        """Of the patients in those buckets. Records in memory are all in the first."""
        if isinstance(self.records, StoredRecords):
            return self.records.read(names, buckets)
        return self.records.select(names).slice(0, 0 if buckets.start else None)

    def levels(self, name: str) -> list[str]:
        if isinstance(self.records, StoredRecords):
            return self.records.levels[name].to_pylist()
        dictionaries = [chunk.dictionary for chunk in self.records[name].chunks]
        return pa.chunked_array(dictionaries, pa.string()).unique().to_pylist()


def portions_of(extracts: list[Extract]) -> list[range]:
    """The buckets in equal runs, each with few enough records to be held at once."""
    stored = [one.records for one in extracts if isinstance(one.records, StoredRecords)]
    rows, width = sum(starts[-1] for one in stored for starts in one.starts), BUCKETS
    while width > 1 and rows * width > RECORDS_AT_ONCE * BUCKETS:
        width //= 2
    return [range(start, start + width) for start in range(0, BUCKETS, width)]


class TooLarge(Exception):
    """The records need a folder."""


class InMemory:
    def __init__(self, most_rows: float = math.inf) -> None:
        self._most_rows = most_rows

    def start(self, schema: pa.Schema) -> None:
        self._tables = [schema.empty_table()]

    def add(self, records: pa.Table) -> None:
        self._tables.append(records)
        if sum(map(len, self._tables)) > self._most_rows:
            raise TooLarge

    def finish(self, metadata: FileMetadata, rejected: pa.Table) -> Extract:
        return Extract(metadata, pa.concat_tables(self._tables[1:] or self._tables), rejected)


class InFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def start(self, schema: pa.Schema) -> None:
        """Also to start again."""
        batches = _batch_file(self._folder, 0).parent
        shutil.rmtree(batches, ignore_errors=True)
        batches.mkdir(parents=True)
        levels = {one.name: pa.array([], pa.string()) for one in schema if one.type == TEXT}
        self._stored = StoredRecords(self._folder, schema, levels, [])
        self._waiting: list[pa.RecordBatch] = []

    def add(self, records: pa.Table) -> None:
        for batch in filter(len, records.to_batches()):
            if sum(map(len, [*self._waiting, batch])) > _ROWS_A_BATCH:
                self._write_waiting()
            self._waiting.append(batch)

    def _write_waiting(self) -> None:
        waiting, self._waiting, starts = self._waiting, [], self._stored.starts
        if not waiting:
            return
        batch = pa.concat_batches(waiting) if waiting[1:] else waiting[0]
        buckets = buckets_of(batch["patient_id"], batch["line"].to_numpy())
        columns = {name: self._compact(name, batch[name]) for name in batch.column_names}
        ordered = pa.table(columns).take(np.argsort(buckets, kind="stable"))
        write_arrow(ordered, _batch_file(self._folder, len(starts)))
        starts.append([0, *np.bincount(buckets, minlength=BUCKETS).cumsum().tolist()])

    def _compact(self, name: str, column: pa.Array) -> pa.Array:
        codes = self._codes(name, column) if column.type == TEXT else column
        if codes.null_count == len(codes):
            return pa.nulls(len(codes))
        if codes.type == pa.string():
            return codes
        numbers = codes.view(pa.int32()) if codes.type == pa.date32() else codes
        least, most = pc.min_max(numbers).as_py().values()
        narrowest = np.min_scalar_type(min(least, -most - 1))
        return numbers.cast(pa.from_numpy_dtype(narrowest), safe=False)

    def _codes(self, name: str, column: pa.DictionaryArray) -> pa.Array:
        known, own = self._stored.levels[name], column.dictionary
        if own[: len(known)].equals(known):  # as a rule, since a reader only adds to its levels
            self._stored.levels[name] = own
            return column.indices
        self._stored.levels[name] = known = pa.concat_arrays([known, own]).unique()
        return pc.index_in(own, known).take(column.indices)

    def finish(self, metadata: FileMetadata, rejected: pa.Table) -> Extract:
        self._write_waiting()
        folder, stored = self._folder, self._stored
        write_arrow(stored.schema.empty_table(), folder / _SCHEMA)
        write_arrow(rejected, folder / _REJECTED)
        levels = {name: own.to_pylist() for name, own in stored.levels.items()}
        (folder / _CONTENTS).write_text(json.dumps([levels, stored.starts]), encoding="utf-8")
        (folder / _METADATA).write_text(metadata.model_dump_json(), encoding="utf-8")
        return Extract(metadata, stored, rejected)


def load(folder: Path) -> Extract:
    metadata = FileMetadata.model_validate_json((folder / _METADATA).read_bytes())
    levels, starts = json.loads((folder / _CONTENTS).read_bytes())
    levels = {name: pa.array(own, pa.string()) for name, own in levels.items()}
    records = StoredRecords(folder, read_arrow(folder / _SCHEMA).schema, levels, starts)
    return Extract(metadata, records, read_arrow(folder / _REJECTED))


def _with_codes(schema: pa.Schema) -> pa.Schema:
    coded = (TEXT, pa.date32())
    return pa.schema((one.name, pa.int32() if one.type in coded else one.type) for one in schema)


def _batch_file(folder: Path, number: int) -> Path:
    return folder / "batches" / f"{number}.arrow"
