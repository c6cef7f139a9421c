"""Outcomes and drugs count the same patients in different ways, so their differences are counts.

If 21 cases resist rifampicin and 19 are multidrug-resistant, 2 are the one and not the other.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tbprev.counts import ALL
from tbprev.report.disclosure.cells import tallies_of
from tbprev.report.disclosure.differences import Difference
from tbprev.report.disclosure.earlier import aligned
from tbprev.report.disclosure.partitions import (
    CASES,
    EVERYTHING,
    NOTHING,
    TESTED,
    is_small,
    primary_depth,
    revealed_by,
)

OutcomeTotals = dict[str, np.ndarray]
# No case is positive for both, so the difference of their positives is not a count.
APART = {"hr": ("rr", "mdr"), "mdr": ("hr",)}


def outcome_depths(outcomes: OutcomeTotals, below: int) -> dict[str, int]:
    """The depth of each outcome's totals. The first leads, and no other ever costs it a count."""
    depths: dict[str, int] = {}
    for name, tallies in outcomes.items():
        depths[name] = depth_beside(tallies, outcomes, depths, below, APART.get(name, ()))
        if name in ("mdr", "hr") and {"rr", "mdr", "hr"} <= depths.keys():
            rr, mdr, hr = outcomes["rr"], outcomes["mdr"], outcomes["hr"]
            # Those tested for both drugs, or for rifampicin, who have neither outcome.
            neither = np.array([mdr[1] - mdr[2] - hr[2], rr[1] - rr[2] - hr[2]])
            if is_small(neither, below).any():
                depths[name] = min(depths[name], TESTED)
    return depths


def limit(scopes: pd.DataFrame, settled: dict[str, pd.DataFrame]) -> np.ndarray:
    """The most of each scope that the outcomes already settled leave to show."""
    depths = np.full(len(scopes), EVERYTHING)
    for position, other in enumerate(settled.values()):
        _, shown = aligned(other, scopes)
        if _whole(other)["resistant"] == _whole(scopes)["cases"] != _whole(other)["cases"]:
            depths[shown < EVERYTHING] = NOTHING  # its cases are the other's hidden positives
        # Outcomes share their cases and often their tests; and the lead's positives bound theirs.
        depths = np.where((shown < TESTED) | (position == 0), np.minimum(depths, shown), depths)
    return depths


def differences(scopes: pd.DataFrame, settled: dict[str, pd.DataFrame]) -> Iterator[Difference]:
    """What one outcome's scopes would give, beside those of the outcomes already settled."""
    name, own = scopes["outcome"].iloc[0], tallies_of(scopes)
    others = {
        key: aligned(other, scopes)
        for key, other in settled.items()
        if _whole(other)["cases"] == _whole(scopes)["cases"]
    }
    for key, (tallies, depths) in others.items():
        for step in (TESTED,) if key in APART.get(name, ()) else (TESTED, EVERYTHING):
            for counts in revealed_by(own - tallies, step).T:
                yield Difference(counts, step, depths >= step)
    every = others | {name: (own, np.full(len(own), EVERYTHING))}
    for key in ("rr", "mdr"):
        if name in (key, "hr") and {key, "hr"} <= every.keys():
            (one, one_depths), (hr, hr_depths) = every[key], every["hr"]
            known = np.minimum(one_depths, hr_depths) == EVERYTHING
            yield Difference(one[:, 1] - one[:, 2] - hr[:, 2], EVERYTHING, known)  # with neither


def _whole(scopes: pd.DataFrame) -> pd.Series:
    return scopes[scopes["by"] == ALL].iloc[0]


def drug_depth(
    drug: str, tallies: np.ndarray, outcomes: OutcomeTotals, depths: dict[str, int], below: int
) -> int:
    depth = depth_beside(tallies, outcomes, depths, below)
    if drug != "isoniazid" or not {"rr", "mdr", "hr"} <= depths.keys():
        return depth
    # Isoniazid resistance is mdr, plus hr, plus that with no rifampicin result.
    rr, mdr, hr = outcomes["rr"], outcomes["mdr"], outcomes["hr"]
    only_isoniazid = tallies - mdr - np.array([0, 0, hr[2]])
    unseen = np.array([rr[0] - rr[1], *only_isoniazid[1:]])
    return min(depth, depths["mdr"], depths["hr"], int(primary_depth(unseen, below)))


def depth_beside(
    tallies: np.ndarray,
    outcomes: OutcomeTotals,
    depths: dict[str, int],
    below: int,
    apart: tuple[str, ...] = (),
) -> int:
    """How much can be shown beside the outcomes already settled in `depths`."""
    depth = int(primary_depth(tallies, below))
    for position, (name, other_depth) in enumerate(depths.items()):
        other = outcomes[name]
        if other_depth < EVERYTHING and tallies[0] == other[2] and tallies[0] != other[0]:
            return NOTHING  # its cases are the other's hidden positives
        if position == 0:
            depth = min(depth, other_depth)
        for step in (CASES, TESTED) if name in apart else (CASES, TESTED, EVERYTHING):
            gaps = revealed_by(tallies - other, step)
            if step <= other_depth and is_small(gaps, below).any():
                depth = min(depth, step - 1)
    return depth
