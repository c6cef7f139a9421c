"""Each rule's own settings: changing any other leaves its results in place."""

from dataclasses import dataclass

from tbprev.config.base import Settings
from tbprev.config.cohort import CohortConfig
from tbprev.config.model import Config
from tbprev.config.monitoring import MonitoringConfig
from tbprev.config.planning import CalculatorsConfig, DecisionsConfig
from tbprev.config.reading import ReadingConfig
from tbprev.config.report import ReportConfig
from tbprev.config.simulation import SimulationConfig
from tbprev.estimators.registry import JOBS, modules_of


@dataclass(frozen=True)
class Stage:
    settings: type[Settings]
    estimators: tuple[str, ...] = ()  # modules with `estimate(counts, settings)`
    resources: tuple[str, ...] = ()  # the files that it reads, as patterns under resources/
    ignores: tuple[str, ...] = ()  # those of its settings that change nothing that it writes


ESTIMATORS = {job.name: Stage(job.settings, tuple(modules_of(job.name))) for job in JOBS}
STAGES = {
    "simulate": Stage(SimulationConfig, resources=("scenarios.yaml",)),
    "ingest": Stage(ReadingConfig, resources=("vocabulary/*", "presets/*")),
    **dict.fromkeys(("validate", "cases", "counts"), Stage(CohortConfig)),
    **ESTIMATORS,
    "alerts": Stage(MonitoringConfig),
    "calculators": Stage(CalculatorsConfig),
    "decisions": Stage(DecisionsConfig),
    "collect": Stage(Config, ignores=("language",)),
    **dict.fromkeys(("page", "workbook"), Stage(ReportConfig, resources=("locales/*.po",))),
    **dict.fromkeys(("tables", "publish"), Stage(Settings)),
}
