"""A design matrix with one dummy for each of many groups, which it never spells out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from tbprev.stats.grouping import indicators


@dataclass(frozen=True, eq=False)
class Design:
    """The coefficients are the common columns', then the groups'."""

    common: np.ndarray  # [cell, column]; the first is the intercept
    group: np.ndarray  # by cell

    @cached_property
    def members(self) -> sparse.csr_array:
        return indicators(self.group, self.group.max() + 1).T.tocsr()

    @property
    def size(self) -> int:
        return self.common.shape[1] + self.members.shape[0]

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        columns = self.common.shape[1]
        return self.common @ coefficients[:columns] + coefficients[columns:][self.group]

    def sums(self, values: np.ndarray) -> np.ndarray:
        """The transposed design times values that have one row a cell."""
        return np.concatenate([self.common.T @ values, self.members @ values])

    def gram(self, weights: np.ndarray) -> np.ndarray:
        """The weighted sums of products of the columns."""
        columns = self.common.shape[1]
        gram = np.diag(np.concatenate([np.zeros(columns), self.members @ weights]))
        gram[:, :columns] = self.sums(self.common * weights[:, None])
        gram[:columns, columns:] = gram[columns:, :columns].T
        return gram

    def dense(self) -> np.ndarray:
        return np.hstack([self.common, self.members.T.toarray()])
