"""Four ways to spend a survey's samples on two sectors, with the error and size of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Population:
    """The public sector's share of the cases, and the share resistant in each sector."""

    public_share: float
    public: float
    private: float

    @property
    def prevalence(self) -> float:
        return self.public_share * self.public + (1 - self.public_share) * self.private

    @property
    def sds(self) -> tuple[float, float]:
        """What one sample from each sector adds to the estimate's standard deviation."""
        return (
            self.public_share * math.sqrt(self.public * (1 - self.public)),
            (1 - self.public_share) * math.sqrt(self.private * (1 - self.private)),
        )

    def variance(self, public_sample: int, private_sample: int) -> float:
        """Of the two-sector estimate; NaN if a sector that matters has no sample."""
        pairs = zip(self.sds, (public_sample, private_sample), strict=True)
        return sum(sd**2 / size if size else math.nan for sd, size in pairs if sd)


@dataclass(frozen=True)
class SamplingDesign:
    design: str
    public_sample: int
    private_sample: int
    bias: float
    variance: float

    @property
    def rmse(self) -> float:
        return math.sqrt(self.bias**2 + self.variance)


def designs(cases: Population, public: int, private: int) -> Iterator[SamplingDesign]:
    """The public sample alone, then three designs that cost as much as both samples."""
    alone = cases.public * (1 - cases.public) / public if public else math.nan
    yield SamplingDesign("public_only", public, 0, _public_bias(cases), alone)
    total = public + private
    best = _best_public_sample(cases, total)
    splits = {"added_private": public, "even_split": total - total // 2, "optimal_split": best}
    for name, size in splits.items():
        yield SamplingDesign(name, size, total - size, 0.0, cases.variance(size, total - size))


def sizes_needed(cases: Population, public: int, rmse: float) -> dict[str, tuple[float, float]]:
    """Each design's public and private samples for this root mean squared error; NaN if none do.

    `added_private` keeps the public sample as it is.
    """
    allowed = rmse**2
    from_public, from_private = cases.sds
    alone = _size(cases.public * (1 - cases.public), allowed - _public_bias(cases) ** 2)
    used = from_public**2 / public if public else math.inf if from_public else 0
    added = _size(from_private**2, allowed - used)
    half = _size(from_public**2 + from_private**2, allowed)
    both = from_public + from_private
    never = (math.nan, math.nan)
    return {
        "public_only": never if math.isnan(alone) else (alone, 0),
        "added_private": never if math.isnan(added) else (public, added),
        "even_split": (half, half),
        "optimal_split": (_size(from_public * both, allowed), _size(from_private * both, allowed)),
    }


def _size(variance_of_one: float, allowed: float) -> float:
    return math.ceil(variance_of_one / allowed) if allowed > 0 else math.nan


def _public_bias(cases: Population) -> float:
    return (1 - cases.public_share) * (cases.public - cases.private)


def _best_public_sample(cases: Population, total: int) -> int:
    """Neyman's allocation in whole samples, with at least one for a sector that matters."""
    from_public, from_private = cases.sds
    if not (from_public and from_private) or total < 2:
        return total if from_public else 0
    ideal = total * from_public / (from_public + from_private)
    near = [min(max(size, 1), total - 1) for size in (math.floor(ideal), math.ceil(ideal))]
    return min(near, key=lambda size: cases.variance(size, total - size))
