"""Round numbers on a log scale, for coarse rounding and for the classes of a map."""

from collections.abc import Sequence

# Each ladder is one decade of round numbers, and is named for how many it has.
NINETY = tuple(tenths / 10 for tenths in range(10, 100))
TWENTY = (1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.5, 6, 7, 8, 9)
TEN = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
SIX = (1, 1.5, 2, 3, 5, 7)
THREE = (1, 2, 5)
TWO = (1, 3)
ONE = (1,)


def rungs(ladder: Sequence[float], powers: range) -> list[float]:
    """The ladder times each power of ten. Read from text, so that 3e-1 is exactly 0.3."""
    return [float(f"{step}e{power}") for power in powers for step in ladder]
