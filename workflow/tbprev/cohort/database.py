"""The DuckDB connection, and the few things that every query here needs."""

from pathlib import Path

import duckdb
import pyarrow as pa

Database = duckdb.DuckDBPyConnection

# DuckDB's own buffers; with Python and what DuckDB does not count, a job stays under 2 GiB.
JOB_MEMORY_MB = 1200


def connect(spill: Path | None = None, threads: int | None = None) -> Database:
    """With no folder to spill into, nothing is ever written to disk."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "temp_directory": str(spill or ""),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
        "python_enable_replacements": False,
    }
    if spill:
        config["memory_limit"] = f"{JOB_MEMORY_MB}MiB"
    if threads:
        config["threads"] = threads
    database = duckdb.connect(config=config)
    database.execute("SET enable_progress_bar = false")
    return database


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def column(name: str) -> str:
    """A column of the user's, marked so that no name of theirs can clash with one of ours."""
    return quoted(f"column:{name}")


def parquet(paths: list[Path]) -> str:
    # DuckDB would take brackets and stars in a folder's name for a pattern.
    exact = str.maketrans({sign: f"[{sign}]" for sign in "[*?"})
    names = ", ".join(literal(str(path).translate(exact)) for path in paths)
    return f"read_parquet([{names}], hive_partitioning = false)"


def scan(database: Database, name: str, records: pa.Table | list[Path]) -> str:
    """What to write after FROM to read the records, wherever they are."""
    if isinstance(records, list):
        return parquet(records)
    database.register(name, records)
    return name


def save(database: Database, query: str, path: Path) -> None:
    database.execute(f"COPY ({query}) TO {literal(str(path))} (FORMAT parquet)")
