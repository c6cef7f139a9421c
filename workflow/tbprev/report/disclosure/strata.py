"""The table of stratum corrections. Each row leaves out the cases that lack one of its factors,
so the difference between two rows is a count of patients."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from tbprev.counts import ALL, TALLIES
from tbprev.report.disclosure.answers import gives_history_back
from tbprev.report.disclosure.cells import (
    INTERVAL,
    about,
    blurred,
    hide,
    rounded,
    tallies_of,
    with_tallies,
)
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING, TESTED, primary_depth
from tbprev.report.published import HIDDEN

MODELLED = ["resistant_untested", "resistant_all"]

Factors = frozenset[str]


def strata_rows(rows: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    below, tallies = exact.below, tallies_of(rows)
    whole = tallies_of(exact.branch(ALL))[0]
    alone = np.minimum(primary_depth(tallies, below), exact.depth())
    depths = np.minimum(alone, _depths_together(rows, whole, below))

    table = rounded(rows[["factors", "preferred", "flagged", *TALLIES, *INTERVAL]], INTERVAL)
    table = hide(table.assign(untested=rows["untested"]), ["untested"], depths < TESTED)
    for name in [*MODELLED, "borrowed_cases"]:
        table[name] = pd.Series([about(float(n), below) for n in rows[name]], dtype=object)
    table["missing_share"] = pd.Series(
        [blurred(share, whole[0], below) for share in rows["missing_share"]], dtype=object
    )
    solvable = np.array([gives_history_back(exact, factors) for factors in rows["factors"]])
    table = hide(table, INTERVAL, (alone < EVERYTHING) | solvable)
    table.loc[(depths < EVERYTHING) | solvable, MODELLED] = HIDDEN
    return with_tallies(table, depths)


def _depths_together(rows: pd.DataFrame, whole: np.ndarray, below: int) -> np.ndarray:
    """Rows take their turn, the preferred one first, and give way to those already shown."""
    sets = [frozenset(name.split(" + ")) - {"none"} for name in rows["factors"]]
    lost: dict[Factors, np.ndarray] = {frozenset(): 0 * whole}
    lost.update(zip(sets, whole - tallies_of(rows), strict=True))
    depths: dict[Factors, int] = {frozenset(): EVERYTHING}
    for position in np.argsort(~rows["preferred"].to_numpy(bool), kind="stable"):
        own, depth = sets[position], EVERYTHING
        for others, gap in _gaps(own, list(depths), lost):
            allowed = int(primary_depth(gap, below))
            if allowed < min((depths[other] for other in others), default=math.inf):
                depth = min(depth, allowed)
        depths[own] = depth
    return np.array([depths[factors] for factors in sets])


def _gaps(
    own: Factors, shown: list[Factors], lost: dict[Factors, np.ndarray]
) -> Iterator[tuple[list[Factors], np.ndarray]]:
    """The counts that this row would give with others: a difference, or an overlap of two."""
    for other in shown:
        if (lost[own] <= lost[other]).all() or (lost[other] <= lost[own]).all():
            yield [other], lost[own] - lost[other]
    for pair in combinations(shown, 2):
        one, two, both = sorted([own, *pair], key=len)
        if one | two == both:
            shared = lost[one & two] if one & two in shown else 0
            yield list(pair), lost[one] + lost[two] - lost[both] - shared
