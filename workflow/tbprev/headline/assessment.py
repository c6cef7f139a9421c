"""One outcome's posterior, as figures with a verdict for any group and period."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tbprev import priors
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, Counts, Group, Scope
from tbprev.headline import reasons
from tbprev.headline.answer import (
    DIRECT_SHARE,
    LEAST_OWN_SHARE,
    LEAST_TESTED,
    WIDEST_RATIO,
    Answer,
    Verdict,
)
from tbprev.headline.pooling import pool_counts
from tbprev.headline.posterior import Calls, Posterior, fit_posterior, generator
from tbprev.headline.scope_draws import ScopeDraws
from tbprev.headline.trend import RecentTrend, recent_trend
from tbprev.stats.intervals import binomial_interval

TESTED_LESS = 0.95  # the chance of a negative signal at which it is reported


def assess(counts: Counts, settings: HeadlineConfig) -> "Assessment":
    if counts.steps:
        return InSteps(counts, settings)
    return BiasedTesting(counts, settings) if counts.caveat else Assessment(counts, settings)


class Assessment:
    def __init__(self, counts: Counts, settings: HeadlineConfig) -> None:
        self.counts, self.settings = counts, settings
        self.sufficient = counts.scopes[0].tested >= LEAST_TESTED
        self.has_model = self.sufficient and not counts.caveat and not counts.steps
        self.signal = priors.SIGNAL if counts.outcome == "rr" else priors.OTHER_SIGNAL

    @cached_property
    def posterior(self) -> Posterior:
        accuracy = self.settings.test_accuracy.get(self.counts.outcome)
        calls = Calls()
        if accuracy:
            calls = Calls(1 - accuracy.specificity.value, accuracy.sensitivity.value)
        pooled = pool_counts(self.counts)
        return fit_posterior(pooled, self.signal, self.settings.joint_trend, calls)

    def draws(self, scopes: Sequence[Scope]) -> ScopeDraws:
        return ScopeDraws(self.posterior, self.counts, scopes)

    def shares(self, scopes: Sequence[Scope]) -> np.ndarray:
        """[scope, draw], like the next."""
        return self.draws(scopes).shares()

    def missed(self, scopes: Sequence[Scope]) -> np.ndarray:
        return self.draws(scopes).missed()

    @cached_property
    def own_share(self) -> float:
        return self.posterior.own_share

    @cached_property
    def warnings(self) -> list[str]:
        """The doubts about the records that are open."""
        return [self.counts.caveat] if self.counts.caveat and not self.counts.steps else []

    @cached_property
    def trend(self) -> RecentTrend | None:
        years = [scope for scope in self.counts.recent_years if scope.tested >= LEAST_TESTED]
        return recent_trend(years, self.shares(years)) if len(years) > 1 else None

    def answers(self, scopes: Sequence[Scope]) -> list[Answer]:
        if not self.sufficient:
            none = Answer("insufficient", None, None, None, reasons.TOO_FEW, reasons.MORE_CASES)
            return [replace(none, period=scope.period) for scope in scopes]
        tail = (1 - self.settings.confidence) / 2
        figures = np.quantile(self.shares(scopes), [0.5, tail, 1 - tail, 0.1, 0.9], axis=1)
        return [
            self._answer(s, *found) for s, found in zip(scopes, figures.T.tolist(), strict=True)
        ]

    def _answer(
        self, scope: Scope, central: float, lower: float, upper: float, *inner: float
    ) -> Answer:
        verdict, reason, advice = self.grade(scope, upper <= WIDEST_RATIO * lower)
        return Answer(
            *(verdict, None if verdict == "range" else central, lower, upper, reason, advice),
            *(central, inner[0], inner[1], scope.period, list(self.warnings)),
        )

    def grade(self, scope: Scope, narrow: bool) -> tuple[Verdict, str, str]:
        """The verdict, its reason, and the advice."""
        if scope.tested < LEAST_TESTED:
            return "range", reasons.BORROWED, reasons.MORE_CASES
        if scope.tested >= DIRECT_SHARE * scope.cases:
            return "direct", reasons.DIRECT, ""
        reason = reasons.sources(self.own_share)
        if self.own_share < LEAST_OWN_SHARE:
            return "range", reason, reasons.SAMPLE_OR_ALL
        if self.warnings or not narrow:
            obstacle = reasons.IN_DOUBT if self.warnings else reasons.TOO_WIDE
            return "range", f"{reason} {obstacle}", reasons.SAMPLE_OR_ALL
        return "modelled", f"{reason} {self._selection}", ""

    @cached_property
    def _selection(self) -> str:
        posterior = self.posterior
        times = np.median(posterior.times_as_likely[posterior.candidate])
        tested_less = np.mean(posterior.strengths[posterior.candidate] < 0) > TESTED_LESS
        return reasons.selection(float(times), bool(tested_less))


class BiasedTesting(Assessment):
    """One drug is tested according to another's result (reflex testing), and nothing mends it.

    The untested may then all be resistant, or none of them.
    """

    def _answer(
        self, scope: Scope, central: float, lower: float, upper: float, *inner: float
    ) -> Answer:
        ends = [scope.resistant, scope.resistant + scope.cases - scope.tested]
        limits: list[float] = []
        for level, own in ((self.settings.confidence, (lower, upper)), (0.8, inner)):
            low, high = binomial_interval(ends, scope.cases, level)
            limits += [min(float(low[0]), own[0]), max(float(high[1]), own[1])]
        return super()._answer(scope, central, *limits)

    def missed(self, scopes: Sequence[Scope]) -> np.ndarray:
        """Enough of the draws are none, and enough all, to be the ends of any interval."""
        missed = np.sort(super().missed(scopes))
        third = missed.shape[1] // 3
        missed[:, :third], missed[:, -third:] = 0, [[s.cases - s.tested] for s in scopes]
        return missed

    def grade(self, scope: Scope, narrow: bool) -> tuple[Verdict, str, str]:
        return "range", f"{self.counts.caveat} {reasons.BIASED_TESTING}", reasons.EVERY_DRUG


class InSteps(Assessment):
    """The share resistant to the first drug, times the share of those resistant to the second."""

    def __init__(self, counts: Counts, settings: HeadlineConfig) -> None:
        super().__init__(counts, settings)
        assert counts.steps
        self.first, self.second = (Assessment(step, settings) for step in counts.steps)

    @cached_property
    def own_share(self) -> float:
        return self.first.own_share

    @cached_property
    def warnings(self) -> list[str]:
        return self.first.warnings

    def shares(self, scopes: Sequence[Scope]) -> np.ndarray:
        first, rng = (
            self.first.shares([self._in(self.first, s) for s in scopes]),
            generator("steps"),
        )
        if not self.second.counts.cells["tested"].any():
            return first * rng.random(first.shape[1])
        second = self.second.shares([self._in(self.second, scope) for scope in scopes])
        return first * second[:, rng.integers(second.shape[1], size=first.shape[1])]

    def missed(self, scopes: Sequence[Scope]) -> np.ndarray:
        cases, tested, found = np.array([[s.cases, s.tested, s.resistant] for s in scopes]).T[
            ..., None
        ]
        return np.clip(self.shares(scopes) * cases - found, 0, cases - tested)

    def grade(self, scope: Scope, narrow: bool) -> tuple[Verdict, str, str]:
        verdict, reason, advice = self.first.grade(self._in(self.first, scope), narrow)
        if verdict != "range" and self._in(self.second, scope, or_all=False).tested < LEAST_TESTED:
            verdict, reason, advice = "range", reasons.FEW_IN_SECOND_STEP, reasons.SECOND_STEP
        return verdict, f"{reasons.IN_STEPS} {reason}", advice

    @staticmethod
    def _in(step: Assessment, scope: Scope, or_all: bool = True) -> Scope:
        """The same cases in one step's counts; all of the step's, where it has none of them."""
        found = step.counts.select(scope.of, scope.period)
        return found if found.cases or not or_all else step.counts.select(Group(), ALL)
