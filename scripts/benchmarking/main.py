"""Times tbprev beside an analyst's script and a bare DuckDB query, on synthetic extracts."""

import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import click

HERE = Path(__file__).parent
LARGE_FACTOR, LARGE_FILES = 10, 40
LIBRARIES = ("tbprev", "duckdb", "pandas", "pyarrow", "snakemake", "statsmodels")


@dataclass(frozen=True)
class Usage:
    started: float
    seconds: float
    cpu_seconds: float
    peak_gib: float  # of the largest single process
    output: str


@dataclass(frozen=True)
class Run:
    usage: Usage
    jobs: list[dict[str, Any]]
    tallies: list[int]

    @property
    def seconds_to_counts(self) -> float:
        """From the command's start, so Snakemake's own start-up is included."""
        return (
            next(job["ended"] for job in self.jobs if job["job"] == "counts") - self.usage.started
        )


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--records", type=click.IntRange(4000, 10**8), default=10**7, show_default=True)
@click.option("--cores", type=click.IntRange(min=1), default=2, show_default=True)
@click.option(
    "--skip",
    type=click.Choice(["analyst", "bare", "large"]),
    multiple=True,
    help="Leave a part out; may be repeated. `large` is ten times the records in 40 files.",
)
def main(folder: Path, records: int, cores: int, skip: tuple[str, ...]) -> None:
    """Time tbprev beside an analyst's script and a bare DuckDB query.

    Synthetic extracts are kept in FOLDER for the next time; the default size needs 12 GB there.
    """
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    small = extracts(folder, records, files=1)
    large = None if "large" in skip else extracts(folder, LARGE_FACTOR * records, LARGE_FILES)
    (file,) = small.iterdir()
    print(f"{records:,} synthetic records, {file.stat().st_size / 1e6:,.0f} MB, on {cores} cores")
    print(f"{platform.platform()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in LIBRARIES))
    print(f"\n{'':34}{'seconds':>9}{'CPU seconds':>13}{'peak GiB':>10}", flush=True)

    analysts, bare, large_run = {}, None, None
    for style in () if "analyst" in skip else ("formula", "dummies"):
        analysts[style] = measure(HERE / "analyst.py", file, style)
        show(f"analyst's script, with {style}", analysts[style])
    if "bare" not in skip:
        bare = measure(HERE / "bare_query.py", file, cores)
        show("bare DuckDB query", bare)
    run = run_tbprev("tbprev run", small, cores)
    if bare and json.loads(bare.output) != run.tallies:
        sys.exit(f"The counts differ: {bare.output.strip()} by the query, {run.tallies} by tbprev.")
    if large:
        large_run = run_tbprev(f"tbprev run, {LARGE_FACTOR}x in {LARGE_FILES} files", large, cores)
    print()
    for name, value, target, met in targets(run, analysts, bare, large_run):
        print(f"{name:44}{value:6.2f}  {target:12} {'met' if met else 'MISSED'}")


def extracts(folder: Path, records: int, files: int) -> Path:
    """Named after the generator's code too, so that a change to it makes new data."""
    generator = HERE / "extracts.py"
    made = folder / f"{records}-in-{files}-{hashlib.sha256(generator.read_bytes()).hexdigest()[:8]}"
    if not made.exists():
        print(f"Writing {records:,} synthetic records to {made}", file=sys.stderr)
        partial = made.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        measure(generator, partial, records, files)
        partial.rename(made)
    return made


def measure(*arguments: object) -> Usage:
    """Runs Python in a process of its own, so that imports count and memory is its own."""
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.time()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, process.returncode, used = os.wait4(process.pid, 0)
        seconds = time.time() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        peak = used.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
        return Usage(started, seconds, used.ru_utime + used.ru_stime, peak, output.read())


def run_tbprev(title: str, inputs: Path, cores: int) -> Run:
    with tempfile.TemporaryDirectory(dir=inputs.parent) as scratch:
        out = Path(scratch) / "results"
        usage = measure("-m", "tbprev", "run", inputs, "--out", out, "--cores", cores)
        jobs = [json.loads(path.read_text()) for path in (out / "logs/jobs").glob("*.json")]
        counted = json.loads((out / "summary.json").read_text())["outcomes"]["rr"]
    run = Run(usage, jobs, [counted[name] for name in ("cases", "tested", "resistant")])
    show(title, usage)
    print(f"{'  from the command to counts':34}{run.seconds_to_counts:9.1f}")
    by_rule: dict[str, list[dict[str, Any]]] = {}
    for job in sorted(jobs, key=lambda job: job["started"]):
        by_rule.setdefault(job["job"].partition("-")[0], []).append(job)
    for rule, own in by_rule.items():
        name = f"  {rule}" + (f" ({len(own)} jobs)" if len(own) > 1 else "")
        seconds = sum(job["ended"] - job["started"] for job in own)
        peak = max(job["peak_mb"] for job in own) / 1024
        cpu_seconds = sum(job["cpu_seconds"] for job in own)
        print(f"{name:34}{seconds:9.1f}{cpu_seconds:13.1f}{peak:10.2f}", flush=True)
    return run


def show(title: str, usage: Usage) -> None:
    figures = f"{usage.seconds:9.1f}{usage.cpu_seconds:13.1f}{usage.peak_gib:10.2f}"
    print(f"{title:34}{figures}", flush=True)


def targets(
    run: Run, analysts: dict[str, Usage], bare: Usage | None, large: Run | None
) -> Iterator[tuple[str, float, str, bool]]:
    def at_most(name: str, value: float, limit: float) -> tuple[str, float, str, bool]:
        return name, value, f"at most {limit}", value <= limit

    for style, analyst in analysts.items():
        speed = analyst.seconds / run.usage.seconds
        yield f"times faster than the script with {style}", speed, "at least 3", speed >= 3
    if bare:
        yield at_most(
            "time to counts, over the bare query's", run.seconds_to_counts / bare.seconds, 1.5
        )
    yield at_most("largest job, GiB", run.usage.peak_gib, 2)
    if large:
        slower = large.usage.seconds / run.usage.seconds
        yield at_most("time of the large run, over the first's", slower, 12)
        yield at_most("largest job of the large run, GiB", large.usage.peak_gib, 4)


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
