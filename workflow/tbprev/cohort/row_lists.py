"""Lists of rows for a data manager to look into, by file and line. They belong in private/."""

from pathlib import Path

import pandas as pd

from tbprev.cohort.database import Database
from tbprev.cohort.plan import Plan
from tbprev.cohort.validation import LINE_BITS
from tbprev.ingest.records import Extract
from tbprev.spreadsheet import write_csv


def write_rejected(extracts: list[Extract], path: Path) -> None:
    tables = [extract.rejected.to_pandas().sort_values("line") for extract in extracts]
    write_csv(pd.concat(tables), path)


def write_review(database: Database, plan: Plan, source: str, path: Path) -> None:
    table = database.execute(f"""
        SELECT origin >> {LINE_BITS} AS file, origin % {1 << LINE_BITS} AS line, finding AS reason
        FROM {source} ORDER BY ALL""").df()
    names = dict(enumerate(notes.name for notes in plan.files))
    write_csv(table.assign(file=table["file"].map(names)), path)
