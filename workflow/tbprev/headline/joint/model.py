"""Fits every plausible shape, and joins their intervals into one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from tbprev.counts import Counts
from tbprev.headline.joint.dispersion import Dispersion, measure_dispersion
from tbprev.headline.joint.fit import JointFit, Likelihood, pose_problem
from tbprev.headline.joint.grid import PooledCounts, build_grid
from tbprev.headline.joint.profile import Profile, profile_likelihood
from tbprev.headline.joint.shapes import BLANKET, THRESHOLD, Shape, weigh_shapes
from tbprev.headline.joint.shares import smooth_shares, variation_beyond_trend

# In units of scaled deviance. A shape this close to the best keeps a standard error on either side
# of its own estimate, however little of the joint interval it would get.
PLAUSIBLE = 6.0
# The hidden signal need not behave like the recorded factors, so they count for no more than this.
MOST_HANDICAP = 8.0
# Evidence that resistant cases are tested less: a hint widens intervals, and more moves estimates.
A_HINT, CLEARLY = 0.7, 3.84
# What a ceiling, or noise that is not normal, must gain beyond its penalty to give the estimate.
A_COMPLICATION = 2.0
MOST_SHAPES, MOST_WITH_DIPS_AT_RANDOM = 7, 3
# The spread of the testing share, on the probit scale, below which it counts as flat.
LEAST_VARIATION = 0.04
# Prevalence is taken to be as likely steady as changing: spreads of the trend's coefficients.
TREND_SPREADS = np.array([0.02, 0.3])

Quantity = Callable[[JointFit], np.ndarray]


@dataclass(frozen=True, eq=False)
class JointModel:
    grid: PooledCounts
    confidence: float
    variation: float
    prior_penalties: dict[Shape, float]
    for_proportion: float
    dispersion: Dispersion
    profiles: list[Profile]  # the plain threshold first, then the plain blanket
    for_tested_less: float  # how much better a negative signal fits

    @property
    def z(self) -> float:
        return float(ndtri((1 + self.confidence) / 2))

    @property
    def testing_varies(self) -> bool:
        return self.variation >= LEAST_VARIATION

    @property
    def tested_less(self) -> bool:
        return self.for_tested_less > CLEARLY

    @property
    def maybe_tested_less(self) -> bool:
        return self.for_tested_less > A_HINT

    @property
    def without_signal(self) -> JointFit:
        return next(fit for fit in self.profiles[0].fits if fit.strength == 0)

    def scores(self, profile: Profile) -> np.ndarray:
        """Scaled deviance plus prior penalty along the profile; lower is better."""
        scores = profile.deviances / self.dispersion.inflation
        allowed = (profile.strengths >= 0) | self.maybe_tested_less
        prior_penalty = min(self.prior_penalties[profile.shape], MOST_HANDICAP)
        return np.where(allowed, scores + prior_penalty, np.inf)

    def room(self, profile: Profile) -> np.ndarray:
        """Along the profile: the squared standard errors left to spend; negative if ruled out."""
        scores = self.scores(profile)
        behind = scores.min() - self._least_score
        room = self.z**2 - behind
        return (max(room, 1) if behind <= PLAUSIBLE else room) - (scores - scores.min())

    def interval(self, quantity: Quantity, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Profile-likelihood limits of a quantity with that error at any one fit."""
        centre = quantity(self.central_fit)
        lower, upper = centre - self.z * error, centre + self.z * error
        if self.tested_less:
            # This finding only ever extends an interval upwards.
            lower = np.minimum(lower, quantity(self.without_signal) - self.z * error)
        for profile in self.profiles:
            room = self.room(profile)
            if (inside := room >= 0).any():
                values = profile.between([quantity(fit) for fit in profile.fits])[inside]
                margin = np.sqrt(room[inside])[:, None] * error
                lower = np.minimum(lower, (values - margin).min(axis=0))
                upper = np.maximum(upper, (values + margin).max(axis=0))
        return lower, upper

    def preferences(self, profile: Profile) -> np.ndarray:
        """The scores that choose the estimate. Unlike the interval, it leans to simple accounts:
        a plain shape, a steady prevalence, and a signal that is not negative.
        """
        scores = profile.deviances / self.dispersion.inflation + self._against_trend(profile)
        scores += self.prior_penalties[profile.shape] + A_COMPLICATION * profile.shape.complications
        return np.where((profile.strengths >= 0) | self.tested_less, scores, np.inf)

    @cached_property
    def best(self) -> Profile:
        return min(self.profiles, key=lambda profile: self.preferences(profile).min())

    @cached_property
    def central_fit(self) -> JointFit:
        return self.best.at(self.best.strengths[self.preferences(self.best).argmin()])

    @cached_property
    def _least_score(self) -> float:
        return min(self.scores(profile).min() for profile in self.profiles)

    @cached_property
    def _trend_variances(self) -> np.ndarray:
        fit = self.profiles[0].best
        variances = np.linalg.inv(fit.information).diagonal()[fit.problem.trend]
        return variances * self.dispersion.inflation

    def _against_trend(self, profile: Profile) -> np.ndarray:
        """Minus twice the log of the prior's density at each fitted trend."""
        trend = profile.between([fit.coefficients[fit.problem.trend] for fit in profile.fits])
        variance = self._trend_variances + TREND_SPREADS[:, None] ** 2
        log_density = -0.5 * (trend[:, None] ** 2 / variance + np.log(variance))
        return -2 * np.logaddexp.reduce(log_density, axis=1).sum(axis=1)


def fit_joint_model(
    counts: Counts,
    degree: int = 2,
    confidence: float = 0.95,
    sensitivity: float = 1,
    specificity: float = 1,
) -> JointModel:
    grid = build_grid(counts)
    shares = smooth_shares(grid)
    problem = pose_problem(grid, shares, degree, sensitivity, specificity)
    variation = variation_beyond_trend(grid, degree)

    threshold = profile_likelihood(Likelihood(problem, THRESHOLD))
    profiles = [
        threshold,
        profile_likelihood(Likelihood(problem, BLANKET), threshold.at(0), lowest=0),
    ]
    plain = {profile.shape.mechanism: profile.best_from(0) for profile in profiles}
    prevalence = {mechanism: problem.as_called(fit.prevalence) for mechanism, fit in plain.items()}
    evidence = weigh_shapes(grid, shares.level, prevalence)
    prior_penalties = dict(evidence.prior_penalties)
    others = _likeliest(prior_penalties, MOST_SHAPES)
    if shares.has_dips:
        between_dips = weigh_shapes(grid, shares.level_between_dips, prevalence).prior_penalties
        with_dips = {replace(s, dips_at_random=True): h for s, h in between_dips.items()}
        prior_penalties |= with_dips
        others += _likeliest(with_dips, MOST_WITH_DIPS_AT_RANDOM)

    closest = min((profile.best for profile in profiles), key=lambda fit: fit.deviance)
    dispersion = measure_dispersion(grid, closest)
    for_less = 0.0
    if variation >= LEAST_VARIATION:
        not_less = min(profile.deviances[profile.strengths >= 0].min() for profile in profiles)
        for_less = float(not_less - threshold.deviances.min()) / dispersion.inflation
        reach = ndtri((1 + confidence) / 2) ** 2 * dispersion.inflation
        for shape in (shape for shape in others if shape not in (THRESHOLD, BLANKET)):
            negative = for_less > A_HINT and shape.mechanism == "threshold"
            near, lowest = plain[shape.mechanism], -np.inf if negative else 0
            profiles.append(profile_likelihood(Likelihood(problem, shape), near, reach, lowest))
    return JointModel(
        *(grid, confidence, variation, prior_penalties, evidence.for_proportion),
        *(dispersion, profiles, for_less),
    )


def _likeliest(prior_penalties: dict[Shape, float], most: int) -> list[Shape]:
    shapes = [
        shape for shape, prior_penalty in prior_penalties.items() if prior_penalty <= MOST_HANDICAP
    ]
    return sorted(shapes, key=prior_penalties.__getitem__)[:most]
