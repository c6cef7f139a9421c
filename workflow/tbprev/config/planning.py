"""Settings for the planning sections and the calculators."""

from tbprev.config.base import Settings


class PlanningConfig(Settings):
    pass
