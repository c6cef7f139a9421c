"""From integer codes back to the user's text."""

import numpy as np
import pandas as pd

from tbprev.cohort.arrays import BLANK, Tally
from tbprev.cohort.plan import CountingPlan
from tbprev.cohort.refusals import BLANK_LEVELS
from tbprev.cohort.summary import without_unused_levels
from tbprev.counts import MISSING


def blank_level(name: str) -> str:
    return BLANK_LEVELS.get(name, MISSING)


def decode(plan: CountingPlan, name: str, codes: np.ndarray, blank: str | None) -> pd.Series:
    """The codes as categories, with blanks called `blank` if that is given."""
    levels = plan.periods if name == "period" else plan.levels[name]
    if blank is not None:
        levels = levels if blank in levels else [*levels, blank]
        codes = np.where(codes == BLANK, np.int32(levels.index(blank)), codes)
    text = pd.Categorical.from_codes(codes, pd.Index(levels, dtype="str"))
    return without_unused_levels(pd.Series(text))


def as_table(plan: CountingPlan, tally: Tally, text: list[str]) -> pd.DataFrame:
    """The keys named in `text` become categories, and blanks sort after every level."""
    decoded = {key: decode(plan, key, tally.keys[key], blank_level(key)) for key in text}
    if decoded:
        # A file may spell out the word for a blank, and the two are then one level.
        keys = tally.keys | {key: column.cat.codes.to_numpy() for key, column in decoded.items()}
        tally = Tally.of(keys, tally.sums)
    categories = {
        key: pd.Categorical.from_codes(tally.keys[key], dtype=column.dtype)
        for key, column in decoded.items()
    }
    return pd.DataFrame(tally.keys | categories | tally.sums)
