"""Reads one file or DataFrame. Jobs that only load the result import none of the readers."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from tbprev.ingest import store
from tbprev.ingest.store import Extract

if TYPE_CHECKING:
    import pandas as pd

    from tbprev.config.reading import ReadingConfig


def read_extract(
    source: Path | pd.DataFrame, settings: ReadingConfig, most_rows: float = math.inf
) -> Extract:
    """The records in memory. Nothing is written."""
    from tbprev.ingest.passes import read_into

    return read_into(store.InMemory(most_rows), source, settings)


def ingest_file(path: Path, settings: ReadingConfig, out: Path) -> Extract:
    """Streams the records into a folder, in memory that does not grow with the file."""
    from tbprev.ingest.passes import read_into

    return read_into(store.InFolder(out), path, settings)


def load_extract(folder: Path) -> Extract:
    """What `ingest_file` wrote."""
    return store.load(folder)
