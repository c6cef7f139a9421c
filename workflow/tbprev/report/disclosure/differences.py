"""Counts that appear when one published figure is taken from another: of another outcome in this
report, or of the same outcome in an earlier one. Arrays have an entry for each scope.
"""

from dataclasses import dataclass

import numpy as np

from tbprev.report.disclosure.partitions import is_small


@dataclass(frozen=True, eq=False)
class Difference:
    """Showing a scope to `depth` gives its count away, wherever the other side is `known`."""

    counts: np.ndarray
    depth: int
    known: np.ndarray

    def hide_small(self, depths: np.ndarray, below: int) -> None:
        small = self.known & is_small(self.counts, below)
        depths[small] = np.minimum(depths[small], self.depth - 1)

    def cover(
        self, depths: np.ndarray, whole: int, parts: np.ndarray, tallies: np.ndarray, below: int
    ) -> None:
        """Hides parts until what the whole leaves for the hidden ones is no small count."""
        if not self.known[whole] or depths[whole] < self.depth:
            return
        self._join_pools(depths, whole, parts, tallies[:, self.depth - 1], below)
        shown = parts[self.known[parts] & (depths[parts] >= self.depth) & (self.counts[parts] != 0)]
        pool = self.counts[whole] - self.counts[shown].sum()
        for part in shown[np.argsort(np.abs(self.counts[shown]), kind="stable")]:
            if not is_small(pool, below):
                return
            depths[part] = self.depth - 1
            pool += self.counts[part]

    def _join_pools(
        self, depths: np.ndarray, whole: int, parts: np.ndarray, tally: np.ndarray, below: int
    ) -> None:
        """Each side tells the sum of its hidden parts. Unless some part is hidden on both sides,
        either sum can be compared with the other side, which shows all of those parts.
        """
        there, here = ~self.known[parts], depths[parts] < self.depth
        if tally[whole] > tally[parts[~(there & here)]].sum():
            return
        pools = np.array([self.counts[parts[hidden]].sum() for hidden in (there, here)])
        candidates = parts[there & (tally[parts] > 0)]
        if is_small(pools, below).any() and len(candidates):
            depths[candidates[tally[candidates].argmin()]] = self.depth - 1
