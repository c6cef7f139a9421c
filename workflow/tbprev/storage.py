"""How one job hands tables to the next: a folder of Parquet files."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

Tables = dict[str, pd.DataFrame]


def save_tables(tables: Tables, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet", index=False)


def load_tables(folder: Path) -> Tables:
    return {path.stem: _read(path) for path in sorted(folder.glob("*.parquet"))}


def _read(path: Path) -> pd.DataFrame:
    """`pd.read_parquet` starts threads and a dataset scanner, which cost more than the reading."""
    with path.open("rb") as file:
        return pq.ParquetFile(file).read(use_threads=False).to_pandas(use_threads=False)


def stack_tables(parts: list[Tables]) -> Tables:
    """Tables of the same name, one under another."""
    stacked = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        tables = [part[name] for part in parts if name in part]
        # An empty table has no types of its own to contribute.
        filled = [table for table in tables if len(table)] or tables[:1]
        stacked[name] = pd.concat(filled, ignore_index=True)
    return stacked
