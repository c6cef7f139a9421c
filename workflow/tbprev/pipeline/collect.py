"""Every job's tables gathered into the run's results."""

import hashlib
import json
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from tbprev.cohort.summary import CohortSummary
from tbprev.config.model import Config
from tbprev.estimators.registry import METHODS
from tbprev.monitoring.changes import compare_estimates, compare_runs
from tbprev.pipeline import history, layout
from tbprev.pipeline.summary import summary_of
from tbprev.pipeline.versions import versions
from tbprev.results import Results
from tbprev.storage import load_tables, stack_tables


def collect_results(counts: Path, made: list[Path], truth: list[Path], config: Config) -> Results:
    cohort_summary = CohortSummary.load(counts)
    tables = cohort_summary.tables | stack_tables([load_tables(path) for path in made])
    tables["estimates"] = _in_reading_order(tables["estimates"])
    for path in truth:
        tables["truth"] = pd.read_csv(path, dtype={"period": str})
    summary = summary_of(cohort_summary.summary, tables, synthetic=bool(truth))
    provenance = {
        "made": datetime.now().astimezone().isoformat(timespec="seconds"),
        "versions": versions(),
        "settings": _chosen_settings(config),
        "inputs": cohort_summary.inputs,
        "since": None,
    }
    provenance["fingerprint"] = fingerprint = _fingerprint(provenance, tables["estimates"])
    if earlier := history.last_other_run(layout.HISTORY, fingerprint):
        before = history.read_run(earlier)
        # Real figures are no revision of the demo's.
        if before.summary["synthetic"] == summary["synthetic"]:
            provenance["since"] = {"run": earlier.name, **compare_runs(before, provenance)}
            tables["changes"] = compare_estimates(before.tables["estimates"], tables["estimates"])
    if not config.earlier_reports_shared:
        return Results(summary, tables, provenance)
    shared = history.shared_reports(layout.HISTORY, fingerprint, summary["synthetic"])
    return Results(summary, tables, provenance, shared)


def _chosen_settings(config: Config) -> dict[str, Any]:
    # Pydantic never takes `files` for its default, because it has a serializer of its own.
    unwanted = {"inputs", "out", "language"} | (set() if config.files else {"files"})
    chosen = config.model_dump(mode="json", exclude_defaults=True, exclude=unwanted)
    if config.map:  # the report prints these, and a folder's name may be a person's
        chosen["map"]["file"] = config.map.file.name
    return chosen


def _in_reading_order(estimates: pd.DataFrame) -> pd.DataFrame:
    scope = estimates.groupby(["outcome", "group", "period"], sort=False).ngroup()
    order = pd.DataFrame({"scope": scope, "method": estimates["method"].map(METHODS.index)})
    order.insert(0, "outcome", pd.factorize(estimates["outcome"])[0])
    return estimates.loc[order.sort_values(list(order.columns)).index].reset_index(drop=True)


def _fingerprint(provenance: dict[str, Any], estimates: pd.DataFrame) -> str:
    """The estimates count too, so that an upgrade that changes them leaves a trace."""
    checksums = sorted(file["sha256"] for file in provenance["inputs"])
    text = json.dumps([checksums, provenance["settings"]], sort_keys=True) + estimates.to_csv()
    return hashlib.sha256(text.encode()).hexdigest()
