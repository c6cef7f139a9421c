"""Where records go as they are read: into memory, or into one Parquet file for each bucket."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from tbprev.ingest.identifiers import buckets_of
from tbprev.ingest.records import BUCKETS, TEXT, Extract, Notes

_NOTES, _REJECTED = "notes.json", "rejected.parquet"


def _bucket_files(folder: Path) -> list[Path]:
    return [folder / f"records-{bucket:02}.parquet" for bucket in range(BUCKETS)]


class InMemory:
    def start(self, schema: pa.Schema) -> None:
        self._tables = [schema.empty_table()]

    def add(self, records: pa.Table) -> None:
        self._tables.append(records)

    def finish(self, notes: Notes, rejected: pa.Table) -> Extract:
        return Extract(notes, pa.concat_tables(self._tables[1:] or self._tables), rejected)


class InFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._writers: list[pyarrow.parquet.ParquetWriter] = []

    def start(self, schema: pa.Schema) -> None:
        """Also to start again."""
        self.close()
        self._folder.mkdir(parents=True, exist_ok=True)
        self._writers = [
            pyarrow.parquet.ParquetWriter(
                path,
                schema,
                use_dictionary=[field.name for field in schema if field.type == TEXT],
                write_statistics=False,
                compression="snappy",
            )
            for path in _bucket_files(self._folder)
        ]

    def add(self, records: pa.Table) -> None:
        for batch in records.to_batches():
            buckets = buckets_of(batch["patient_id"], batch["line"].to_numpy())
            ordered = batch.take(np.argsort(buckets, kind="stable"))
            start = 0
            for writer, size in zip(self._writers, np.bincount(buckets), strict=False):
                if size:
                    writer.write_batch(ordered.slice(start, size))
                start += size

    def close(self) -> None:
        for writer in self._writers:
            writer.close()

    def finish(self, notes: Notes, rejected: pa.Table) -> Extract:
        self.close()
        pyarrow.parquet.write_table(rejected, self._folder / _REJECTED)
        (self._folder / _NOTES).write_text(notes.model_dump_json(), encoding="utf-8")
        return Extract(notes, _bucket_files(self._folder), rejected)


def load(folder: Path) -> Extract:
    notes = Notes.model_validate_json((folder / _NOTES).read_bytes())
    with pyarrow.parquet.ParquetFile(folder / _REJECTED) as rejected:
        return Extract(notes, _bucket_files(folder), rejected.read())
