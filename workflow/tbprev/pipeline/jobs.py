"""The body of each rule: files in, a call to the library, files out.

On a cluster a job pays for its imports, so each imports only its own stage, and late.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tbprev.estimators.registry import run_module
from tbprev.pipeline import layout
from tbprev.pipeline.folder import whole_or_nothing
from tbprev.pipeline.stages import ESTIMATORS


@dataclass(frozen=True)
class Job:
    stage: str
    settings: Any
    arguments: dict[str, list[str]]

    def paths(self, name: str) -> list[Path]:
        return [Path(value) for value in self.arguments[name]]

    def path(self, name: str) -> Path:
        return self.paths(name)[0]

    def number(self, name: str) -> int:
        return int(self.arguments[name][0])


def simulate(job: Job, out: Path) -> None:
    from tbprev.simulation.demo import write_demo

    write_demo(job.settings, out)


def ingest(job: Job, out: Path) -> None:
    from tbprev.ingest.extract import ingest_file

    ingest_file(job.path("extract"), job.settings, out)


def validate(job: Job, out: Path) -> None:
    from tbprev.cohort.stages import validate_extracts

    validate_extracts(job.paths("records"), job.settings, out)


def cases(job: Job, out: Path) -> None:
    from tbprev.cohort.stages import count_partition

    part, parts = job.number("part"), job.number("parts")
    records, validated = job.paths("records"), job.path("validated")
    count_partition(records, validated, job.settings, part, parts, out)


def counts(job: Job, out: Path) -> None:
    from tbprev.cohort.stages import merge_partitions

    records, validated, parts = job.paths("records"), job.path("validated"), job.paths("cases")
    merge_partitions(records, validated, parts, job.settings, out, layout.PRIVATE)


def estimate(job: Job, out: Path) -> None:
    from tbprev.cohort.summary import CohortSummary
    from tbprev.storage import save_tables, stack_tables

    found = [
        run_module(module, counts, job.settings).as_tables(counts)
        for counts in CohortSummary.load(job.path("counts")).counts.values()
        for module in ESTIMATORS[job.stage].estimators
    ]
    save_tables(stack_tables(found), out)


def headline(job: Job, out: Path) -> None:
    from tbprev.areas.estimator import map_tables
    from tbprev.cohort.summary import CohortSummary
    from tbprev.storage import save_tables

    if job.settings.map:
        headline_outcome = next(iter(CohortSummary.load(job.path("counts")).counts.values()))
        save_tables(map_tables(headline_outcome, job.settings), out)
    estimate(job, out)


def alerts(job: Job, out: Path) -> None:
    from tbprev.cohort.summary import CohortSummary
    from tbprev.monitoring.alerts import find_alerts
    from tbprev.storage import save_tables

    headline_outcome = next(iter(CohortSummary.load(job.path("counts")).counts.values()))
    save_tables(find_alerts(headline_outcome, job.settings).as_tables(headline_outcome), out)


def calculators(job: Job, out: Path) -> None:
    from tbprev.planning.calculators import calculate
    from tbprev.storage import save_tables

    save_tables(calculate(job.settings), out)


def decisions(job: Job, out: Path) -> None:
    from tbprev.cohort.summary import CohortSummary
    from tbprev.planning.decisions import decide
    from tbprev.storage import save_tables

    headline_outcome = next(iter(CohortSummary.load(job.path("counts")).counts.values()))
    save_tables(decide(headline_outcome, job.settings), out)


def collect(job: Job, out: Path) -> None:
    from tbprev.pipeline.collect import collect_results

    made, truth = job.paths("tables"), job.paths("truth")
    collect_results(job.path("counts"), made, truth, job.settings).save(out)


def tables(job: Job, out: Path) -> None:
    from tbprev.pipeline.exact_outputs import write_exact_outputs
    from tbprev.results import Results

    write_exact_outputs(Results.load(job.path("results")), out)


def page(job: Job, out: Path) -> None:
    from tbprev.report.page import write_page
    from tbprev.results import Results

    (out / layout.FIGURES).mkdir()
    write_page(Results.load(job.path("results")), job.settings, out)


def workbook(job: Job, out: Path) -> None:
    from tbprev.report.workbook import write_workbook
    from tbprev.results import Results

    write_workbook(Results.load(job.path("results")), job.settings, out / layout.WORKBOOK)


def publish(job: Job, out: Path) -> None:
    from tbprev.pipeline.publish import put_in_place

    put_in_place(job.path("tables"), job.path("page"), job.path("workbook"))


BODIES: dict[str, Callable[[Job, Path], None]] = {
    **{body.__name__: body for body in (simulate, ingest, validate, cases, counts)},
    **dict.fromkeys(ESTIMATORS, estimate),
    **{body.__name__: body for body in (headline, alerts, calculators, decisions)},
    **{body.__name__: body for body in (collect, tables, page, workbook, publish)},
}


def run(job: Job) -> None:
    if job.stage == "publish":  # It writes to the results folder itself.
        publish(job, Path())
        return
    with whole_or_nothing(job.path("out")) as out:
        out.mkdir()
        BODIES[job.stage](job, out)
