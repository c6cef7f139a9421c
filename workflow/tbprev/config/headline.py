"""Settings for the joint model and the headline."""

from typing import Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings, suggestion
from tbprev.config.estimation import IntervalConfig, Trend
from tbprev.config.outcomes import STANDARD_OUTCOMES, OutcomeChoice, OutcomeName
from tbprev.config.uncertain import UncertainShare


class Accuracy(Settings):
    sensitivity: UncertainShare
    """The share of resistant cases that the test calls resistant."""
    specificity: UncertainShare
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
