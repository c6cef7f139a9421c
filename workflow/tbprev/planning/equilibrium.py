"""The eight compartments of Cohen, Hedt and Pagano (2010), solved at equilibrium.

Any parameter may be an array, so that a whole map is solved at once.
"""

from dataclasses import astuple, dataclass
from typing import Self

import numpy as np

from tbprev.config.calculators import Sectors
from tbprev.stats.intervals import ratio

Parameter = float | np.ndarray
_DOUBLINGS = 40
_ENDLESS = 1e10  # treatments for each new case


@dataclass(frozen=True)
class Parameters:
    """In the paper's symbols: S susceptible, R resistant, N public, P private."""

    x_s: Parameter
    x_r: Parameter
    f_sn: Parameter
    f_sp: Parameter
    f_rn: Parameter
    f_rp: Parameter
    a_n: Parameter
    a_p: Parameter
    r_n: Parameter
    r_p: Parameter
    lost: Parameter
    q: Parameter

    @classmethod
    def of(cls, given: Sectors) -> Self:
        public, private = given.failure.public, given.failure.private
        return cls(
            *(given.new_public_share.susceptible, given.new_public_share.resistant),
            *(public.susceptible, private.susceptible, public.resistant, private.resistant),
            *(given.acquired_resistance.public, given.acquired_resistance.private),
            *(given.return_to_same_sector.public, given.return_to_same_sector.private),
            *(given.lost, given.relative_transmissibility),
        )


@dataclass(frozen=True)
class Shares:
    """The share resistant in both sectors and in each; NaN where there are no such cases."""

    true: np.ndarray
    public: np.ndarray
    private: np.ndarray

    @classmethod
    def of(cls, cases: np.ndarray) -> Self:
        sn, sp, rn, rp = np.moveaxis(cases, -1, 0)
        return cls(ratio(rn + rp, sn + sp + rn + rp), ratio(rn, sn + rn), ratio(rp, sp + rp))

    @property
    def percent_bias(self) -> np.ndarray:
        bias = 100 * ratio(self.public - self.true, self.true)
        return np.where(np.abs(bias) < 1e-9, 0.0, bias)


def equilibrium(parameters: Parameters) -> dict[str, Shares]:
    """For `new`, `retreatment` and `combined` cases. All is NaN where there is no equilibrium."""
    p = Parameters(*np.broadcast_arrays(*astuple(parameters)))
    none = np.zeros_like(p.q)
    # One new case of each strain. The last axis is always SN, SP, RN, RP.
    susceptible = np.stack([p.x_s, 1 - p.x_s, none, none], axis=-1)
    resistant = np.stack([none, none, p.x_r, 1 - p.x_r], axis=-1)
    first = np.stack([susceptible, resistant], axis=-2)
    later = first @ _all_returns(_one_return(p))
    later[later.sum(axis=(-1, -2)) > _ENDLESS] = np.nan
    share = _resistant_among_new(first + later, p.q)
    strains = np.stack([1 - share, share], axis=-1)[..., None]
    new, retreatment = (strains * first).sum(axis=-2), (strains * later).sum(axis=-2)
    cases = {"new": new, "retreatment": retreatment, "combined": new + retreatment}
    return {name: Shares.of(compartments) for name, compartments in cases.items()}


def _one_return(p: Parameters) -> np.ndarray:
    """The chance that a case of each row's kind is next treated as each column's."""

    def row(failure: Parameter, resists: Parameter, goes_public: Parameter) -> np.ndarray:
        back = failure * (1 - p.lost)
        sectors = (goes_public, 1 - goes_public)
        return np.stack([back * a * b for a in (1 - resists, resists) for b in sectors], axis=-1)

    rows = [
        *(row(p.f_sn, p.a_n, p.r_n), row(p.f_sp, p.a_p, 1 - p.r_p)),
        *(row(p.f_rn, 1, p.r_n), row(p.f_rp, 1, 1 - p.r_p)),
    ]
    return np.stack(rows, axis=-2)


def _all_returns(step: np.ndarray) -> np.ndarray:
    """M + M² + ..., by doubling: unlike an inverse, it allows a dead end that nobody enters."""
    total = step
    for _ in range(_DOUBLINGS):
        total, step = total + step @ total, step @ step
        if not (step > 1e-30).any():
            break
    return total


def _resistant_among_new(treatments: np.ndarray, q: Parameter) -> np.ndarray:
    """The stable root of A = q C(A). C is a ratio of lines in A, so this is a quadratic."""
    from_susceptible, from_resistant = np.moveaxis(treatments.sum(axis=-1), -1, 0)
    acquired = treatments[..., 0, 2:].sum(axis=-1)
    a = from_resistant - from_susceptible
    b = from_susceptible - q * (from_resistant - acquired)
    c = q * acquired
    root = np.sqrt(np.maximum(b**2 + 4 * a * c, 0))
    return np.clip(np.where(b > 0, ratio(2 * c, b + root), ratio(root - b, 2 * a, 0)), 0, 1)
