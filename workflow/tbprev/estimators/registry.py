"""Every method in one list, from which the workflow, the Python functions and the report work.

Modules are named, not imported, because every job reads this list.
"""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tbprev.config.areas import AreasConfig
from tbprev.config.base import Settings
from tbprev.config.estimation import (
    DescriptionConfig,
    IntervalConfig,
    PredictorsConfig,
    SelectionConfig,
)

if TYPE_CHECKING:
    from tbprev.counts import Counts
    from tbprev.findings import Findings


@dataclass(frozen=True)
class EstimationJob:
    """A job of the workflow. Each costs its imports, so light methods share one."""

    name: str
    settings: type[Settings]


@dataclass(frozen=True)
class Method:
    name: str
    module: str  # has `estimate(counts, settings) -> Findings`
    job: EstimationJob
    label: str = ""  # blank if it gives tables only, and no row of estimates.csv
    assumption: str = ""
    optional: bool = False  # skipped for most users, so a report leaves it out when it is


HEADLINE = EstimationJob("headline", AreasConfig)
SELECTION = EstimationJob("selection", SelectionConfig)
DESCRIPTION = EstimationJob("description", DescriptionConfig)
PREDICTORS = EstimationJob("predictors", PredictorsConfig)
WEIGHTED = EstimationJob("weighted", IntervalConfig)
JOBS = (HEADLINE, SELECTION, PREDICTORS, DESCRIPTION, WEIGHTED)  # the longest starts first

# In the order of estimates.csv.
_ALL = [
    Method("cascade", "tbprev.descriptive.cascade", DESCRIPTION),
    Method("testing_predictors", "tbprev.descriptive.predictors", PREDICTORS),
    Method(
        "detected",
        "tbprev.estimators.crude",
        DESCRIPTION,
        label="Detected",
        assumption="No untested case is resistant",
    ),
    Method(
        "crude",
        "tbprev.estimators.crude",
        DESCRIPTION,
        label="Crude",
        assumption="The untested are just like the tested",
    ),
    Method(
        "bounds",
        "tbprev.estimators.bounds",
        WEIGHTED,
        label="Bounds",
        assumption="Untested are no more resistant than the tested",
    ),
    Method(
        "strata",
        "tbprev.estimators.strata",
        DESCRIPTION,
        label="Stratum correction",
        assumption="Untested are like the tested of their own group",
    ),
    Method(
        "weighted",
        "tbprev.estimators.weighted",
        WEIGHTED,
        label="Weighted",
        assumption="Only recorded factors decide who is tested",
    ),
    Method(
        "selection_ml",
        "tbprev.estimators.selection.estimator",
        SELECTION,
        label="Selection model, ML",
        assumption="Clinicians test the riskiest cases first",
    ),
    Method(
        "selection_gmm",
        "tbprev.estimators.selection.estimator",
        SELECTION,
        label="Selection model, GMM",
        assumption="The same, fitted in another way",
    ),
    Method(
        "survey",
        "tbprev.estimators.survey",
        WEIGHTED,
        label="Survey",
        assumption="The records are a sample, drawn by the design",
        optional=True,
    ),
    Method(
        "joint",
        "tbprev.headline",
        HEADLINE,
        label="Joint model",
        assumption="Recorded factors and unrecorded signs both count",
    ),
    Method(
        "headline",
        "tbprev.headline",
        HEADLINE,
        label="Headline",
        assumption="Own results, and other countries' experience",
    ),
    Method("areas", "tbprev.areas.estimator", HEADLINE),
]
REGISTRY = {method.name: method for method in _ALL}
METHODS = [method.name for method in _ALL if method.label]


def modules_of(job: str) -> list[str]:
    return list(dict.fromkeys(method.module for method in _ALL if method.job.name == job))


def run_module(module: str, counts: "Counts", settings: Settings) -> "Findings":
    return importlib.import_module(module).estimate(counts, settings)
