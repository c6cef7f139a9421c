"""Newton's method, safeguarded: by step halving for a maximum, and by bisection for roots."""

from collections.abc import Callable

import numpy as np

# From parameters to the value, its gradient, and the step that Newton's method would take.
Evaluate = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]
# From points to a falling function's values there, Newton's steps, and whether all are near enough.
RootStep = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, bool]]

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


def bracketed_roots(
    evaluate: RootStep, start: np.ndarray, low: np.ndarray, high: np.ndarray, iterations: int
) -> np.ndarray:
    """Where each element of a falling function is zero, between its own `low` and `high`.

    Newton's steps diverge in a distribution's tails, so one that leaves the bracket bisects it.
    """
    root = start
    for _ in range(iterations):
        value, step, near_enough = evaluate(root)
        low, high = np.where(value > 0, root, low), np.where(value < 0, root, high)
        root = root + step
        root = np.where((root >= low - 1e-9) & (root <= high + 1e-9), root, (low + high) / 2)
        if near_enough:
            break
    return root
