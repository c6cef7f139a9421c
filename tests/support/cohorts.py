"""Small synthetic extracts, and the two ways to count them: in memory, and job by job."""

import re
from datetime import date, timedelta
from unittest import mock

import pandas as pd
import yaml

from tbprev.cohort import stages
from tbprev.cohort.checking import check_files
from tbprev.cohort.summary import CohortSummary
from tbprev.config.load import load_config
from tbprev.ingest import store
from tbprev.ingest.extract import ingest_file


def day(number):
    return (date(2020, 1, 1) + timedelta(days=int(number))).isoformat()


def write(path, header, rows):
    """A row is a line of text or a tuple of values."""
    lines = [row if isinstance(row, str) else ",".join(map(str, row)) for row in rows]
    path.write_text("\n".join([header, *lines, ""]), encoding="utf-8")
    return path


def summarise(*sources, **config):
    return check_files(sources, load_config(config))[0]


def cohort_summary_by_jobs(paths, work, parts=1, **config):
    """The patients are held in about sixteen portions, as those of a large register are."""
    settings = load_config(config)
    records = [work / "records" / str(number) for number in range(len(paths))]
    extracts = [ingest_file(p, settings, out) for p, out in zip(paths, records, strict=True)]
    cases = [work / "cases" / str(part) for part in range(parts)]
    rows = sum(extract.metadata.rows for extract in extracts)
    with mock.patch.object(store, "RECORDS_AT_ONCE", rows / 12):
        assert len(store.portions_of(extracts)) > parts
        stages.validate_extracts(records, settings, work / "validated")
        for part, folder in enumerate(cases):
            stages.count_partition(records, work / "validated", settings, part, parts, folder)
    stages.merge_partitions(
        records, work / "validated", cases, settings, work / "counts", work / "private"
    )
    return CohortSummary.load(work / "counts")


def tallies(cohort_summary, outcome="rr"):
    return tuple(cohort_summary.summary["outcomes"][outcome].values())


def dispositions(cohort_summary):
    return cohort_summary.tables["flow"].groupby("fate")["rows"].sum().to_dict()


def warned(cohort_summary):
    """The topics of the warnings."""
    return set(cohort_summary.tables["findings"].query("level == 'warning'")["topic"])


def advised(message):
    """The settings that a message spells out: for each key, the first value that it offers."""
    settings = {}
    for line in reversed(re.findall(r"`([a-z_.]+: [^`]+)`", message)):
        ((key, value),) = yaml.load(line, yaml.BaseLoader).items()
        *outer, inner = key.split(".")
        settings |= {outer[0]: {inner: value}} if outer else {inner: value}
    return settings


def as_text(cohort_summary, leaving_out=()):
    """Every table, as it would be written."""
    tables = cohort_summary.tables | cohort_summary.counts.tables
    return {name: pd.DataFrame.to_csv(tables[name]) for name in tables.keys() - set(leaving_out)}
