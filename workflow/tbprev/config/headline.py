"""Settings for the joint model and the headline."""

from typing import Any, Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings, Share, suggestion
from tbprev.config.estimation import IntervalConfig, Trend
from tbprev.config.outcomes import STANDARD_OUTCOMES, OutcomeChoice, OutcomeName


class Rate(Settings):
    """A plain number, or a value with the ends of its interval."""

    value: Share
    """The best figure."""
    lower: Share | None = None
    """The lower end of its interval."""
    upper: Share | None = None
    """The upper end of its interval."""

    @property
    def ends(self) -> tuple[float, float]:
        return (
            self.value if self.lower is None else self.lower,
            self.value if self.upper is None else self.upper,
        )

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        return {"value": given} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _interval_holds_value(self) -> Self:
        if not self.ends[0] <= self.value <= self.ends[1]:
            raise ValueError("`value` must lie between `lower` and `upper`")
        return self


class Accuracy(Settings):
    sensitivity: Rate
    """The share of resistant cases that the test calls resistant."""
    specificity: Rate
    """The share of susceptible cases that the test calls susceptible."""

    @model_validator(mode="after")
    def _better_than_chance(self) -> Self:
        if self.sensitivity.ends[0] + self.specificity.ends[0] <= 1:
            raise ValueError("`sensitivity` and `specificity` must add up to more than 1")
        return self


class HeadlineConfig(IntervalConfig):
    joint_trend: Trend = "quadratic"
    """How prevalence may change over time in the joint model. A simpler trend narrows the
    headline's interval, and biases it if prevalence does change."""
    test_accuracy: dict[OutcomeName, Accuracy] = Field(default_factory=dict)
    """By outcome, such as `rr`: how often its tests err. It adds a corrected headline."""

    @model_validator(mode="after")
    def _accuracy_of_known_outcomes(self) -> Self:
        # Only the whole config knows the outcomes; a stage's part of it has been checked already.
        if isinstance(self, OutcomeChoice):
            known = self.outcomes or [*STANDARD_OUTCOMES, *self.outcome_definitions]
            for name in self.test_accuracy:
                if name not in known:
                    raise ValueError(
                        f"`test_accuracy.{name}` is not an outcome. {suggestion(name, known)}"
                    )
        return self
