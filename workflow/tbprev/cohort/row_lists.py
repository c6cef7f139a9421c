"""Lists of rows for a data manager to look into, by file and line. They belong in private/."""

from pathlib import Path

import numpy as np
import pandas as pd

from tbprev.cohort.arrays import Tally
from tbprev.cohort.loading import LINE_BITS
from tbprev.cohort.plan import CountingPlan
from tbprev.cohort.tallies import TO_REVIEW
from tbprev.ingest.store import Extract
from tbprev.spreadsheet import write_csv


def write_rejected(extracts: list[Extract], path: Path) -> None:
    tables = [extract.rejected.to_pandas().sort_values("line") for extract in extracts]
    write_csv(pd.concat(tables, ignore_index=True), path)


def write_review(plan: CountingPlan, review: Tally, path: Path) -> None:
    file, line = np.divmod(review.keys["origin"], 1 << LINE_BITS)
    names = np.array([metadata.name for metadata in plan.files], object)
    reason = np.array(TO_REVIEW, object)[review.keys["finding"]]
    write_csv(pd.DataFrame({"file": names[file], "line": line, "reason": reason}), path)
