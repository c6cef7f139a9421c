"""Positivity, given the prevalence, the signal's strength and the testing share.

Among those who can be tested, a share `ranked` is chosen by rank, which fixes z:
    μ G(z + β) + (1 − μ) G(z) = ranked
and the rest are then tested with chance q, at random. The threshold mechanism has q = 0.
"""

from dataclasses import dataclass

import numpy as np

from tbprev.headline.joint.links import Link


@dataclass(frozen=True, eq=False)
class Response:
    """By cell. Chances are among those who can be tested."""

    z: np.ndarray
    if_resistant: np.ndarray  # the chance of a test
    positivity: np.ndarray
    by_log_odds: np.ndarray  # the derivatives of positivity
    by_strength: np.ndarray
    at_margin: np.ndarray  # positivity of the next test by rank
    density: np.ndarray  # how many patients stand at that margin


def respond(
    link: Link,
    mu: np.ndarray,
    beta: np.ndarray,
    share: np.ndarray,
    ranked: np.ndarray,
    z_alone: np.ndarray,
    z: np.ndarray,
) -> Response:
    """`z_alone` is G⁻¹(ranked), and `z` a first guess."""
    low, high = z_alone - np.maximum(beta, 0), z_alone - np.minimum(beta, 0)
    z = np.clip(z, low, high)
    for _ in range(60):
        (p1, g1), (p0, g0) = link.curve(z + beta), link.curve(z)
        density = mu * g1 + (1 - mu) * g0 + 1e-300
        step = (mu * p1 + (1 - mu) * p0 - ranked) / density
        if np.abs(step).max() < 1e-4:
            break
        # Newton's steps diverge for a strong signal unless they are kept in a bracket.
        low, high = np.where(step < 0, z, low), np.where(step > 0, z, high)
        z = z - step
        z = np.where((z < low - 1e-9) | (z > high + 1e-9), (low + high) / 2, z)
    p1, p0 = p1 - g1 * step, p0 - g0 * step

    not_random = (1 - share) / (1 - ranked)  # 1 − q
    if_resistant = 1 - (1 - p1) * not_random
    at_margin = mu * g1 / density
    return Response(
        z=z - step,
        if_resistant=if_resistant,
        positivity=mu * if_resistant / share,
        by_log_odds=mu * (1 - mu) * (if_resistant - not_random * at_margin * (p1 - p0)) / share,
        by_strength=not_random * at_margin * (1 - mu) * g0 / share,
        at_margin=at_margin,
        density=density,
    )
