"""Newton's method with step halving, for likelihoods whose steps exploit their own structure."""

from collections.abc import Callable

import numpy as np

# From parameters to the value, its gradient, and the step that Newton's method would take.
Evaluate = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]

MAX_EVALUATIONS = 200
MAX_STEP = 4.0  # in log odds; a longer step can land where every probability is 0 or 1


def maximise(evaluate: Evaluate, start: np.ndarray, tolerance: float) -> tuple[np.ndarray, bool]:
    """The maximum, and whether a last step that would gain under the tolerance was reached."""
    best = start
    value, gradient, step = evaluate(best)
    length = 1.0
    for _ in range(MAX_EVALUATIONS):
        if gradient @ step < tolerance:
            return best + step, True
        length = min(length, MAX_STEP / np.abs(step).max())
        trial = best + length * step
        found = evaluate(trial)
        # Rounding in a large sum can hide a small gain.
        if found[0] >= value - 1e-12 * abs(value):
            best, (value, gradient, step), length = trial, found, 1.0
        else:
            length /= 2
    return best, False
