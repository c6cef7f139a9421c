"""Outcomes and drugs count the same patients in different ways, so their differences are counts.

If 21 cases resist rifampicin and 19 are multidrug-resistant, 2 are the one and not the other.
"""

import numpy as np

from tbprev.report.disclosure.partitions import (
    CASES,
    EVERYTHING,
    NOTHING,
    TESTED,
    depth_alone,
    is_small,
    revealed_by,
)

Tallies = dict[str, np.ndarray]
# No case is positive for both, so the difference of their positives is not a count.
APART = {"hr": ("rr", "mdr"), "mdr": ("hr",)}


def outcome_depths(outcomes: Tallies, below: int) -> dict[str, int]:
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


def drug_depth(
    drug: str, tallies: np.ndarray, outcomes: Tallies, depths: dict[str, int], below: int
) -> int:
    depth = depth_beside(tallies, outcomes, depths, below)
    if drug != "isoniazid" or not {"rr", "mdr", "hr"} <= depths.keys():
        return depth
    # Isoniazid resistance is mdr, plus hr, plus that with no rifampicin result.
    rr, mdr, hr = outcomes["rr"], outcomes["mdr"], outcomes["hr"]
    only_isoniazid = tallies - mdr - np.array([0, 0, hr[2]])
    unseen = np.array([rr[0] - rr[1], *only_isoniazid[1:]])
    return min(depth, depths["mdr"], depths["hr"], int(depth_alone(unseen, below)))


def depth_beside(
    tallies: np.ndarray,
    outcomes: Tallies,
    depths: dict[str, int],
    below: int,
    apart: tuple[str, ...] = (),
) -> int:
    """How much can be shown beside the outcomes already settled in `depths`."""
    depth = int(depth_alone(tallies, below))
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
