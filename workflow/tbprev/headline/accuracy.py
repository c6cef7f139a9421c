"""From resistance as the tests call it to true resistance (Rogan and Gladen's correction)."""

import math

from tbprev.config.headline import Accuracy
from tbprev.headline.answer import Answer

Figures = tuple[float | None, float | None, float | None]


def corrected(answer: Answer, accuracy: Accuracy | None) -> Figures:
    """The estimate and its limits, which take in the uncertainty of the accuracy itself."""
    if accuracy is None or answer.central is None or answer.lower is None or answer.upper is None:
        return None, None, None
    sensitivity, specificity = accuracy.sensitivity, accuracy.specificity

    def correct(
        called: float, se: float = sensitivity.value, sp: float = specificity.value
    ) -> float:
        return (called + sp - 1) / (se + sp - 1)

    def reach(start: float, end: float, side: int) -> float:
        """How far from `start` a limit lies. The three errors are independent."""
        centre = correct(start)
        return math.hypot(
            correct(end) - centre,
            correct(start, se=sensitivity.ends[1 - side]) - centre,
            correct(start, sp=specificity.ends[side]) - centre,
        )

    centre = correct(answer.central)
    below, above = reach(answer.central, answer.lower, 0), reach(answer.central, answer.upper, 1)
    return _share(centre), _share(centre - below), _share(centre + above)


def _share(value: float) -> float:
    return min(max(value, 0.0), 1.0)
