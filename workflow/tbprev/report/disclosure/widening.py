"""The first screen's answers for groups whose counts are hidden.

An exact interval gives its count back. So it is stretched to what it would be for any count that
the hidden cell could hold, given the published ones, and no longer says which it does hold.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from tbprev.counts import ALL
from tbprev.report import ladders
from tbprev.report.disclosure.partitions import EVERYTHING, TESTED
from tbprev.thresholds import LEAST_TESTED

# A single figure is kept while the doubt about its count is at most this share of the count.
NEAR_ENOUGH = 0.1
VERY_WIDE = 4
_ROUND_SHARES = ladders.rungs(ladders.THREE, range(-3, 0))

Answer = tuple[float, float, float]


def whole_or_leading_history(scopes: pd.DataFrame, lead: str) -> pd.Series:
    return (scopes["by"] == ALL) | ((scopes["by"] == "history") & (scopes["outcome"] == lead))


def widened_answers(scopes: pd.DataFrame, lead: str, below: int) -> Iterator[tuple[Any, Answer]]:
    """By row label: the estimate, lower and upper end of overall and history groups."""
    withheld = scopes[(scopes["depth"] < EVERYTHING) & whole_or_leading_history(scopes, lead)]
    for _, groups in withheld.groupby(["outcome", "by"]):
        bands = _bands(groups["resistant"].tolist(), below)
        for row, (fewest, most) in zip(groups.itertuples(), bands, strict=True):
            # With no doubt to add, the answer would tell a count that covers a small one.
            if fewest == most and (row.outcome != lead or row.depth == TESTED):
                continue
            susceptible = row.tested - row.resistant
            if (
                row.tested >= LEAST_TESTED
                and susceptible >= 2 * below
                and not math.isnan(row.upper)
            ):
                yield row.Index, _stretched(row, fewest, min(most, row.tested))


def _bands(counts: list[int], below: int) -> list[tuple[int, int]]:
    """The fewest and most that each hidden count is said to be, however the small ones fall.

    Subtraction tells how many a large group and the small ones have together. Where that leaves
    open which group is the large one, they all get the same band.
    """
    small = [count for count in counts if count < below]
    slack = (below - 1) * len(small)
    together = [count + sum(small) for count in counts if count >= below]
    if not together:
        return [(0, max(sum(small), below - 1))] * len(counts)
    shared = max([below - 1, *(most for most in together if most - slack < below)])
    mosts = [count + sum(small) if count >= below else 0 for count in counts]
    return [(most - slack, most) if most - slack >= below else (0, shared) for most in mosts]


def _stretched(row: Any, fewest: int, most: int) -> Answer:
    from tbprev.stats.intervals import binomial_interval

    lowers, uppers = binomial_interval([row.resistant, fewest, most], row.tested, 0.95)
    if not fewest:
        # A posterior follows a small count too loosely to be scaled, so the limit is that of the
        # largest count that it could be, doubled until it holds the exact one.
        doublings = max(math.ceil(math.log2(row.upper / uppers[2])), 0)
        return math.nan, math.nan, min(_round_share(uppers[2] * 2**doublings, math.ceil), 1)
    upper = min(_round_share(row.upper * uppers[2] / uppers[0], math.ceil), 1)
    lower = _round_share(row.lower * lowers[1] / lowers[0], math.floor)
    if row.upper > VERY_WIDE * row.lower:  # Its long tail moves with the count more than is undone.
        lower = max((rung for rung in _ROUND_SHARES if rung <= lower), default=0)
    if math.isnan(row.estimate) or most - fewest > NEAR_ENOUGH * most:
        return math.nan, lower, upper
    estimate = _round_share(row.estimate * (fewest + most) / 2 / row.resistant, round)
    return estimate or math.nan, lower, upper  # 0 would say that no case is resistant


def _round_share(share: float, towards: Callable[[float], int]) -> float:
    """To a whole percent from 10%, and to a tenth of one below that."""
    scale = 100 if share >= 0.1 else 1000
    return towards(round(share * scale, 9)) / scale
