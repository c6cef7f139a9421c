"""The inputs of `tbprev sectors`, `survey` and `impact`, which are sections of a run's too."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from tbprev.config.base import Settings, Share
from tbprev.config.uncertain import Uncertain, UncertainAmount, UncertainReduction, UncertainShare

Count = Annotated[int, Field(ge=0, le=10**9)]
Width = Annotated[float, Field(ge=0.0001, lt=1)]


class ByStrain(Settings):
    susceptible: Share
    """Among susceptible cases."""
    resistant: Share
    """Among resistant cases."""


class BySector(Settings):
    public: Share
    """Among those treated in the public sector."""
    private: Share
    """Among those treated in the private sector."""


class Failure(Settings):
    public: ByStrain
    """In the public sector."""
    private: ByStrain
    """In the private sector."""


class Sectors(Settings):
    new_public_share: ByStrain
    """The share of new cases who go to the public sector."""
    failure: Failure
    """The share whose treatment fails."""
    acquired_resistance: BySector
    """The share of susceptible cases who become resistant when treatment fails."""
    return_to_same_sector: BySector
    """The share of retreatment cases who go back to the sector that last treated them."""
    lost: Share
    """The share of failures who die or are lost, and so are never treated again."""
    relative_transmissibility: Share
    """How well resistant strains spread, as a share of how well susceptible ones do."""


class Sample(Settings):
    tested: Count
    """How many cases have a result, or will have."""
    resistant: Count | None = None
    """How many were resistant, once the survey is done."""
    expected: float | None = Field(default=None, gt=0, lt=1)
    """Before the survey, instead of `resistant`: the share that you expect to be resistant."""

    @model_validator(mode="after")
    def _found_or_expected(self) -> Self:
        if self.tested and (self.resistant is None) == (self.expected is None):
            raise ValueError("give either `resistant` (a count) or `expected` (a share)")
        if (self.resistant or 0) > self.tested:
            raise ValueError("`resistant` cannot be more than `tested`")
        return self


class SurveyGroup(Settings):
    public_share: Share
    """The share of all such cases who are treated in the public sector. Take it from outside
    the register, which misses private patients."""
    public: Sample = Sample(tested=0)
    """The public sector's sample."""
    private: Sample = Sample(tested=0)
    """The private sector's sample."""


class SectorSurvey(Settings):
    new: SurveyGroup | None = None
    """The survey of new cases."""
    retreatment: SurveyGroup | None = None
    """The survey of previously treated cases."""
    retreatment_share: Share | None = None
    """The share of all cases, in both sectors, who were treated before. It combines the two."""
    wanted_width: Width = 0.05
    """Sample sizes are for an interval this wide from end to end: 0.05 is ±2.5 points."""

    @model_validator(mode="after")
    def _has_groups(self) -> Self:
        if not (self.new or self.retreatment):
            raise ValueError("give `new`, `retreatment` or both")
        share = self.retreatment_share
        if share is not None and ((share < 1 and not self.new) or (share and not self.retreatment)):
            raise ValueError("`retreatment_share` combines `new` and `retreatment`, so give both")
        return self


class Cost(Settings):
    item: str
    """What is bought."""
    units: UncertainAmount
    """How many, for the whole population."""
    unit_cost: UncertainAmount
    """The price of one. Keep to one currency."""


class Effect(Settings):
    adherence: UncertainShare = Uncertain(value=1)
    """The share of those offered the treatment who complete it; 1 unless given."""
    baseline_risk: UncertainShare
    """The risk of the event, such as death, without the intervention."""
    relative_risk_reduction: UncertainReduction
    """The share of that risk that the intervention removes. Below 0 it does harm."""


class Intervention(Effect):
    disease_rate: UncertainShare
    """The share of the population with the disease: 43 in 100,000 is 0.00043."""
    eligible_share: UncertainShare = Uncertain(value=1)
    """The share of them newly reached, which is the goal's coverage minus today's; 1 unless
    given."""
    costs: list[Cost] | None = None
    """What it costs. Without this no cost is given."""


class Impact(Settings):
    population: UncertainAmount
    """How many people the interventions are for. Any number in this section may be
    `{value: , lower: , upper: }`, with its 95% interval."""
    interventions: dict[str, Intervention] = Field(min_length=1)
    """The interventions to compare, by name. All should prevent the same kind of event."""

    @field_validator("population")
    @classmethod
    def _somebody(cls, population: Uncertain) -> Uncertain:
        if population.ends[0] <= 0:
            raise ValueError("must be more than 0")
        return population
