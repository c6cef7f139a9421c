"""Settings for the synthetic demo."""

from pydantic import Field

from tbprev.config.base import Settings

MOST_RECORDS = 20_000_000


class DemoSettings(Settings):
    scenario: str = "demo"
    """Which synthetic country. `tbprev simulate --list` names them all."""
    records: int | None = Field(None, ge=1, le=MOST_RECORDS)
    """How many patients. By default, the scenario's own number."""
    seed: int = Field(1, ge=0)
    """The same seed gives the same patients."""


class SimulationConfig(Settings):
    demo: DemoSettings | None = None
    """Analyse a synthetic country instead of input files, and show its truth in the report."""
