"""Settings for the planning sections of a run."""

from typing import Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings, Share
from tbprev.config.calculators import Count, Effect, Impact, Sectors, SectorSurvey, Width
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


class SampleResult(Settings):
    tested: int = Field(ge=1, le=10**9)
    """How many of the sample have a result."""
    resistant: Count
    """How many of those are resistant."""
    in_records: bool
    """Whether the extracts hold these results too."""

    @model_validator(mode="after")
    def _resistant_were_tested(self) -> Self:
        if self.resistant > self.tested:
            raise ValueError("`resistant` cannot be more than `tested`")
        return self


class RandomSample(Settings):
    wanted_width: Width | None = None
    """The sample's size is for an interval this wide from end to end: 0.02 is ±1 point. By
    default the sample is the smallest that typically cuts the log width by two fifths."""
    result: SampleResult | None = None
    """What the sample showed, once it is tested. It gives the narrower figure."""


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
    random_sample: RandomSample | None = None
    """A random sample of the untested. One is advised anyway when the verdict is `range`."""


class PlanningConfig(CalculatorsConfig, DecisionsConfig):
    pass
