"""Which findings about a specimen overrule which: the one rule for a cell, a row and a day.

A finding may raise objections, answer those of others, and yield to some. The three sets of bits
are packed in one small integer, its `standing`, so that records can carry them to the cohort.
"""

from enum import IntFlag

import numpy as np

WIDTH = 5


class Objection(IntFlag):
    CARTRIDGE_NEGATIVE = 1  # its own "resistance not detected" then says nothing
    NOT_DETECTED = 2  # the `tb` column, reporting a molecular test
    NO_TB = 4  # the `tb` column, in any other words
    OTHER_SPECIES = 8
    OTHER_SPECIES_ALONE = 16  # the same, where no molecular test found TB as well


NOTHING, ALL = Objection(0), Objection(2**WIDTH - 1)
SPECIES = Objection.OTHER_SPECIES | Objection.OTHER_SPECIES_ALONE
# What a drug result yields to, by how it was obtained.
YIELDS = {
    "cartridge": ALL & ~Objection.OTHER_SPECIES,
    "isolate": Objection.NO_TB | SPECIES,
    None: Objection.NOT_DETECTED | Objection.NO_TB | SPECIES,
}


def pack(raises: int, answers: int, yields: int) -> int:
    return raises | answers << WIDTH | yields << 2 * WIDTH


def standing_of(name: str, method: str | None, found: bool | None, species: bool) -> int:
    """Of a finding in the column or test `name`."""
    molecular = method == "cartridge"
    if found is None:
        return pack(NOTHING, NOTHING, YIELDS[method])
    if not found:
        raises = SPECIES if species else Objection.CARTRIDGE_NEGATIVE if molecular else NOTHING
        if name == "tb" and not species:
            raises |= Objection.NOT_DETECTED if molecular else Objection.NO_TB
        return pack(raises, NOTHING, ALL)
    answers = ALL & ~Objection.OTHER_SPECIES & ~Objection.NO_TB if molecular else NOTHING
    if species or name == "tb":
        answers |= Objection.NOT_DETECTED | Objection.NO_TB | (NOTHING if molecular else SPECIES)
    return pack(NOTHING, answers, Objection.NO_TB if molecular else YIELDS["isolate"])


def upheld(pooled: np.ndarray) -> np.ndarray:
    """The objections that nothing answers, from standings joined by bitwise or."""
    return pooled & ~(pooled >> WIDTH) & ALL.value


def overruled(standing: np.ndarray, objections: np.ndarray) -> np.ndarray:
    return (standing >> 2 * WIDTH) & objections != 0
