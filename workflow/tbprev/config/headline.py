"""Settings for the joint model and the headline."""

from typing import Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings, suggestion
from tbprev.config.estimation import IntervalConfig, Trend
from tbprev.config.evidence import EvidenceConfig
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


class HeadlineConfig(EvidenceConfig, IntervalConfig):
    joint_trend: Trend = "quadratic"
    """How prevalence may change over time in the headline: `quadratic` is a slope and a random
    walk. A simpler trend narrows the interval, and biases it if prevalence does change."""
    test_accuracy: dict[OutcomeName, Accuracy] = Field(default_factory=dict)
    """By outcome, such as `rr`: how often its tests err. It adds a corrected headline."""
    assay_accuracy: dict[str, Accuracy] = Field(default_factory=dict)
    """By result column or test, as tables/assay_mix.csv names it: how often it errs. The model then
    follows the mix of tests, and the headline is of true resistance."""

    @model_validator(mode="after")
    def _outcomes_are_known(self) -> Self:
        # Only the whole config knows the outcomes; a stage's part of it has been checked already.
        if isinstance(self, OutcomeChoice):
            known = self.outcomes or [*STANDARD_OUTCOMES, *self.outcome_definitions]
            named = [("test_accuracy.", name) for name in self.test_accuracy]
            named += [("surveys[].outcome: ", one.outcome) for one in self.surveys if one.use]
            result = self.random_sample and self.random_sample.result
            if result and result.outcome != "rr":
                named.append(("random_sample.result.outcome: ", result.outcome))
            for key, name in named:
                if name not in known:
                    raise ValueError(f"`{key}{name}` is not an outcome. {suggestion(name, known)}")
        return self
