"""Every group and period is a case-weighted mean of the same draws, so the parts add up."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from tbprev import priors
from tbprev.counts import Counts, Scope
from tbprev.headline.posterior import Posterior, generator
from tbprev.stats.numbering import group_numbers, one_row_of_each


class ScopeDraws:
    """Results are [scope, draw], and shares are as the tests would call them."""

    def __init__(self, posterior: Posterior, counts: Counts, scopes: Sequence[Scope]) -> None:
        self.posterior, self.scopes, pooled = posterior, scopes, posterior.pooled
        rows = np.concatenate([scope.rows for scope in scopes])
        position = np.repeat(np.arange(len(scopes)), [len(scope.rows) for scope in scopes])
        cases, tested = (counts.cells[name].to_numpy()[rows] for name in ("cases", "tested"))
        testable, place = pooled.testable[rows], pooled.place[rows]
        # Summed first, or scipy would sort every row of the counts to find its repeats.
        entry, entries = group_numbers([position, place], len(rows))
        example = one_row_of_each(entry, entries)

        def by_cell(tally: np.ndarray) -> sparse.csr_array:
            where, shape = (position[example], place[example]), (len(scopes), pooled.cases.size)
            return sparse.csr_array((np.bincount(entry, tally, entries), where), shape)

        self.testable, self.untestable = by_cell(cases * testable), by_cell(cases * ~testable)
        self.untested = by_cell((cases - tested) * testable)
        self._never_tested = np.bincount(position, (cases - tested) * ~testable)[:, None]
        self._departures = self._of_pooled_regions()

    def shares(self) -> np.ndarray:
        testable = _mean(self.testable, self.posterior.called)
        weight = _total(self.testable) / _total(self.testable + self.untestable)
        return self._departed(weight * testable + (1 - weight) * self._among_untestable())

    def plain_shares(self, called: np.ndarray) -> np.ndarray:
        """The mean of any shares by cell, in which the untestable are like the others."""
        return _mean(self.testable + self.untestable, called)

    def missed(self) -> np.ndarray:
        """Resistant cases with no result: a binomial draw among the untested."""
        risk = self.risk(self.untested, self.posterior.selection.untested)
        never = self._departed(self._among_untestable())
        rng = generator("missed")
        numbers = np.rint([_total(self.untested), self._never_tested]).astype(np.int64)
        return rng.binomial(numbers, np.clip([risk, never], 0, 1)).sum(axis=0, dtype=float)

    def risk(self, cases: sparse.csr_array, offsets: np.ndarray | None = None) -> np.ndarray:
        """Among cases like their cells, or who differ by one of the `Selection`'s offsets."""
        posterior, used = self.posterior, np.unique(cases.indices)
        log_odds = posterior.log_odds[used]
        if offsets is not None:
            log_odds += offsets[used].take(posterior.candidate, axis=1)
        return self._departed(_mean(cases[:, used], posterior.calls.of(expit(log_odds), used)))

    def within_reach(self) -> sparse.csr_array:
        """Scopes by cells: the untested who could be tested, by the posterior's mean ceiling."""
        beyond = self.testable.multiply(1 - self.posterior.ceiling)
        # A group with nobody left to test still gets the risk that such a case would have.
        floor = 1e-9 * (self.testable + self.untestable)
        return sparse.csr_array((self.untested - beyond).maximum(floor))

    def _among_untestable(self) -> np.ndarray:
        share = _mean(self.untestable, self.posterior.called)
        differs = generator("untestable").normal(0, priors.UNTESTABLE.sd, share.shape[1:])
        return _shifted(share, differs)

    def _of_pooled_regions(self) -> dict[int, np.ndarray]:
        """A region too small for the model departs from its pool as far as its results warrant."""
        pooled, rng = self.posterior.pooled, generator("pooled regions")
        positivity = ((pooled.resistant + 0.01) / (pooled.tested + 1)).ravel()
        expected = (self.testable - self.untested) @ positivity
        prior, draws = priors.POOLED_REGION.sd**-2, len(self.posterior.candidate)
        return {
            i: np.log(rng.gamma(prior + scope.resistant, 1 / (prior + expected[i]), draws))
            for i, scope in enumerate(self.scopes)
            if scope.of.by == "region" and pooled.shares_region[scope.rows[0]]
        }

    def _departed(self, shares: np.ndarray) -> np.ndarray:
        for position, departure in self._departures.items():
            shares[position] = _shifted(shares[position], departure)
        return shares


def _total(cases: sparse.csr_array) -> np.ndarray:
    return cases.sum(axis=1)[:, None]


def _mean(cases: sparse.csr_array, by_cell: np.ndarray) -> np.ndarray:
    return cases @ by_cell / np.maximum(_total(cases), 1e-300)


def _shifted(share: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    return expit(logit(share.clip(0, 1)) + log_odds)
