"""Settings for the synthetic demo."""

from tbprev.config.base import Settings


class SimulationConfig(Settings):
    pass
