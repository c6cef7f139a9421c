"""Settings for alerts."""

from pydantic import Field

from tbprev.config.base import Settings


class Alerts(Settings):
    false_alarm_rate: float = Field(0.05, gt=0, le=0.5)
    """The most that a run's chance of raising any alert may be when nothing has changed."""
    baseline_periods: int = Field(4, ge=2, le=40)
    """How many earlier periods the newest settled one is compared with."""


class MonitoringConfig(Settings):
    alerts: Alerts = Alerts()
    """Alerts on testing that collapsed, reports that stopped and resistance that rose."""
