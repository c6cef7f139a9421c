"""Settings for alerts."""

from tbprev.config.base import Settings


class MonitoringConfig(Settings):
    pass
