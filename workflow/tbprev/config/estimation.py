"""Settings for the estimators that trust recorded factors, and for the selection model."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings
from tbprev.config.evidence import SurveysConfig
from tbprev.config.policies import Policy

Trend = Literal["constant", "linear", "quadratic"]
Link = Literal["logit", "probit"]
Instruments = Literal["periods", "policies"]
Errors = Literal["plain", "clustered"]


class IntervalConfig(Settings):
    confidence: float = Field(default=0.95, gt=0.5, lt=1)
    """The level of every interval."""


class DescriptionConfig(IntervalConfig):
    detection_gap: float | None = Field(default=None, ge=0, lt=1)
    """The share of incident cases that are never notified, such as 0.13. It starts the cascade."""


class PredictorsConfig(IntervalConfig):
    reference_levels: dict[str, str] = {}
    """For each factor, the level that odds ratios compare with. By default it is `female`, `new`
    or `no`, and otherwise the largest level."""


class Specification(Settings):
    trend: Trend = "constant"
    """How prevalence may change over time."""
    link: Link = "logit"
    """The scale on which the trend is a line or a parabola."""
    instruments: Instruments = "periods"
    """What GMM takes to move testing but not prevalence: each period, or the `policies`."""
    errors: Errors = "clustered"
    """Whether errors are clustered by facility and period. Without facilities they are plain."""


class SelectionConfig(SurveysConfig, IntervalConfig):
    selection: Specification = Specification()
    """The fit of the selection model that estimates.csv gives. The rest are in selection_fits."""
    policies: dict[str, Policy] = {}
    """Changes that moved testing but not prevalence, by name: instruments for GMM."""

    @model_validator(mode="after")
    def _instruments_exist(self) -> Self:
        if self.selection.instruments == "policies" and not self.policies:
            raise ValueError("`selection.instruments` is `policies`, so list some under `policies`")
        return self
