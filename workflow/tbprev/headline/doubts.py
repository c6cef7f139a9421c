"""Faults in the records that would fool any model: what is said of them, and what they do.

The sentences are published, so they quote no count of patients.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbprev import priors
from tbprev.config.evidence import Programme

State = Literal["known", "suspected", "assumed_absent", "said_absent"]
# Faults of a resistant patients' register move only these outcomes in a known direction.
RIFAMPICIN_RESISTANT = ("rr", "mdr", "xdr", "xdr step 1")


@dataclass(frozen=True)
class Fault:
    name: str
    setting: str  # under `programme`; blank if only the data can tell
    answer: str  # that setting's value when the fault is present
    shift: priors.Normal
    folded: bool  # the shift has its mean's sign
    of_testing: bool
    known: str
    assumption: str


ONCE = "Each resistant patient is in the records exactly once."
FAULTS = [
    Fault(
        *("some_missing", "resistant_cases", "some_missing", priors.SOME_MISSING, True, False),
        known="Some resistant patients are missing from these records, so the figure is raised "
        "and its interval widened. Giving their register as a second file would settle it.",
        assumption=ONCE,
    ),
    Fault(
        *("some_twice", "resistant_cases", "some_twice", priors.SOME_TWICE, True, False),
        known="Some resistant patients are entered twice, so the figure is lowered and its "
        "interval widened. One number for each patient would settle it.",
        assumption=ONCE,
    ),
    Fault(
        *("not_always", "susceptible_results_recorded", "not_always", priors.NOT_ALWAYS),
        *(False, True),
        known="Susceptible results are not always entered, so the interval is widened. Linking "
        "the laboratory's own records would settle it.",
        assumption="Susceptible results are entered as reliably as resistant ones.",
    ),
    Fault(
        *("outbreaks", "testing_followed_outbreaks", "yes", priors.AFTER_OUTBREAKS, True, True),
        known="Testing was expanded where resistance had risen, so the figure is lowered and its "
        "interval widened.",
        assumption="Testing was not expanded in response to outbreaks.",
    ),
    Fault(*("assay_change", "", "", priors.ASSAY_CHANGE, False, False), known="", assumption=""),
]
ALLOWED_FOR = "The interval is widened to allow for it."


@dataclass(frozen=True)
class Doubt:
    fault: Fault
    state: State
    message: str

    @property
    def is_open(self) -> bool:
        return self.state in ("known", "suspected")


def doubts_of(programme: Programme, signs: Mapping[str, str]) -> list[Doubt]:
    """The programme's own answer outweighs a sign in the data."""
    doubts = []
    for fault in FAULTS:
        said = getattr(programme, fault.setting) if fault.setting else "unknown"
        if said == fault.answer:
            doubts.append(Doubt(fault, "known", fault.known))
        elif said != "unknown":
            doubts.append(Doubt(fault, "said_absent", signs.get(fault.name, "")))
        elif fault.name in signs:
            sign = signs[fault.name].partition(". ")[0].rstrip(".")  # less its advice on settings
            doubts.append(Doubt(fault, "suspected", f"{sign}. {ALLOWED_FOR}"))
        elif fault.setting:
            doubts.append(Doubt(fault, "assumed_absent", fault.assumption))
    return doubts


def assumptions(doubts: Sequence[Doubt]) -> list[str]:
    """One for each question that is neither answered nor in doubt."""
    raised = {doubt.fault.setting for doubt in doubts if doubt.is_open}
    assumed = [d for d in doubts if d.state == "assumed_absent" and d.fault.setting not in raised]
    return list(dict.fromkeys(doubt.message for doubt in assumed))


def shifts(
    doubts: Sequence[Doubt],
    outcome: str,
    unmeasured: np.ndarray,
    rng: np.random.Generator,
    draws: int,
) -> np.ndarray:
    """[cell, draw]: how far the true log odds lie from what the records suggest."""
    total = np.zeros((1, draws))
    for doubt in (doubt for doubt in doubts if doubt.is_open):
        fault = doubt.fault
        shift = rng.normal(fault.shift.mean, fault.shift.sd, draws)
        if fault.folded:
            shift = np.copysign(shift, fault.shift.mean)
        if outcome not in RIFAMPICIN_RESISTANT:
            shift *= rng.choice([-1, 1], draws)
        if doubt.state == "suspected":
            shift *= rng.random(draws) < priors.SIGN_IS_FAULT.chances[1]
        total = total + (np.outer(unmeasured, shift) if fault.of_testing else shift)
    return total
