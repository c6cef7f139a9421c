"""Settings for what is known from outside the register."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tbprev.config.base import Settings, Share, as_word
from tbprev.config.calculators import Count, Width
from tbprev.config.policies import PeriodLabel

YesNo = Annotated[Literal["yes", "no", "unknown"], BeforeValidator(as_word)]


class OutsideSurvey(Settings):
    name: str
    """What the report calls the survey."""
    period: PeriodLabel
    """When it was done, such as `2019` or `2019Q3`."""
    estimate: Share
    """The share resistant that it found, from 0 to 1: 2.1% is 0.021."""
    lower: Share | None = None
    """The lower end of its 95% interval."""
    upper: Share | None = None
    """The upper end of its 95% interval."""
    group: Literal["all", "history=new", "history=previous"] = "all"
    """The cases that it speaks of."""
    outcome: str = "rr"
    """The outcome that it measured."""
    use: bool = False
    """Whether it enters the headline. Otherwise the report only shows what it would do."""

    @property
    def has_interval(self) -> bool:
        return self.lower is not None and self.upper is not None and self.lower < self.upper

    @model_validator(mode="after")
    def _interval_holds_estimate(self) -> Self:
        if not (self.lower or 0) <= self.estimate <= (1 if self.upper is None else self.upper):
            raise ValueError("`estimate` must lie between `lower` and `upper`")
        if self.use and not self.has_interval:
            raise ValueError("with `use: true`, give its 95% interval, as `lower` and `upper`")
        return self


class SurveysConfig(Settings):
    surveys: list[OutsideSurvey] = []
    """Results of drug resistance surveys."""

    @model_validator(mode="after")
    def _each_used_once(self) -> Self:
        used = [(s.outcome, s.period[:4], s.name, s.group) for s in self.surveys if s.use]
        for position, (*survey, group) in enumerate(used):
            for *other, its_group in used[:position]:
                if other == survey and (group == its_group or "all" in (group, its_group)):
                    raise ValueError(
                        f"`surveys` would count the patients of `{survey[2]}` twice. Use its "
                        "figure for each history, or the one for all cases, once"
                    )
        return self


class SampleResult(Settings):
    tested: int = Field(ge=1, le=10**9)
    """How many of the sample have a result."""
    resistant: Count
    """How many of those are resistant."""
    in_records: bool
    """Whether the extracts hold these results too."""
    period: PeriodLabel | None = None
    """When its patients were diagnosed, such as `2023`. By default it stands for all years."""
    outcome: str = "rr"
    """The outcome that it measured. If `outcomes` is set, the default is the first of them."""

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
    """What a random sample of the untested showed. It enters the headline."""
    drawn_from: Literal["all", "untested", "unknown"] = "unknown"
    """Whether the sample was picked from all patients, or from those who would have gone untested.
    If `unknown`, totals are of the untested, and the mix of `sampled` records decides for them."""


class Programme(Settings):
    testing: Literal["targeted", "by_access", "unknown"] = "unknown"
    """Whether tests go to patients in whom clinicians suspect resistance, or to whoever is within
    reach of one. It chooses the prior on the signal."""
    resistant_cases: Literal["once", "some_missing", "some_twice", "unknown"] = "unknown"
    """Whether each resistant patient is in the records once, or some leave for a separate
    register, or some are entered again under a new number."""
    susceptible_results_recorded: Literal["always", "not_always", "unknown"] = "unknown"
    """Whether a susceptible result is entered as reliably as a resistant one."""
    testing_followed_outbreaks: YesNo = "unknown"
    """Whether testing was expanded in places because resistance had risen there."""


class EvidenceConfig(SurveysConfig):
    random_sample: RandomSample | None = None
    """A random sample of the untested. One is advised anyway when the verdict is `range`."""
    programme: Programme = Programme()
    """What the programme knows of its own records. A known fault widens the interval."""

    @property
    def outcomes_with_evidence(self) -> set[str]:
        result = self.random_sample.result if self.random_sample else None
        return {one.outcome for one in (*(s for s in self.surveys if s.use), result) if one}

    @model_validator(mode="before")
    @classmethod
    def _sample_of_first_outcome(cls, given: Any) -> Any:
        match given:
            case {
                "outcomes": [str(first), *_],
                "random_sample": {"result": dict(result)} as sample,
            }:
                return given | {"random_sample": sample | {"result": {"outcome": first} | result}}
        return given
