"""The one rule of disclosure control, for groups that are separate parts of a published whole.

A group has three tallies, each within the last: cases, tested, resistant. Its *depth* is how many
of them are shown, from 0 to 3. Showing `tested` shows the untested too, and showing `resistant`
shows the susceptible, so those complements must not be small either.

Subtracting the shown groups from the whole gives the sum of the hidden ones, and nothing more.
Groups are hidden until that pool is too large to be any one small count.
"""

from typing import Any

import numpy as np

NOTHING, CASES, TESTED, EVERYTHING = range(4)


def is_small(count: np.ndarray | float, below: int) -> np.ndarray:
    return (np.abs(count) > 0) & (np.abs(count) < below)


def has_small_result(tested: Any, resistant: Any, below: int) -> np.ndarray:
    """Whether the resistant, or the susceptible, are a small count."""
    return is_small(resistant, below) | is_small(tested - resistant, below)


def revealed_by(tallies: np.ndarray, depth: int) -> np.ndarray:
    """What the tally at this depth adds to what is known: itself and its complement."""
    tally = tallies[..., depth - 1]
    complement = tallies[..., depth - 2] - tally if depth > CASES else tally
    return np.stack([tally, complement], axis=-1)


def primary_depth(tallies: np.ndarray, below: int) -> np.ndarray:
    """How much of each group could be shown if nothing else were: primary suppression."""
    depths = np.full(tallies.shape[:-1], EVERYTHING)
    for depth in (EVERYTHING, TESTED, CASES):
        small = is_small(revealed_by(tallies, depth), below).any(axis=-1)
        depths = np.where(small, depth - 1, depths)
    return depths


def protect(
    groups: np.ndarray,
    whole: np.ndarray,
    below: int,
    at_most: np.ndarray | int = EVERYTHING,
    fewest_cases: np.ndarray | int = 1,
) -> np.ndarray:
    """The depth of each group. Cases of the whole that are in no group count as a hidden one.

    Pass the whole's own depth as `at_most`: the parts of a hidden total would add up to it.
    `fewest_cases` is what a reader knows of each group anyway: a year has a case for each period.
    """
    depths = np.minimum(primary_depth(groups, below), at_most)
    rest = whole - groups.sum(axis=0)
    for depth in (CASES, TESTED, EVERYTHING):
        counts = revealed_by(np.vstack([groups, rest]), depth)
        fewest = np.ones(len(counts), int)
        fewest[:-1] = fewest_cases if depth == CASES else 1
        while (depths >= depth).any():
            hidden = np.append(depths < depth, True)
            exposed = is_exposed(counts[hidden], fewest[hidden], below)
            if not exposed.any():
                break
            cover = np.where(hidden, 0, counts[:, exposed.argmax()])[:-1]
            if cover.any():
                depths[np.where(cover > 0, cover, np.inf).argmin()] = depth - 1
            else:
                depths = np.minimum(depths, depth - 1)
    return depths


def is_exposed(hidden: np.ndarray, fewest: np.ndarray, below: int) -> np.ndarray:
    """Whether each pool is small, or so thin that every count in it must be the fewest possible."""
    pool = hidden.sum(axis=0)
    return is_small(pool, below) | ((pool > 0) & (pool == fewest @ (hidden > 0)) & (below > 1))
