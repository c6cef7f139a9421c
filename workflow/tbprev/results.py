"""Everything that a run found, with exact counts: what the report is made from."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tbprev.storage import Tables, load_tables, save_tables


@dataclass(frozen=True, eq=False)
class Results:
    """`summary` is summary.json, and `tables` is tables/*.csv, as the docs give them.

    `provenance` holds `versions` (package: version), `settings` (those that differ from the
    defaults) and `inputs` (a list of `name`, `bytes`, `sha256`). `earlier` holds the counts of
    each earlier report that may have been shared, the oldest first.
    """

    summary: dict[str, Any]
    tables: Tables
    provenance: dict[str, Any]
    earlier: list[pd.DataFrame] = field(default_factory=list)

    def save(self, folder: Path) -> None:
        save_tables(self.tables, folder)
        save_tables({f"{n:05}": table for n, table in enumerate(self.earlier)}, folder / "earlier")
        documents = {"summary": self.summary, "provenance": self.provenance}
        (folder / "results.json").write_text(json.dumps(documents, allow_nan=False))

    @classmethod
    def load(cls, folder: Path) -> Self:
        documents = json.loads((folder / "results.json").read_text())
        earlier = list(load_tables(folder / "earlier").values())
        return cls(documents["summary"], load_tables(folder), documents["provenance"], earlier)
