"""The whole config: every stage's settings side by side at the top level."""

from tbprev.config.areas import AreasConfig
from tbprev.config.base import ConfigPath, Settings
from tbprev.config.cohort import CohortConfig
from tbprev.config.estimation import DescriptionConfig, PredictorsConfig, SelectionConfig
from tbprev.config.monitoring import MonitoringConfig
from tbprev.config.planning import PlanningConfig
from tbprev.config.reading import ReadingConfig
from tbprev.config.report import ReportConfig
from tbprev.config.simulation import SimulationConfig


class RunConfig(Settings):
    inputs: list[ConfigPath] = []
    """Files or folders to read. Files on the command line replace them."""
    preset: str | None = None
    """A ready-made config to start from: `sinan`, `tbprofiler`, `who` or `whonet`. Your keys
    override it."""
    out: ConfigPath | None = None
    """The results folder. `--out` overrides it; with neither it is `results`."""


class Config(
    SimulationConfig,
    ReportConfig,
    MonitoringConfig,
    PlanningConfig,
    AreasConfig,
    SelectionConfig,
    PredictorsConfig,
    DescriptionConfig,
    CohortConfig,
    ReadingConfig,
    RunConfig,
):
    """The settings of a tbprev run."""
