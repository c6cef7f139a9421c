"""Fits every plausible shape, and joins their intervals into one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from tbprev.counts import Counts
from tbprev.estimators.joint.dispersion import Dispersion, measure_dispersion
from tbprev.estimators.joint.fit import Fit, Likelihood, pose_problem
from tbprev.estimators.joint.grid import Grid, build_grid
from tbprev.estimators.joint.profile import Profile, climb
from tbprev.estimators.joint.shapes import BLANKET, THRESHOLD, Evidence, weigh_shapes
from tbprev.estimators.joint.shares import smooth_shares, variation_beyond_trend

# In units of scaled deviance. A shape this close to the best keeps its whole interval.
AS_GOOD = 2.0
CLEARLY_BETTER = 3.84
MOST_HANDICAP = 8.0
MOST_EXTRA_SHAPES = 8
# Testing varies enough if its spread on the probit scale, and its ratio to chance, reach these.
LEAST_VARIATION = 0.06
LEAST_VARIATION_OVER_CHANCE = 1.0

Quantity = Callable[[Fit], np.ndarray]


@dataclass(frozen=True, eq=False)
class JointModel:
    grid: Grid
    degree: int
    confidence: float
    variation: float
    evidence: Evidence
    dispersion: Dispersion
    profiles: list[Profile]  # the plain threshold first, then the plain blanket
    tested_less: bool  # the data clearly say that resistant cases are tested less

    @property
    def z(self) -> float:
        return float(ndtri((1 + self.confidence) / 2))

    @property
    def testing_varies(self) -> bool:
        return self.variation >= LEAST_VARIATION

    @property
    def without_signal(self) -> Fit:
        return next(fit for fit in self.profiles[0].fits if fit.strength == 0)

    def scores(self, profile: Profile) -> np.ndarray:
        """Scaled deviance plus handicap along the profile; lower is better."""
        scores = profile.deviances / self.dispersion.inflation
        allowed = (profile.strengths >= 0) | self.tested_less
        return np.where(allowed, scores + self.evidence.handicaps[profile.shape], np.inf)

    @cached_property
    def best(self) -> Profile:
        return min(self.profiles, key=lambda profile: self.scores(profile).min())

    @cached_property
    def central_fit(self) -> Fit:
        strength = self.best.strengths[self.scores(self.best).argmin()]
        return self.best.best.likelihood.maximise(strength, self.best.best.start_for(strength))

    def room(self, profile: Profile) -> np.ndarray:
        """Along the profile: the squared standard errors left to spend; negative if ruled out."""
        scores = self.scores(profile)
        reference = min(scores.min(), self.scores(self.best).min() + AS_GOOD)
        room = self.z**2 - (scores - reference)
        if self.tested_less and profile is self.profiles[0]:
            # This finding only ever extends an interval upwards.
            room = np.where(profile.strengths == 0, np.maximum(room, self.z**2 / 4), room)
        return room

    def interval(
        self, quantity: Quantity, error: np.ndarray, among: list[Profile] | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Profile-likelihood limits of a quantity with that error at any one fit."""
        lower, upper = np.full(len(error), np.inf), np.full(len(error), -np.inf)
        for profile in among or self.profiles:
            room = self.room(profile)
            if (inside := room >= 0).any():
                values = profile.between([quantity(fit) for fit in profile.fits])[inside]
                margin = np.sqrt(room[inside])[:, None] * error
                lower = np.minimum(lower, (values - margin).min(axis=0))
                upper = np.maximum(upper, (values + margin).max(axis=0))
        return lower, upper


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
    variation, over_chance = variation_beyond_trend(grid, degree)
    if over_chance < LEAST_VARIATION_OVER_CHANCE:
        variation = 0.0
    evidence = weigh_shapes(grid, shares)

    threshold = climb(Likelihood(problem, THRESHOLD))
    profiles = [threshold, climb(Likelihood(problem, BLANKET), lowest=0)]
    closest = min((profile.best for profile in profiles), key=lambda fit: fit.deviance)
    dispersion = measure_dispersion(grid, closest)

    tested_less = False
    if variation >= LEAST_VARIATION:
        not_less = min(profile.deviances[profile.strengths >= 0].min() for profile in profiles)
        tested_less = not_less - threshold.deviances.min() > CLEARLY_BETTER * dispersion.inflation
        reach = ndtri((1 + confidence) / 2) ** 2 * dispersion.inflation
        handicaps = evidence.handicaps
        others = sorted(
            handicaps.keys() - {THRESHOLD, BLANKET},
            key=lambda s: (handicaps[s], s.mechanism, s.noise.name, s.ceiling),
        )
        for shape in others[:MOST_EXTRA_SHAPES]:
            if handicaps[shape] <= MOST_HANDICAP:
                near = profiles[shape.mechanism == "blanket"].best
                lowest = -np.inf if tested_less and shape.mechanism == "threshold" else 0
                profiles.append(climb(Likelihood(problem, shape), near, reach, lowest))
    return JointModel(
        grid, degree, confidence, variation, evidence, dispersion, profiles, bool(tested_less)
    )
