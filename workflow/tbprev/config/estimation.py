"""Settings for the estimators that trust recorded factors, and for the selection model."""

from pydantic import Field

from tbprev.config.base import Settings


class IntervalConfig(Settings):
    confidence: float = Field(0.95, gt=0.5, lt=1)
    """The level of every interval."""


class DescriptionConfig(IntervalConfig):
    pass


class PredictorsConfig(IntervalConfig):
    pass


class SelectionConfig(IntervalConfig):
    pass
