"""From a query's integer codes back to the user's text."""

import numpy as np
import pandas as pd

from tbprev.cohort.census import without_unused_levels
from tbprev.cohort.plan import Plan
from tbprev.cohort.refusals import BLANK_LEVELS
from tbprev.counts import MISSING


def blank_level(name: str) -> str:
    return BLANK_LEVELS.get(name, MISSING)


def decode(plan: Plan, name: str, codes: pd.Series, blank: str | None) -> pd.Series:
    """The codes as categories, with nulls called `blank` if that is given."""
    levels = plan.periods if name == "period" else plan.levels[name]
    if blank is not None and blank not in levels:
        levels = [*levels, blank]
    filled = codes.to_numpy(dtype=np.int32, na_value=-1 if blank is None else levels.index(blank))
    text = pd.Categorical.from_codes(filled, pd.Index(levels, dtype="str"))
    return without_unused_levels(pd.Series(text, index=codes.index))


def decode_keys(plan: Plan, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return table.assign(**{key: decode(plan, key, table[key], blank_level(key)) for key in keys})
