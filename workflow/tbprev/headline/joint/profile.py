"""One shape's fits along a ladder of signal strengths, and the smooth curve between them."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from tbprev.headline.joint.fit import JointFit, Likelihood
from tbprev.headline.joint.shapes import Shape

STRENGTHS = (-1.0, -0.7, -0.45, -0.2, 0.0, 0.25, 0.5, 0.75, 1.0, 1.3, 1.65, 2.0, 2.5, 3.2)
STEPS_A_RUNG = 25
LEAST_RUNGS = 4


@dataclass(frozen=True, eq=False)
class Profile:
    fits: list[JointFit]  # at neighbouring rungs, in rising order

    @property
    def shape(self) -> Shape:
        return self.fits[0].likelihood.shape

    @property
    def best(self) -> JointFit:
        return self.best_from(-np.inf)

    def best_from(self, strength: float) -> JointFit:
        return min((f for f in self.fits if f.strength >= strength), key=lambda fit: fit.deviance)

    def at(self, strength: float) -> JointFit:
        """A new fit, which may lie between rungs."""
        near = min(self.fits, key=lambda fit: abs(fit.strength - strength))
        return near.likelihood.maximise(strength, near.start_for(strength))

    @cached_property
    def _weights(self) -> np.ndarray:
        return _spline_weights(tuple(fit.strength for fit in self.fits))

    def between(self, at_rungs: list[float] | list[np.ndarray]) -> np.ndarray:
        """Values known at each fit, interpolated along the first axis."""
        return self._weights @ np.array(at_rungs)

    @cached_property
    def strengths(self) -> np.ndarray:
        return self.between([fit.strength for fit in self.fits]).round(9)

    @cached_property
    def deviances(self) -> np.ndarray:
        least = self.best.deviance
        return least + self.between([fit.deviance - least for fit in self.fits])


def profile_likelihood(
    likelihood: Likelihood,
    near: JointFit | None = None,
    reach: float = np.inf,
    lowest: float = -np.inf,
) -> Profile:
    """Fits outwards from a neighbouring fit until both ends are `reach` above the best."""
    ladder = [strength for strength in STRENGTHS if strength >= lowest]
    first = last = ladder.index(max(near.strength, ladder[0]) if near else 0.0)
    fits = [likelihood.maximise(ladder[first], near.coefficients if near else None)]
    while True:
        least = min(fit.deviance for fit in fits)
        down = fits[0].deviance - least if first > 0 else np.inf
        up = fits[-1].deviance - least if last < len(ladder) - 1 else np.inf
        if min(down, up) >= reach and len(fits) >= LEAST_RUNGS:
            return Profile(fits)
        if down < up:
            first -= 1
            fits.insert(0, likelihood.maximise(ladder[first], fits[0].start_for(ladder[first])))
        else:
            last += 1
            fits.append(likelihood.maximise(ladder[last], fits[-1].start_for(ladder[last])))


@cache
def _spline_weights(rungs: tuple[float, ...]) -> np.ndarray:
    positions = np.arange((len(rungs) - 1) * STEPS_A_RUNG + 1) / STEPS_A_RUNG
    return CubicSpline(rungs, np.eye(len(rungs)))(np.interp(positions, range(len(rungs)), rungs))
