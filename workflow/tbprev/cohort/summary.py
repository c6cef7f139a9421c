"""All that counting found: the summary, the data-quality tables and each outcome's counts."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypedDict

import numpy as np
import pandas as pd

from tbprev.counts import TALLIES, Counts
from tbprev.storage import Tables, load_tables, save_tables


class Recipe(TypedDict):
    """How to cut one outcome's counts from the tables that hold all outcomes side by side."""

    tallies: list[str]  # the columns of cases, tested and resistant
    caveat: str
    steps: list[str]
    signs: dict[str, str]


@dataclass(frozen=True, eq=False)
class CountsByOutcome(Mapping[str, Counts]):
    """Builds an outcome's `Counts` when asked, so that the keys are stored and read just once."""

    tables: Tables
    outcomes: list[str]
    recipes: dict[str, Recipe]
    factors: list[str]
    provisional: list[str]

    def __iter__(self) -> Iterator[str]:
        return iter(self.outcomes)

    def __len__(self) -> int:
        return len(self.outcomes)

    def __contains__(self, outcome: object) -> bool:
        return outcome in self.outcomes

    def __getitem__(self, outcome: str) -> Counts:
        recipe = self.recipes[outcome]
        stacked = {name for name, table in self.tables.items() if "outcome" in table}
        own = {name: _rows_of(self.tables[name], outcome) for name in stacked}
        cut = {
            name: _cut(self.tables[name], recipe["tallies"]) for name in self.tables.keys() - own
        }
        steps = recipe["steps"]
        return Counts(
            outcome,
            cut["cells"],
            tuple(self.factors),
            cut.get("facility_periods"),
            cut.get("facility_strata"),
            tuple(self.provisional),
            recipe["caveat"],
            (self[steps[0]], self[steps[1]]) if steps else None,
            cut.get("districts"),
            own.get("assays"),
            own.get("agreement"),
            recipe["signs"],
            cut.get("survey"),
        )


@dataclass(frozen=True, eq=False)
class CohortSummary:
    """`summary` is what `tbprev check --json` prints. `inputs` are in the order of replacement."""

    summary: dict[str, Any]
    tables: Tables
    inputs: list[dict[str, Any]]
    counts: CountsByOutcome

    def save(self, folder: Path) -> None:
        save_tables(self.tables, folder / "tables")
        save_tables(self.counts.tables, folder / "counts")
        counts = {name: value for name, value in vars(self.counts).items() if name != "tables"}
        documents = {"summary": self.summary, "inputs": self.inputs, "counts": counts}
        (folder / "summary.json").write_text(json.dumps(documents, allow_nan=False))

    @classmethod
    def load(cls, folder: Path) -> Self:
        documents = json.loads((folder / "summary.json").read_text())
        counts = CountsByOutcome(load_tables(folder / "counts"), **documents["counts"])
        tables = load_tables(folder / "tables")
        return cls(documents["summary"], tables, documents["inputs"], counts)


def without_unused_levels(column: pd.Series) -> pd.Series:
    """As pandas' own method, which sorts every row to find them."""
    levels = column.cat.categories
    used = np.bincount(column.cat.codes + 1, minlength=len(levels) + 1)[1:] > 0
    return column if used.all() else column.cat.set_categories(levels[used])


def _rows_of(table: pd.DataFrame, outcome: str) -> pd.DataFrame | None:
    """From a table that holds the outcomes one under another."""
    rows = table[table["outcome"] == outcome].drop(columns="outcome").reset_index(drop=True)
    keys = rows.select_dtypes("category")
    return rows.assign(**{k: without_unused_levels(rows[k]) for k in keys}) if len(rows) else None


def _cut(table: pd.DataFrame, tallies: list[str]) -> pd.DataFrame:
    keys = table.select_dtypes("category")
    cut = keys.assign(**{name: table[own] for name, own in zip(TALLIES, tallies, strict=True)})
    if not cut["cases"].all():
        cut = cut[cut["cases"] > 0].reset_index(drop=True)
        cut = cut.assign(**{key: without_unused_levels(cut[key]) for key in keys})
    return cut.astype(dict.fromkeys(TALLIES, "int64"))
