"""Arrow's own file format, uncompressed: the jobs' work files cost next to nothing to read."""

import os
from pathlib import Path

import pyarrow as pa


def write_arrow(table: pa.Table, path: Path) -> None:
    options = pa.ipc.IpcWriteOptions(unify_dictionaries=True, use_threads=False)
    with (
        pa.OSFile(os.fsencode(path), "wb") as file,
        pa.ipc.new_file(file, table.schema, options=options) as writer,
    ):
        writer.write_table(table)


def read_arrow(path: Path) -> pa.Table:
    """Mapped into memory, so that only the rows and columns which are used get read."""
    with pa.memory_map(os.fsencode(path)) as file:
        return pa.ipc.open_file(file, options=pa.ipc.IpcReadOptions(use_threads=False)).read_all()
