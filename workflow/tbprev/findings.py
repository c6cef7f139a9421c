"""What every estimator returns."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from tbprev.counts import Counts, Scope

Status = Literal["ok", "unreliable", "skipped"]

ESTIMATE_COLUMNS = [
    *("outcome", "group", "period", "method", "estimate", "lower", "upper"),
    *("cases", "tested", "resistant", "status", "note"),
]


@dataclass(frozen=True)
class Estimate:
    """A row of estimates.csv. The note is published, so it quotes no count of patients."""

    method: str
    scope: Scope
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    status: Status = "ok"
    note: str = ""


@dataclass(frozen=True)
class Findings:
    """An estimator's rows of estimates.csv, and its own tables by name."""

    estimates: list[Estimate] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def as_tables(self, counts: Counts) -> dict[str, pd.DataFrame]:
        """Every table with `outcome` as its first column; the rows come as `estimates`."""
        tables = dict(self.tables)
        if self.estimates:
            rows = [_row(estimate, counts) for estimate in self.estimates]
            tables["estimates"] = pd.DataFrame(rows, columns=ESTIMATE_COLUMNS[1:]).astype(
                dict.fromkeys(("estimate", "lower", "upper"), float)
            )
        return {
            name: table.assign(outcome=counts.outcome)[["outcome", *table.columns]]
            for name, table in tables.items()
        }


def _row(row: Estimate, counts: Counts) -> tuple[object, ...]:
    status, note = row.status, row.note
    mended = row.method == "headline" and counts.steps is not None
    if counts.caveat and status != "skipped" and not mended:
        status, note = "unreliable", f"{counts.caveat} {note}".strip()
    scope = row.scope
    return (
        *(scope.group, scope.period, row.method, row.estimate, row.lower, row.upper),
        *(scope.cases, scope.tested, scope.resistant, status, note),
    )
