"""Measured runs, each a fresh process, so that imports count and memory is its own."""

import compileall
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
RELEASE = "746387d"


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

    @property
    def largest_job(self) -> tuple[str, float]:
        job = max(self.jobs, key=lambda job: job["peak_mb"])
        return job["job"], job["peak_mb"] / 1024


def extracts(folder: Path, records: int, files: int) -> list[Path]:
    """Named after the generator's code too, so that a change to it makes new data."""
    generator = HERE / "extracts.py"
    made = folder / f"{records}-in-{files}-{hashlib.sha256(generator.read_bytes()).hexdigest()[:8]}"
    if not made.exists():
        print(f"Writing {records:,} synthetic records to {made}", file=sys.stderr)
        partial = made.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        measure(generator, partial, records, files)
        partial.rename(made)
    return sorted(made.iterdir())


def released_checkout(folder: Path) -> Path:
    checkout = folder / f"release-{RELEASE}"
    shutil.rmtree(checkout, ignore_errors=True)
    checkout.mkdir(parents=True)
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        sys.exit(f"The part `small` needs a clone that holds the commit {RELEASE}. Or skip it.")
    subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
    return checkout


def make_ready(checkout: Path) -> None:
    """With bytecode, as an installed copy has, and sure to be the code that runs."""
    compileall.compile_dir(checkout / "workflow" / "tbprev", quiet=1)
    found = measure("-c", "import tbprev; print(tbprev.__file__)", checkout=checkout).output
    if not Path(found.strip()).is_relative_to(checkout):
        sys.exit(f"Python takes tbprev from {found.strip()}, not from {checkout}.")


def measure(*arguments: object, checkout: Path = ROOT) -> Usage:
    command = [sys.executable, "-P", *map(str, arguments)]
    env = os.environ | {"PYTHONPATH": str(checkout / "workflow")}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.time()
        process = subprocess.Popen(command, stdout=output, stderr=errors, env=env)
        _, process.returncode, used = os.wait4(process.pid, 0)
        seconds = time.time() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        peak = used.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
        return Usage(started, seconds, used.ru_utime + used.ru_stime, peak, output.read())


def run_tbprev(inputs: list[Path], out: Path, cores: int, checkout: Path = ROOT) -> Run:
    arguments = ["run", *inputs, "--out", out, "--cores", cores]
    usage = measure("-m", "tbprev", *arguments, checkout=checkout)
    jobs = [json.loads(path.read_text()) for path in (out / "logs/jobs").glob("*.json")]
    counted = json.loads((out / "summary.json").read_text())["outcomes"]["rr"]
    return Run(usage, jobs, [counted[name] for name in ("cases", "tested", "resistant")])
