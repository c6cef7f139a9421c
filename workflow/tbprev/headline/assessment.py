"""One outcome's posterior, as figures with a verdict for any group and period."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tbprev import priors
from tbprev.config.evidence import Programme
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, Counts, Group, Scope
from tbprev.headline import reasons, survey_records
from tbprev.headline.answer import LEAST_OWN_SHARE, WIDEST_RATIO, Answer, Verdict
from tbprev.headline.assays import TOO_MANY_FALSE, Assays
from tbprev.headline.doubts import Doubt, doubts_of, shifts
from tbprev.headline.evidence import Evidence, of_survey
from tbprev.headline.pooling import PooledCounts, pool_counts
from tbprev.headline.posterior import Calls, Posterior, fit_posterior, generator
from tbprev.headline.samples import separate_samples
from tbprev.headline.scope_draws import ScopeDraws
from tbprev.headline.signs import signs_in
from tbprev.headline.trend import RecentTrend, recent_trend
from tbprev.headline.updating import Update, update
from tbprev.stats.intervals import binomial_interval, median_and_ends
from tbprev.thresholds import DIRECT_SHARE, LEAST_TESTED

LEAST_RESPONSE = 0.6  # of the sampled; many patients can give no specimen
TESTED_LESS = 0.95  # the chance of a negative signal at which it is reported


_last: list["Assessment"] = []


def assess(counts: Counts, settings: HeadlineConfig) -> "Assessment":
    """The last one is kept, because the districts are fitted straight after the headline."""
    if not (_last and _last[0].counts is counts and _last[0].settings is settings):
        _last[:] = [_assess(counts, settings)]
    return _last[0]


def _assess(counts: Counts, settings: HeadlineConfig) -> "Assessment":
    if counts.steps and (counts.caveat or _known_through_first_step(counts, settings)):
        return InSteps(counts, settings)
    return BiasedTesting(counts, settings) if counts.caveat else Assessment(counts, settings)


def _known_through_first_step(counts: Counts, settings: HeadlineConfig) -> bool:
    """Or else a survey of `rr` could leave it below `mdr`, which is a part of it."""
    assert counts.steps
    everyone, informed = counts.scopes[0], settings.outcomes_with_evidence
    unmeasured = everyone.tested < DIRECT_SHARE * everyone.cases
    return unmeasured and counts.steps[0].outcome in informed and counts.outcome not in informed


class Assessment:
    def __init__(self, counts: Counts, settings: HeadlineConfig) -> None:
        self.counts, self.settings = counts, settings
        self.sufficient = counts.scopes[0].tested >= LEAST_TESTED
        self.has_model = self.sufficient and not counts.caveat

    def given(self, **changes: object) -> "Assessment":
        """With other surveys, or another sample that is not in the records: it needs no new fit."""
        other = type(self)(self.counts, self.settings.model_copy(update=changes))
        other.register = self.register
        return other

    @cached_property
    def assays(self) -> Assays:
        return Assays(self.counts, self.settings)

    @cached_property
    def _separated(self) -> tuple[PooledCounts, list[Evidence]]:
        return separate_samples(self.counts, pool_counts(self.counts), self.settings.random_sample)

    @cached_property
    def signal(self) -> priors.Normal:
        if self._separated[0].at_random:
            return priors.NO_SIGNAL
        usual = priors.SIGNAL if self.counts.outcome == "rr" else priors.OTHER_SIGNAL
        return priors.SIGNAL_BY_TESTING.get(self.settings.programme.testing, usual)

    @cached_property
    def register(self) -> Posterior:
        """From the routine results alone, taken at their word."""
        pooled = self._separated[0]
        calls = self.assays.calls(pooled)
        return fit_posterior(pooled, self.signal, self.settings.joint_trend, calls)

    @cached_property
    def evidence(self) -> list[Evidence]:
        surveys = [s for s in self.settings.surveys if s.use and s.outcome == self.counts.outcome]
        return [*(of_survey(survey, self.counts) for survey in surveys), *self._separated[1]]

    @cached_property
    def doubts(self) -> list[Doubt]:
        signs = signs_in(self.counts, self._separated[0], self.assays.differ)
        return doubts_of(self.settings.programme, signs)

    @cached_property
    def update(self) -> Update:
        design = survey_records.design_shift(self.counts)

        def moved(rng: np.random.Generator, draws: int) -> np.ndarray:
            unmeasured = self.register.pooled.unmeasured
            doubted = shifts(self.doubts, self.counts.outcome, unmeasured, rng, draws)
            return doubted + self.assays.shifts(rng, draws) + rng.normal(*design, draws)

        return update(self.register, self.counts, moved, self.evidence)

    @cached_property
    def posterior(self) -> Posterior:
        # What a changing mix of assays would call resistant is no fixed thing to estimate.
        after = self.update.after
        return replace(after, calls=Calls()) if self.assays.differ else after

    def draws(self, scopes: Sequence[Scope]) -> ScopeDraws:
        return ScopeDraws(self.posterior, self.counts, scopes)

    def shares(self, scopes: Sequence[Scope]) -> np.ndarray:
        """[scope, draw], like the next."""
        return self.draws(scopes).shares()

    def missed(self, scopes: Sequence[Scope]) -> np.ndarray:
        return self.draws(scopes).missed()

    @cached_property
    def own_share(self) -> float:
        """Of the prior's variance: what the register removed, and then the evidence."""
        if self._separated[0].at_random:
            return 1.0
        if not self.evidence:
            return self.register.own_share
        before, after = (
            np.log(ScopeDraws(posterior, self.counts, self.counts.scopes[:1]).shares()).var()
            for posterior in (self.update.before, self.update.after)
        )
        return 1 - (1 - self.register.own_share) * min(float(after / before), 1)

    @cached_property
    def warnings(self) -> list[str]:
        """The open doubts about the records, and any conflict with outside evidence."""
        found = [self.counts.caveat] if self.counts.caveat else []
        if self.sufficient:
            found += [doubt.message for doubt in self.doubts if doubt.is_open]
            found += [survey_records.WARNING] * (self.counts.survey is not None)
            found += [TOO_MANY_FALSE] * int(self.assays.scale < 1)
            found += [reasons.conflict(one.name, one.kind) for one in self.update.conflicts]
            sampled = self.counts.select(Group("sampled", "yes"), ALL)
            found += [reasons.FEW_RESPONDED] * (sampled.tested < LEAST_RESPONSE * sampled.cases)
        return list(dict.fromkeys([*found, *self._unused]))

    @property
    def _unused(self) -> list[str]:
        """Evidence that was given for this outcome, but that no fit takes in."""
        fitted = self.sufficient and not isinstance(self, InSteps)
        given = self.counts.outcome in self.settings.outcomes_with_evidence
        return [reasons.EVIDENCE_UNUSED] * (given and not fitted)

    @cached_property
    def trend(self) -> RecentTrend | None:
        years = [scope for scope in self.counts.recent_years if scope.tested >= LEAST_TESTED]
        return recent_trend(years, self.shares(years)) if len(years) > 1 else None

    def answers(self, scopes: Sequence[Scope]) -> list[Answer]:
        if not self.sufficient:
            none = Answer("insufficient", None, None, None, reasons.TOO_FEW, reasons.MORE_CASES)
            return [replace(none, period=s.period, warnings=list(self.warnings)) for s in scopes]
        figures = np.quantile(
            self.shares(scopes), [*median_and_ends(self.settings.confidence), 0.1, 0.9], axis=1
        )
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
        reason = reasons.sources(self.own_share, self.has_model and bool(self.evidence))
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
        self.has_model = False
        self.first = Assessment(counts.steps[0], settings)
        # Faults in who is found resistant leave the share among those found as it is.
        second = replace(counts.steps[1], signs={})
        self.second = Assessment(second, settings.model_copy(update={"programme": Programme()}))

    @cached_property
    def doubts(self) -> list[Doubt]:
        return self.first.doubts

    @cached_property
    def own_share(self) -> float:
        return self.first.own_share

    @cached_property
    def warnings(self) -> list[str]:
        return [*self.first.warnings, *self._unused]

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
        how = reasons.IN_STEPS if self.counts.caveat else reasons.THROUGH_FIRST_STEP
        return verdict, f"{how} {reason}", advice

    @staticmethod
    def _in(step: Assessment, scope: Scope, or_all: bool = True) -> Scope:
        """The same cases in one step's counts; all of the step's, where it has none of them."""
        found = step.counts.select(scope.of, scope.period)
        return found if found.cases or not or_all else step.counts.select(Group(), ALL)
