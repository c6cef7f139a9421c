"""How one job hands tables to the next: a folder of Arrow files."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from tbprev.arrow_files import read_arrow, write_arrow

Tables = dict[str, pd.DataFrame]


def save_tables(tables: Tables, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_arrow(pa.Table.from_pandas(table, None, False, nthreads=1), folder / f"{name}.arrow")


def load_tables(folder: Path) -> Tables:
    paths = sorted(folder.glob("*.arrow"))
    return {path.stem: read_arrow(path).to_pandas(use_threads=False) for path in paths}


def stack_tables(parts: list[Tables]) -> Tables:
    """Tables of the same name, one under another."""
    stacked = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        tables = [part[name] for part in parts if name in part]
        # An empty table has no types of its own to contribute.
        filled = [table for table in tables if len(table)] or tables[:1]
        stacked[name] = pd.concat(filled, ignore_index=True)
    return stacked
