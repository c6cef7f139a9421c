"""Everything that a run found, with exact counts: what the report is made from."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from tbprev.storage import Tables, load_tables, save_tables


@dataclass(frozen=True, eq=False)
class Results:
    """`summary` is summary.json, and `tables` is tables/*.csv, as docs/outputs.md gives them.

    `provenance` holds `versions` (package: version), `settings` (those that differ from the
    defaults) and `inputs` (a list of `name`, `bytes`, `sha256`).
    """

    summary: dict[str, Any]
    tables: Tables
    provenance: dict[str, Any]

    def save(self, folder: Path) -> None:
        save_tables(self.tables, folder)
        documents = {"summary": self.summary, "provenance": self.provenance}
        (folder / "results.json").write_text(json.dumps(documents, allow_nan=False))

    @classmethod
    def load(cls, folder: Path) -> Self:
        documents = json.loads((folder / "results.json").read_text())
        return cls(documents["summary"], load_tables(folder), documents["provenance"])
