"""Protection against the earlier reports of the same results folder.

Only counts of resistant cases are protected. Late notifications move most periods by a few cases,
so protecting those too would leave little of any second report.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tbprev.counts import ALL, TALLIES
from tbprev.report.disclosure.cells import tallies_of
from tbprev.report.disclosure.differences import Difference
from tbprev.report.disclosure.partitions import EVERYTHING

KEYS = ["by", "name"]
SHOWN = ["outcome", *KEYS, *TALLIES, "depth", "hide_below"]


def aligned(other: pd.DataFrame, scopes: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Another table's tallies and depth for each scope. A scope that it lacks had no case."""
    found = other.set_index(KEYS).reindex(pd.MultiIndex.from_frame(scopes[KEYS]))
    return tallies_of(found[TALLIES].fillna(0)), found["depth"].fillna(EVERYTHING).to_numpy(int)


@dataclass(frozen=True, eq=False)
class Revisions:
    """What earlier reports ask of one outcome's scopes.

    at_most: a count that was hidden, and has not changed, may be covering another.
    repeated: the number resistant has been published, so showing it again adds nothing.
    """

    differences: list[Difference]
    at_most: np.ndarray
    repeated: np.ndarray

    @classmethod
    def of(cls, scopes: pd.DataFrame, earlier: Sequence[pd.DataFrame], below: int) -> "Revisions":
        """`earlier` holds each report's `SHOWN`."""
        now = tallies_of(scopes)
        found = cls([], np.full(len(now), EVERYTHING), np.zeros(len(now), bool))
        for report in _of_outcome(scopes, earlier):
            then, depths = aligned(report, scopes)
            published = scopes["by"].isin(report["by"]).to_numpy()
            known = published & (depths == EVERYTHING)
            moved = now - then
            found.differences.append(Difference(moved[:, -1], EVERYTHING, known))
            found.repeated[known & (moved[:, -1] == 0)] = True
            if report["hide_below"].iloc[0] <= below:
                first_hidden = moved[np.arange(len(now)), depths.clip(max=EVERYTHING - 1)]
                same = (first_hidden == 0) & (scopes["by"] != ALL).to_numpy()
                found.at_most[same] = np.minimum(found.at_most, depths)[same]
        return found

    def limit(self, depths: np.ndarray, below: int) -> np.ndarray:
        """How much of each scope could be shown, but for its whole and its neighbours."""
        depths = np.minimum(depths, self.at_most)
        for difference in self.differences:
            difference.hide_small(depths, below)
        return depths


def _of_outcome(scopes: pd.DataFrame, earlier: Sequence[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    for report in earlier:
        if len(own := report[report["outcome"] == scopes["outcome"].iloc[0]]):
            yield own
