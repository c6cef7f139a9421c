"""The model's curve. A clinician sees x = βy + e and tests the share θ with the highest x.

y is 1 for a resistant case, e is standard normal, and μ is the prevalence.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tbprev.stats.newton import bracketed_roots
from tbprev.stats.normal import normal_density


@dataclass(frozen=True, eq=False)
class Curve:
    threshold: np.ndarray
    positivity: np.ndarray
    marginal_efficiency: np.ndarray  # the chance that the next test finds resistance
    share_detected: np.ndarray
    by_prevalence: np.ndarray  # the derivatives of positivity
    by_signal: np.ndarray


def curve(prevalence: ArrayLike, signal_strength: ArrayLike, testing_share: ArrayLike) -> Curve:
    μ, β = np.asarray(prevalence, float), np.asarray(signal_strength, float)
    θ = np.clip(np.asarray(testing_share, float), 1e-12, 1 - 1e-12)
    c = _threshold(μ, β, θ)
    detected, density = special.ndtr(β - c), normal_density(β - c)
    # μ φ(β − c) / (μ φ(β − c) + (1 − μ) φ(c)), in a form that cannot underflow.
    marginal = special.expit(special.logit(μ) + β * c - β**2 / 2)
    return Curve(
        threshold=c,
        positivity=μ * detected / θ,
        marginal_efficiency=marginal,
        share_detected=detected,
        by_prevalence=(detected * (1 - marginal) + special.ndtr(-c) * marginal) / θ,
        by_signal=μ * density * (1 - marginal) / θ,
    )


def _threshold(μ: np.ndarray, β: np.ndarray, θ: np.ndarray) -> np.ndarray:
    """The c with μ Φ(β − c) + (1 − μ) Φ(−c) = θ."""
    tolerance = 1e-9 * np.minimum(θ, 1 - θ) + 1e-15

    def evaluate(c: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
        excess = μ * special.ndtr(β - c) + (1 - μ) * special.ndtr(-c) - θ
        falls = μ * normal_density(β - c) + (1 - μ) * normal_density(c)
        return excess, excess / falls, bool((np.abs(excess) <= tolerance).all())

    unselected = -special.ndtri(θ)
    low, high = unselected + np.minimum(β, 0), unselected + np.maximum(β, 0)
    return bracketed_roots(evaluate, unselected + μ * β, low, high, iterations=100)
