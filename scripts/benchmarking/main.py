"""Times tbprev beside its release, an analyst's script and a bare query, on synthetic extracts."""

import json
import os
import platform
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any

import click
import runs
from runs import HERE, ROOT, Run, Usage, extracts, measure

from tbprev import markdown

PARTS = ("small", "run", "analyst", "bare", "quarter", "large")
SMALL_RECORDS, LARGE_FACTOR, QUARTERS = 20_000, 10, 40
LIBRARIES = ("tbprev", "duckdb", "pandas", "pyarrow", "snakemake", "statsmodels")
PAGE = ROOT / "docs" / "performance.md"
HEADER = ("measure", "from", "result", "target")
ANALYST_TARGETS = {"formula": 7, "dummies": 2.5}
Row = tuple[str, str, str, str]
Seconds = dict[str, float]


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, resolve_path=True, path_type=Path))
@click.option("--records", type=click.IntRange(4000, 10**8), default=10**7, show_default=True)
@click.option("--cores", type=click.IntRange(min=1), default=2, show_default=True)
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="May be repeated.")
@click.option("--skip", type=click.Choice(PARTS), multiple=True, help="May be repeated.")
@click.option(
    "--repeats", type=click.IntRange(min=1), default=3, show_default=True, help="Not of `large`."
)
@click.option("--write", is_flag=True, help="Put the results in docs/performance.md.")
def main(
    folder: Path,
    records: int,
    cores: int,
    only: tuple[str, ...],
    skip: tuple[str, ...],
    repeats: int,
    write: bool,
) -> None:
    """Time tbprev beside its release, an analyst's script and a bare DuckDB query.

    Synthetic extracts are kept in FOLDER for the next time; the default size needs 12 GB there.
    docs/performance.md describes the parts.
    """
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    parts, bench = set(only or PARTS) - set(skip), Benchmark(folder, records, cores, repeats)
    folder.mkdir(parents=True, exist_ok=True)
    runs.make_ready(ROOT)
    machine = f"Measured on {date.today()}: {cores} cores of {processor()}, {platform.system()}"
    machine += f", Python {platform.python_version()}."
    print(machine, ", ".join(f"{name} {version(name)}" for name in LIBRARIES), sep="\n")
    print(f"\n{'':40}{'seconds':>9}{'CPU seconds':>13}{'peak GiB':>10}", flush=True)

    sections = {
        "small": bench.small() if "small" in parts else (),
        "millions": bench.millions(parts),
        "large": bench.large() if "large" in parts else (),
    }
    tables = {}
    for name, section in sections.items():
        if rows := list(section):
            tables[name] = f"{markdown.table(HEADER, rows)}\n\n{machine}"
            if write:  # At once, so that a later part's failure loses nothing.
                figures = markdown.table(HEADER[:-1], (row[:-1] for row in rows))  # less targets
                markdown.publish({name: f"{figures}\n\n{machine}"}, PAGE)
    print()
    markdown.publish(tables, None)


@dataclass(frozen=True)
class Benchmark:
    folder: Path
    records: int
    cores: int
    repeats: int

    @contextmanager
    def empty_folder(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            yield Path(scratch) / "results"

    def fresh_run(self, title: str, inputs: list[Path], checkout: Path = ROOT) -> Run:
        with self.empty_folder() as out:
            return show_run(title, runs.run_tbprev(inputs, out, self.cores, checkout))

    def small(self) -> Iterator[Row]:
        runs.make_ready(release := runs.released_checkout(self.folder))
        few = extracts(self.folder, SMALL_RECORDS, files=1)
        for name, inputs in ((f"{SMALL_RECORDS:,} records", few), ("The demo", [])):
            median_of = medians(
                {
                    which: self.fresh_run(f"{name}, {which}", inputs, checkout).usage.seconds
                    for which, checkout in (("released", release), ("now", ROOT))
                }
                for _ in range(self.repeats)
            )
            now, before = median_of["now"], median_of["released"]
            yield faster(f"{name}, against the release", now, before, 1.5)

    def millions(self, parts: set[str]) -> Iterator[Row]:
        if parts & {"run", "analyst", "bare"}:
            made, turns = zip(*(self.one_turn(parts) for _ in range(self.repeats)), strict=True)
            median_of = medians(turns)
            yield memory(f"{self.records:,} records", max(made, key=lambda run: run.largest_job[1]))
        for style, target in ANALYST_TARGETS.items() if "analyst" in parts else ():
            name = f"The run, against the analyst's script with {style}"
            yield faster(name, median_of["run"], median_of[style], target)
        if "bare" in parts:
            name = "The time to counts, against the bare query"
            yield as_long(name, median_of["to counts"], median_of["bare"], 1.5)
        if "quarter" in parts:
            median_of = medians(self.add_a_quarter() for _ in range(self.repeats))
            added, first = median_of["the fortieth"], median_of["39 quarters"]
            yield as_long("Adding a fortieth quarter, against the first run", added, first, 1 / 3)

    def one_turn(self, parts: set[str]) -> tuple[Run, Seconds]:
        """A run, and after it each program that it is compared with."""
        (file,) = extracts(self.folder, self.records, files=1)
        run = self.fresh_run(f"{self.records:,} records", [file])
        seconds = {"run": run.usage.seconds, "to counts": run.seconds_to_counts}
        for style in ANALYST_TARGETS if "analyst" in parts else ():
            analyst = show(f"analyst's script, {style}", measure(HERE / "analyst.py", file, style))
            seconds[style] = analyst.seconds
        if "bare" in parts:
            bare = show("bare DuckDB query", measure(HERE / "bare_query.py", file, self.cores))
            if (counted := json.loads(bare.output)) != run.tallies:
                sys.exit(f"The counts differ: {counted} by the query, {run.tallies} by tbprev.")
            seconds["bare"] = bare.seconds
        return run, seconds

    def add_a_quarter(self) -> Seconds:
        files = extracts(self.folder, self.records, QUARTERS)
        with self.empty_folder() as out:
            return {
                title: show_run(title, runs.run_tbprev(inputs, out, self.cores)).usage.seconds
                for title, inputs in (("39 quarters", files[:-1]), ("the fortieth", files))
            }

    def large(self) -> Iterator[Row]:
        size = f"{LARGE_FACTOR * self.records:,} records in {QUARTERS} files"
        files = extracts(self.folder, LARGE_FACTOR * self.records, QUARTERS)
        yield memory(size, self.fresh_run(size, files))


def medians(turns: Iterable[Seconds]) -> Seconds:
    """Programs take turns, so that a slow spell of the machine falls on all of them."""
    taken = list(turns)
    return {name: median(turn[name] for turn in taken) for name in taken[0]}


def faster(name: str, seconds: float, other: float, least: float) -> Row:
    target = judged(f"at least {least}", other / seconds >= least)
    return name, f"{seconds:.1f} s and {other:.1f} s", f"{other / seconds:.2f} times faster", target


def as_long(name: str, seconds: float, other: float, most: float) -> Row:
    target = judged(f"at most {most:.2g}", seconds / other <= most)
    return (
        name,
        f"{seconds:.1f} s and {other:.1f} s",
        f"{seconds / other:.2f} times as long",
        target,
    )


def memory(size: str, run: Run) -> Row:
    job, gib = run.largest_job
    source = f"`{job}`, in a run of {run.usage.seconds:.0f} s"
    return f"The largest job on {size}", source, f"{gib:.2f} GiB", judged("at most 1", gib <= 1)


def judged(target: str, met: bool) -> str:
    return target if met else f"{target}: **missed**"


def show(title: str, usage: Usage) -> Usage:
    figures = f"{usage.seconds:9.1f}{usage.cpu_seconds:13.1f}{usage.peak_gib:10.2f}"
    print(f"{title:40}{figures}", flush=True)
    return usage


def show_run(title: str, run: Run) -> Run:
    show(title, run.usage)
    print(f"{'  from the command to counts':40}{run.seconds_to_counts:9.1f}")
    by_stage: dict[str, list[dict[str, Any]]] = {}
    for job in sorted(run.jobs, key=lambda job: job["started"]):
        stage = job["job"].removeprefix("estimate-").partition("-")[0]
        by_stage.setdefault(stage, []).append(job)
    for stage, own in by_stage.items():
        name = f"  {stage}" + (f" ({len(own)} jobs)" if len(own) > 1 else "")
        seconds = sum(job["ended"] - job["started"] for job in own)
        peak = max(job["peak_mb"] for job in own) / 1024
        cpu_seconds = sum(job["cpu_seconds"] for job in own)
        print(f"{name:40}{seconds:9.1f}{cpu_seconds:13.1f}{peak:10.2f}", flush=True)
    return run


def processor() -> str:
    facts = Path("/proc/cpuinfo")
    named = facts.exists() and re.search(r"model name\s*: (.*)", facts.read_text())
    return named[1] if named else platform.machine()


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
