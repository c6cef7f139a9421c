"""Turning depths into published cells, and rounding that keeps a share from being a count."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from tbprev.counts import TALLIES
from tbprev.report import ladders
from tbprev.report.disclosure.partitions import EVERYTHING, TESTED
from tbprev.report.published import HIDDEN, is_number
from tbprev.thresholds import LEAST_TESTED

INTERVAL = ["estimate", "lower", "upper"]
STEPS = ladders.rungs(ladders.THREE, range(-2, 0))


def tallies_of(table: pd.DataFrame) -> np.ndarray:
    return table[TALLIES].to_numpy(dtype=np.int64)


def hide(table: pd.DataFrame, columns: Iterable[str], where: object) -> pd.DataFrame:
    """The table with the word `hidden` in those columns and rows. Blanks stay blank."""
    rows = np.broadcast_to(np.asarray(where, dtype=bool), len(table))
    return table.assign(
        **{
            name: table[name].astype(object).mask(rows & table[name].notna(), HIDDEN)
            for name in columns
        }
    )


def with_tallies(table: pd.DataFrame, depths: np.ndarray) -> pd.DataFrame:
    """The tallies to each row's depth, with the shares that follow from those shown."""
    cases, tested, resistant = (table[name].astype(float) for name in TALLIES)
    table = table.assign(
        testing_share=tested / cases,
        positivity=resistant / tested,
        few_tested=tested < LEAST_TESTED,
    )
    for position, name in enumerate(TALLIES):
        table = hide(table, [name], depths <= position)
    # A blank share would tell that a hidden count is zero.
    for name, depth in (("testing_share", TESTED), ("positivity", EVERYTHING)):
        table[name] = table[name].astype(object).mask(depths < depth, HIDDEN)
    return table


def as_printed(share: float) -> float:
    """No more digits than the page prints, so that the workbook and figures tell no more."""
    return round(share, 3 if abs(share) >= 0.01 else 4)


def rounded(table: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    return table.assign(**{name: table[name].astype(float).map(as_printed) for name in columns})


def blurred(share: float, among: float, below: int) -> float | str:
    """A share of `among` people, rounded up to a step that spans at least `below` of them."""
    step = next((step for step in STEPS if step * among >= below), None)
    return HIDDEN if step is None else round(math.ceil(round(share / step, 9)) * step, 3)


def about(
    count: float, below: int, towards: Callable[[float], int] = round, digits: int = 3
) -> float | str:
    """A modelled count, to a few digits and to a multiple of the smallest count shown.

    The end of an interval is rounded outwards, so a small one need not be hidden.
    """
    if not is_number(count) or math.isinf(count):
        return math.nan
    if towards is round and 0.5 <= abs(count) < below:
        return HIDDEN
    step = max(below, 10 ** max(len(str(int(abs(count)))) - digits, 0))
    return towards(count / step) * step


def two_significant(table: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    return table.assign(**{name: table[name].map(lambda x: float(f"{x:.2g}")) for name in columns})
