"""The register's draws, moved by the doubts about it and reweighted by outside evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, expit, logit, softmax, xlog1py, xlogy

from tbprev.counts import ALL, Counts
from tbprev.headline.evidence import Evidence
from tbprev.headline.posterior import Posterior, generator, resample
from tbprev.headline.scope_draws import ScopeDraws

CONFLICT = 0.01  # the predictive chance of a result so far out, on its own side
NEAR_YEARS = 2
EFFECTIVE_DRAWS, MOST_BATCHES = 600, 10
MOST_RESISTANT = 1000  # in one piece of evidence: none is trusted to better than about 3%

Shifts = Callable[[np.random.Generator, int], np.ndarray]  # in log odds, by [cell, draw]


@dataclass(frozen=True, eq=False)
class Update:
    before: Posterior  # with the doubts, but no evidence
    after: Posterior
    conflicts: list[Evidence]


def update(
    register: Posterior, counts: Counts, shifts: Shifts, evidence: Sequence[Evidence]
) -> Update:
    def batch(number: int) -> Posterior:
        log_odds, candidate = (
            register.draw(number) if number else (register.log_odds, register.candidate)
        )
        shift = shifts(generator(f"doubts {number}"), len(candidate))
        return register.with_draws(log_odds + shift, candidate)

    before = after = batch(0)
    agreeing, conflicts, log_weights = [], [], np.zeros(len(before.candidate))
    # Each is judged by the register together with the newer evidence that agreed with it.
    for one in sorted(evidence, key=lambda one: -_time_of(one, before)):
        predicted = one.predicted(before, counts)
        if _conflicts(one, predicted, softmax(log_weights)):
            conflicts.append(one)
        else:
            agreeing.append(one)
            log_weights += _log_likelihood(one, predicted)
    if agreeing:
        after = _resampled(before, batch, agreeing, counts)
    for one in conflicts:
        after = _spanning_both(after, one, counts)
    return Update(before, after, conflicts)


def _tallies(evidence: Evidence) -> tuple[float, float]:
    """Resistant and susceptible."""
    scale = min(1, MOST_RESISTANT / max(evidence.resistant, 1))
    return scale * evidence.resistant, scale * (evidence.tested - evidence.resistant)


def _time_of(evidence: Evidence, posterior: Posterior) -> float:
    _, period, _ = np.unravel_index(
        posterior.pooled.place[evidence.scope.rows], posterior.pooled.cases.shape
    )
    return float(posterior.pooled.times[period].mean() + evidence.years_after)


def _log_likelihood(evidence: Evidence, predicted: np.ndarray) -> np.ndarray:
    resistant, susceptible = _tallies(evidence)
    return xlogy(resistant, predicted) + xlog1py(susceptible, -predicted)


def _conflicts(evidence: Evidence, predicted: np.ndarray, weights: np.ndarray) -> bool:
    resistant, susceptible = _tallies(evidence)
    below = betainc(resistant + 0.5, susceptible + 0.5, predicted) @ weights
    return bool(min(below, 1 - below) < CONFLICT)


def _resampled(
    kept: Posterior, batch: Callable[[int], Posterior], evidence: list[Evidence], counts: Counts
) -> Posterior:
    """Importance resampling, from as many batches of draws as it takes to carry the weight."""
    log_odds, candidate = kept.log_odds.copy(), kept.candidate.copy()
    rng, log_weights = generator("resampling"), np.empty(0)
    for number in range(MOST_BATCHES):
        proposal, own = batch(number) if number else kept, np.zeros(len(candidate))
        for one in evidence:
            own += _log_likelihood(one, one.predicted(proposal, counts))
        log_weights = np.concatenate([log_weights, own])
        weights = np.exp(log_weights - log_weights.max())
        slots = rng.random(len(own)) * weights.sum() <= weights[-len(own) :].sum()
        picks = resample(np.exp(own - own.max()), int(slots.sum()))
        log_odds[:, slots], candidate[slots] = (
            proposal.log_odds[:, picks],
            proposal.candidate[picks],
        )
        if weights.sum() ** 2 / (weights**2).sum() >= EFFECTIVE_DRAWS:
            break
    return kept.with_draws(log_odds, candidate)


def _spanning_both(posterior: Posterior, evidence: Evidence, counts: Counts) -> Posterior:
    """Either may be the one at fault, so the group's draws get the moments of an even mixture."""
    scope = evidence.scope
    rng = generator(f"conflict {evidence.name} {evidence.period} {scope.group}")
    whole = counts.select(scope.of, ALL)
    (own,) = ScopeDraws(posterior, counts, [scope]).shares()
    resistant, susceptible = _tallies(evidence)
    found = rng.beta(resistant + 0.5, susceptible + 0.5, len(own))
    # A sample of the untested speaks for their part of the cases only.
    part = 1 - (1 - evidence.from_all) * whole.tested / whole.cases
    excess = part * (found - np.median(evidence.predicted(posterior, counts)))
    own = logit(own)
    centre = expit(np.median(own))
    implied = logit((centre + excess).clip(centre / 10, 0.999))
    gap = implied.mean() - own.mean()
    added = gap**2 / 4 + max(implied.var() - own.var(), 0) / 2
    cells = np.isin(np.arange(len(posterior.log_odds)), posterior.pooled.place[whole.rows])
    # A year in which nearly all were tested is not overturned by what was found long before.
    years_away = (posterior.pooled.times - _time_of(evidence, posterior))[:, None]
    reach = np.maximum(posterior.pooled.unmeasured, np.exp(-((years_away / NEAR_YEARS) ** 2)))
    shift = np.outer(cells * reach.ravel(), rng.normal(gap / 2, np.sqrt(added), len(own)))
    return posterior.with_draws(posterior.log_odds + shift, posterior.candidate)
