"""Settings for the planning sections of a run."""

from typing import Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings, Share
from tbprev.config.calculators import Effect, Impact, Sectors, SectorSurvey
from tbprev.config.estimation import IntervalConfig
from tbprev.config.headline import HeadlineConfig
from tbprev.config.uncertain import LARGEST


class PublicShare(Settings):
    all: Share | None = None
    """Of all cases. A plain number, as in `public_share: 0.6`, means this."""
    new: Share | None = None
    """Of new cases. With `previous`, it is better than `all`."""
    previous: Share | None = None
    """Of previously treated cases."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: object) -> object:
        return {"all": given} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = [share is not None for share in (self.all, self.new, self.previous)]
        if given not in ([True, False, False], [False, True, True]):
            raise ValueError("give one number, or both `new` and `previous`")
        if 0 in (self.new, self.previous):
            raise ValueError("`new` and `previous` must be more than 0")
        return self


class ExtraTests(Settings):
    tests: int = Field(ge=1, le=10**9)
    """How many more tests can be done in a year."""
    cost_per_test: float | None = Field(default=None, ge=0, le=LARGEST)
    """The cost of one. Without this no cost is given."""
    deaths: Effect | None = None
    """The risk of death of a resistant case who goes untested, and how far the right treatment
    lowers it. Each may be `{value: , lower: , upper: }`. Without this no deaths are given."""


class CalculatorsConfig(IntervalConfig):
    sectors: Sectors | None = None
    """The input of `tbprev sectors`: the bias of a survey of the public sector alone."""
    sector_survey: SectorSurvey | None = None
    """The input of `tbprev survey`: a survey of both sectors, done or planned."""
    impact: Impact | None = None
    """The input of `tbprev impact`: interventions to rank."""

    @property
    def has_calculators(self) -> bool:
        return bool(self.sectors or self.sector_survey or self.impact)


class DecisionsConfig(HeadlineConfig):
    public_share: PublicShare | None = None
    """The true share of cases treated in the public sector, from outside the register. With a
    `sector` column it gives the sector-weighted prevalence."""
    extra_tests: ExtraTests | None = None
    """A budget of tests. The report says where they would find the most resistant cases."""


class PlanningConfig(CalculatorsConfig, DecisionsConfig):
    pass
