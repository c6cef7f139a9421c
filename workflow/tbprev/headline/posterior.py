"""One posterior for every cell's share resistant.

A candidate is one shape at one signal strength β. It fixes how far the tested exceed all cases,
which enters the mixed model of the results as an offset. Candidates and the national variances
are mixed by their evidence, all from one quadratic approximation of the likelihood.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np
from scipy.special import expit, logit, softmax

from tbprev import priors
from tbprev.config.estimation import Trend
from tbprev.headline.mechanisms import Selection, Spending, selection, spending
from tbprev.headline.pooling import PooledCounts
from tbprev.headline.positivity_model import COARSE, RECORDED_ONLY, positivity_design
from tbprev.headline.shape_weights import shape_weights
from tbprev.headline.testing_model import fit_testing
from tbprev.stats.interpolation import cubic_weights
from tbprev.stats.mixed_model import Design, LinearModel, MixedFit, fit_binomial

MOST_DRAWS, FEWEST_DRAWS = 4000, 1000
MOST_CELL_DRAWS = 1_200_000  # time and memory go with cells times draws
STRENGTHS = np.arange(-12, 33) / 10
# The selection is smooth in β, and most of a fit's time would go on solving for it at every one.
SOLVED = np.r_[: len(STRENGTHS) : 3, len(STRENGTHS) - 1]  # zero among them
_BETWEEN = cubic_weights(STRENGTHS[SOLVED], STRENGTHS)
SHAPES = list(priors.SHAPES)
REFITS = 2  # at the posterior's mean offset


def generator(purpose: str) -> np.random.Generator:
    """Seeded, so that the same counts always give the same figures."""
    return np.random.default_rng(zlib.crc32(purpose.encode()))


@dataclass(frozen=True, eq=False)
class Calls:
    """How tests err, by cell or for all."""

    false_positive: np.ndarray | float = 0.0
    sensitivity: np.ndarray | float = 1.0

    @property
    def never_err(self) -> bool:
        return not np.any(self.false_positive) and bool(np.all(self.sensitivity == 1))

    def of(self, true_share: np.ndarray, cells: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The share called resistant, from true shares whose first axis is those cells."""
        if self.never_err:
            return true_share
        low, high = (
            rate[cells, None] if isinstance(rate, np.ndarray) else rate
            for rate in (self.false_positive, self.sensitivity)
        )
        return low + (high - low) * true_share


@dataclass(frozen=True, eq=False)
class Posterior:
    """Cells are flattened. Candidates run through `STRENGTHS` for each of `SHAPES` in turn."""

    pooled: PooledCounts
    calls: Calls
    prior: np.ndarray  # by candidate, like the next
    weights: np.ndarray
    selection: Selection  # [cell, candidate]
    ceiling: np.ndarray  # by cell: the posterior mean share who can be tested
    modes: np.ndarray  # [cell, candidate]: the log odds of true resistance
    log_odds: np.ndarray  # [cell, draw]
    candidate: np.ndarray  # by draw
    draw: Callable[[int], tuple[np.ndarray, np.ndarray]]  # a numbered batch of those two

    def with_draws(self, log_odds: np.ndarray, candidate: np.ndarray) -> Self:
        return replace(self, log_odds=log_odds, candidate=candidate)

    @property
    def strengths(self) -> np.ndarray:
        """By candidate, like `times_as_likely`."""
        return np.tile(STRENGTHS, len(SHAPES))

    @cached_property
    def called(self) -> np.ndarray:
        return self.calls.of(expit(self.log_odds))

    @cached_property
    def times_as_likely(self) -> np.ndarray:
        """Resistant cases tested, over those who would be if tested as susceptible ones are."""
        tested = (self.pooled.tested * self.pooled.fitted).ravel()
        positivity = expit(self.modes + self.selection.tested)
        return tested @ positivity / (tested @ (positivity * np.exp(-self.selection.tested)))

    @cached_property
    def own_share(self) -> float:
        """The share of the prior's variance that the data removed, for the mean log odds by
        which the tested exceed all cases.
        """
        cases = (self.pooled.cases * self.pooled.fitted).ravel()
        gap = cases @ self.selection.tested / cases.sum()
        before, after = (np.cov(gap, aweights=w, ddof=0) for w in (self.prior, self.weights))
        return max(1 - float(after / before), 0) if before > 0 else 0.0


def fit_posterior(
    pooled: PooledCounts, signal: priors.Normal, trend: Trend, calls: Calls
) -> Posterior:
    testing = fit_testing(pooled)
    spent = [spending(shape, testing.share, pooled.fitted) for shape in SHAPES]
    results = _Results(pooled, calls)
    rough = results.by_stratum()
    around = selection(spent[0], rough[..., None], signal.mean + np.array([-0.1, 0.1])).tested
    gap, gap_slope = around.mean(axis=3), np.diff(around)[..., 0] / 0.2
    design, mean = positivity_design(pooled, testing, trend, rough, gap, gap_slope)
    mean = mean + results.level
    reference = pooled.by_region(mean + _centred(pooled, gap[..., None])[..., 0])
    fit = results.fit(design, reference)

    # A positivity that followed each region's own results would bias the evidence for β.
    coarse = reference[..., None] + design.predict(fit.coefficients, COARSE)
    gaps = _select(pooled, spent, coarse).tested.reshape(*pooled.cases.shape, -1)
    offsets = pooled.by_region(mean[..., None] + _centred(pooled, gaps))

    strength_prior = softmax(-(((STRENGTHS - signal.mean) / signal.sd) ** 2) / 2)
    prior = np.outer(list(priors.SHAPES.values()), strength_prior).ravel()
    before_results = np.outer(shape_weights(pooled, testing), strength_prior).ravel()
    model, variances, weights = _weigh(design, fit, offsets, before_results)
    for _ in range(REFITS):
        fit = results.fit(design, offsets @ weights.sum(axis=0), fit)
        model, variances, weights = _weigh(design, fit, offsets, before_results)

    real = [effect.name for effect in design.effects if effect.name not in RECORDED_ONLY]
    likeliest = variances[weights.sum(axis=1).argmax()]
    modes = offsets + design.predict(model.coefficients(likeliest), real)
    # Where no results correct it, the gap must be the one that was added, so that it cancels.
    selected = _select(
        pooled, spent, np.where(pooled.by_region(pooled.fitted)[..., None], modes, coarse)
    )

    def draw(batch: int) -> tuple[np.ndarray, np.ndarray]:
        rng = generator(f"posterior {batch}")
        draws = int(np.clip(MOST_CELL_DRAWS // pooled.cases.size, FEWEST_DRAWS, MOST_DRAWS))
        variance, candidate = np.unravel_index(resample(weights.ravel(), draws), weights.shape)
        drawn = [
            model.coefficients(variances[number], candidate[variance == number], rng)
            for number in np.unique(variance)
        ]
        shared, own = (np.concatenate(part, axis=-1) for part in zip(*drawn, strict=True))
        positivity = offsets.take(candidate, axis=-1) + design.predict((shared, own), real)
        on_record = positivity + design.predict((shared, own), RECORDED_ONLY)
        log_odds = _cells(positivity) - selected.tested.take(candidate, axis=1)
        return log_odds + results.level_shifts(_cells(on_record), rng), candidate

    by_shape = weights.sum(axis=0).reshape(len(SHAPES), -1).sum(axis=1)
    ceiling = np.hstack([_cells(one.ceiling) for one in spent]) @ by_shape
    return Posterior(
        *(pooled, calls, prior, weights.sum(axis=0), selected, ceiling),
        *(_cells(modes) - selected.tested, *draw(0), draw),
    )


def resample(weights: np.ndarray, draws: int) -> np.ndarray:
    """Systematic resampling: positions in proportion to their weights, in order."""
    return np.searchsorted(weights.cumsum(), (np.arange(draws) + 0.5) / draws * weights.sum())


class _Results:
    """The results that enter the likelihood."""

    def __init__(self, pooled: PooledCounts, calls: Calls) -> None:
        self.pooled, self.calls = pooled, calls
        self.tested, self.resistant = (n * pooled.fitted for n in (pooled.tested, pooled.resistant))
        self.level = logit((self.resistant.sum() + 0.5) / (self.tested.sum() + 1))

    def by_stratum(self) -> np.ndarray:
        tested, resistant = self.tested.sum(axis=(0, 1)), self.resistant.sum(axis=(0, 1))
        return np.broadcast_to(
            (resistant + 10 * expit(self.level)) / (tested + 10), self.tested.shape
        )

    def fit(self, design: Design, offset: np.ndarray, start: MixedFit | None = None) -> MixedFit:
        def link(log_odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            called, slope = self._called(log_odds.reshape(-1, 1))
            return called.reshape(log_odds.shape), slope.reshape(log_odds.shape)

        resistant, tested = (self.pooled.by_region(n) for n in (self.resistant, self.tested))
        return fit_binomial(design, resistant, tested, link, offset, start)

    def level_shifts(self, log_odds: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """By draw: a Gibbs step for the overall level, whose posterior is far from normal when
        few are resistant. The positivity of all tests gets Jeffreys' beta distribution.
        """
        tested, resistant = self.tested.sum(), self.resistant.sum()
        weights, shift = self.tested.ravel() / tested, np.zeros(log_odds.shape[1])
        wanted = logit(rng.beta(resistant + 0.5, tested - resistant + 0.5, len(shift)))
        for _ in range(12):
            called, slope = (weights @ x for x in self._called(log_odds + shift))
            step = (wanted - logit(called)) * called * (1 - called) / (slope + 1e-12)
            shift += step.clip(-2, 2)
            if np.abs(step).max() < 0.1:
                break
        return shift

    def _called(self, log_odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        true = expit(log_odds.clip(-25, 25))
        return self.calls.of(true), self.calls.of(true * (1 - true)) - self.calls.of(np.zeros(1))


def _centred(pooled: PooledCounts, gaps: np.ndarray) -> np.ndarray:
    """Less each stratum's mean, so that risky strata being tested more says nothing of β."""
    weights = (pooled.tested + 1e-9 * pooled.cases) * pooled.fitted + 1e-18
    return gaps - np.einsum("rts,rtsk->sk", weights / weights.sum(axis=(0, 1)), gaps)


def _select(pooled: PooledCounts, spent: list[Spending], log_odds: np.ndarray) -> Selection:
    """From the log odds of the tested, for each candidate or for all alike."""
    everywhere = np.broadcast_to(log_odds, (*log_odds.shape[:-1], len(spent) * len(STRENGTHS)))
    parts = []
    for one, own in zip(spent, np.split(everywhere, len(spent), axis=-1), strict=True):
        positivity = expit(own.take(SOLVED, axis=-1).clip(-15, 8)).reshape(*pooled.cases.shape, -1)
        parts.append(selection(one, positivity, STRENGTHS[SOLVED]))

    def at_every_strength(name: str) -> np.ndarray:
        solved = np.stack([getattr(part, name) for part in parts], axis=-2)
        return (_cells(solved) @ _BETWEEN).reshape(pooled.cases.size, -1)

    return Selection(*(at_every_strength(field.name) for field in fields(Selection)))


def _weigh(
    design: Design, fit: MixedFit, offsets: np.ndarray, prior: np.ndarray
) -> tuple[LinearModel, list[dict[str, float]], np.ndarray]:
    """The national SDs that are mixed over, and the posterior by those and by candidate."""
    model = LinearModel(design, fit.weights, fit.working_response[..., None] - offsets, fit.sds)
    variances, log_weights = [], []
    for (noise, noise_chance), (walk, walk_chance) in product(
        priors.RECORDING_NOISE.chances.items(), priors.WALK.chances.items()
    ):
        lasting = priors.LASTING_ERROR.sd + priors.LASTING_PART * noise
        variances.append(fit.sds | {"noise": noise, "lasting error": lasting, "walk": walk})
        chance = noise_chance * walk_chance * prior + 1e-300
        log_weights.append(model.log_evidence(variances[-1]) + np.log(chance))
    return model, variances, softmax(log_weights)


def _cells(array: np.ndarray) -> np.ndarray:
    return array.reshape(-1, array.shape[-1])
