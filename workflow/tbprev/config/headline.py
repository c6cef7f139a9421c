"""Settings for the joint model and the headline."""

from tbprev.config.estimation import IntervalConfig


class HeadlineConfig(IntervalConfig):
    pass
