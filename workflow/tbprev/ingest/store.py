"""Where records go as they are read: into memory, or into one Arrow stream for each bucket."""

import math
import os
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow as pa

from tbprev.ingest.identifiers import buckets_of
from tbprev.ingest.records import BUCKETS, REJECTED_COLUMNS, Extract, FileMetadata

_METADATA, _REJECTED = "notes.json", "rejected.arrows"


def _bucket_files(folder: Path) -> list[Path]:
    return [folder / f"records-{bucket:02}.arrows" for bucket in range(BUCKETS)]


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
        self._open = ExitStack()

    def start(self, schema: pa.Schema) -> None:
        """Also to start again."""
        self.close()
        self._folder.mkdir(parents=True, exist_ok=True)
        self._writers = [self._writer(path, schema) for path in _bucket_files(self._folder)]

    def _writer(self, path: Path, schema: pa.Schema) -> pa.ipc.RecordBatchStreamWriter:
        file = self._open.enter_context(pa.OSFile(os.fsencode(path), "wb"))
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        return self._open.enter_context(pa.ipc.new_stream(file, schema, options=options))

    def add(self, records: pa.Table) -> None:
        for batch in records.to_batches():
            buckets = buckets_of(batch["patient_id"], batch["line"].to_numpy())
            ordered = batch.take(np.argsort(buckets, kind="stable"))
            start = 0
            for writer, size in zip(self._writers, np.bincount(buckets).tolist(), strict=False):
                if size:
                    writer.write_batch(ordered.slice(start, size))
                start += size

    def close(self) -> None:
        self._open.close()

    def finish(self, metadata: FileMetadata, rejected: pa.Table) -> Extract:
        self._writer(self._folder / _REJECTED, rejected.schema).write_table(rejected)
        self.close()
        (self._folder / _METADATA).write_text(metadata.model_dump_json(), encoding="utf-8")
        return Extract(metadata, _bucket_files(self._folder), rejected)


def load(folder: Path) -> Extract:
    metadata = FileMetadata.model_validate_json((folder / _METADATA).read_bytes())
    return Extract(
        metadata, _bucket_files(folder), _read(folder / _REJECTED, REJECTED_COLUMNS.names)
    )


def read_columns(records: pa.Table | list[Path], names: list[str]) -> pa.Table:
    """Of records in memory or in buckets. The other columns are not unpacked."""
    if not isinstance(records, list):
        return records.select(names)
    return pa.concat_tables(_read(path, names) for path in records)


def _read(path: Path, names: list[str]) -> pa.Table:
    with pa.OSFile(os.fsencode(path)) as file:
        schema = pa.ipc.open_stream(file).schema
        file.seek(0)
        wanted = sorted(set(map(schema.names.index, names)))
        options = pa.ipc.IpcReadOptions(included_fields=wanted, use_threads=False)
        return pa.ipc.open_stream(file, options=options).read_all().select(names)
