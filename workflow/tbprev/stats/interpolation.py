"""A smooth function on a fine grid, from its values at some of the points."""

import numpy as np


def cubic_weights(knots: np.ndarray, points: np.ndarray) -> np.ndarray:
    """[knot, point]: Lagrange's cubic through the four knots around each point. Exact at a knot."""
    weights = np.zeros((len(knots), len(points)))
    for place, point in enumerate(points):
        near = np.arange(4) + np.clip(np.searchsorted(knots, point) - 2, 0, len(knots) - 4)
        for own in near:
            others = knots[near[near != own]]
            weights[own, place] = np.prod((point - others) / (knots[own] - others))
    return weights
