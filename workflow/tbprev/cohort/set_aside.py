"""What was left out or read as untested, weighed against what was counted."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tbprev.cohort import drug_tables, quality_tables, reasons
from tbprev.cohort.arrays import Tally
from tbprev.cohort.cases import calls
from tbprev.cohort.plan import CountingPlan
from tbprev.ingest.records import FLAWS, REPEATED_HEADER, SUBTOTAL

RESISTANCE_SHIFT = 0.1  # in the share resistant, as a part of it
TESTING_SHIFT = 0.05  # in the share tested
MANY_FLAWED = 0.01  # beside the tested
COLUMNS = ["what", "cases", "tested", "resistant", "matters", "mend"]
_NOT_CASES = [REPEATED_HEADER, SUBTOTAL, reasons.REPLACED, reasons.NO_TB, reasons.OTHER_SPECIES]
_NOT_CASES += [reasons.LISTED_OTHER_TIME]
_MEND_COUNTS = "Correct the counts, or set `blank_counts: zero` if a blank is none."
_MEND_LINKS = "private/review.csv lists them; `episodes.require_notification: false` counts them."


class Tallied(NamedTuple):
    cases: int
    tested: int
    resistant: int


def set_aside(
    plan: CountingPlan, left_out: Tally, flaws: Tally, drugs: pd.DataFrame
) -> pd.DataFrame:
    """The first row is what was counted. With nothing to compare it with, there are no rows."""
    drug = plan.settings.drugs_for(plan.outcomes[0])[0]
    kept = Tallied(*drugs.set_index("drug").loc[drug, list(Tallied._fields)].tolist())
    rows = [*_excluded(plan, left_out, drug, kept), *_flawed(flaws, kept), *_unread(plan)]
    counted = [(f"counted, with results for {drug}", *kept, False, "")] if rows else []
    return pd.DataFrame(counted + rows, columns=COLUMNS)


def could_move(kept: Tallied, left: Tallied) -> bool:
    """Whether counting them would shift the share resistant or tested, and not by chance."""

    def shifts(some: int, of: int, more: int, of_more: int, least: float) -> bool:
        shift = abs((some + more) / (of + of_more) - some / of)
        return shift > least and drug_tables.shares_differ(some, of, more, of_more)

    if left.tested and not kept.tested:
        return True
    if left.tested:
        least = RESISTANCE_SHIFT * kept.resistant / kept.tested
        if shifts(kept.resistant, kept.tested, left.resistant, left.tested, least):
            return True
    return shifts(kept.tested, kept.cases, left.tested, left.cases, TESTING_SHIFT)


def _excluded(plan: CountingPlan, left_out: Tally, drug: str, kept: Tallied) -> Iterator[tuple]:
    call, cases = calls(plan, left_out.keys)[drug], left_out.sums["cases"]
    table = pd.DataFrame(
        {"cases": cases, "tested": cases * (call >= 0), "resistant": cases * (call == 1)}
    )
    why = quality_tables.reason_text(plan, pd.DataFrame({"reason": left_out.keys["reason"]}))
    for reason, *counts in table.groupby(why).sum().itertuples():
        if reason not in _NOT_CASES and (left := Tallied(*counts)).cases:
            mend = _MEND_LINKS if reason == reasons.NOT_NOTIFIED else "See `exclude`."
            mend = _MEND_COUNTS if reason in FLAWS else mend
            yield f"left out ({reason})", *left, could_move(kept, left), mend


def _flawed(flaws: Tally, kept: Tallied) -> Iterator[tuple]:
    for flaw, cases in zip(flaws.keys["flaw"], flaws.sums["cases"].tolist(), strict=True):
        if cases:
            matters = cases > MANY_FLAWED * kept.tested
            yield f"counted as untested ({FLAWS[flaw]})", cases, 0, 0, matters, _MEND_COUNTS


def _unread(plan: CountingPlan) -> Iterator[tuple]:
    """Rows, with results for any drug. These have warnings of their own."""
    sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(3, np.int64))
    for metadata in plan.files:
        for why, counts in metadata.set_aside.items():
            sums[why] += counts
    for why, total in sorted(sums.items()):
        yield why, *total.tolist(), False, ""
