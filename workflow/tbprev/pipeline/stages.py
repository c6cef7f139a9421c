"""What each rule's results depend on, beside its input files: its settings and its code."""

import hashlib
import inspect
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from tbprev.bundled import RESOURCES
from tbprev.config.base import Settings
from tbprev.config.cohort import CohortConfig
from tbprev.config.estimation import (
    DescriptionConfig,
    IntervalConfig,
    PredictorsConfig,
    SelectionConfig,
)
from tbprev.config.headline import HeadlineConfig
from tbprev.config.model import Config
from tbprev.config.monitoring import MonitoringConfig
from tbprev.config.planning import CalculatorsConfig, DecisionsConfig
from tbprev.config.reading import ReadingConfig
from tbprev.config.report import ReportConfig
from tbprev.config.simulation import SimulationConfig

PACKAGE = Path(__file__).parents[1]
LIBRARIES = ("duckdb", "matplotlib", "numpy", "pandas", "pandera", "pyarrow", "scipy", "snakemake")


@dataclass(frozen=True)
class Stage:
    settings: type[Settings]
    code: tuple[str, ...]  # patterns under the package
    resources: tuple[str, ...] = ()  # patterns under resources/
    estimators: tuple[str, ...] = ()  # modules with `estimate(counts, settings)`


def _estimating(settings: type[Settings], *modules: str) -> Stage:
    return Stage(settings, ("estimators/**/*",), estimators=modules)


# A job costs its imports, so light estimators share one.
ESTIMATORS = {
    "description": _estimating(DescriptionConfig, "description", "crude", "strata"),
    "predictors": _estimating(PredictorsConfig, "predictors"),
    "weighted": _estimating(IntervalConfig, "weighted", "bounds"),
    "selection": _estimating(SelectionConfig, "selection.estimator"),
    "headline": _estimating(HeadlineConfig, "headline"),
}
_COHORT = Stage(CohortConfig, ("cohort/**/*",))
_REPORT = Stage(ReportConfig, ("report/**/*",))
_PLANNING = (
    "planning/*",
    "config/calculators.py",
    "config/uncertain.py",
    "estimators/intervals.py",
)
STAGES = {
    "simulate": Stage(SimulationConfig, ("simulation/**/*",), ("scenarios*", "scenarios/*")),
    "ingest": Stage(ReadingConfig, ("ingest/**/*",), ("vocabulary*", "vocabulary/*")),
    "validate": _COHORT,
    "cases": _COHORT,
    "counts": _COHORT,
    **ESTIMATORS,
    "alerts": Stage(MonitoringConfig, ("monitoring/alerts.py",)),
    "calculators": Stage(CalculatorsConfig, _PLANNING),
    "decisions": Stage(DecisionsConfig, (*_PLANNING, "estimators/**/*")),
    "collect": Stage(Config, ("pipeline/*", "monitoring/*", *_PLANNING)),
    "page": _REPORT,
    "workbook": _REPORT,
    "publish": Stage(Settings, ("pipeline/*",)),
}


def versions() -> dict[str, str]:
    return {name: version(name) for name in ("tbprev", *LIBRARIES)}


@cache
def code_digest(stage: Stage) -> str:
    """No Snakemake directive notices a change in a library, so rules carry this as a param."""
    files = {Path(inspect.getfile(c)) for c in stage.settings.mro() if issubclass(c, Settings)}
    for pattern in ("*.py", "pipeline/jobs.py", *stage.code):
        files.update(PACKAGE.glob(pattern))
    for pattern in stage.resources:
        files.update(RESOURCES.glob(pattern))
    digest = hashlib.sha256(_library_versions())
    for path in sorted(files):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def _library_versions() -> bytes:
    return " ".join(version(name) for name in LIBRARIES).encode()
