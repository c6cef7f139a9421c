"""Starts Snakemake for `tbprev run`, and turns its output into a line a step."""

import importlib.util
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from tbprev.bundled import SLURM_PROFILE, SNAKEFILE
from tbprev.config.model import Config
from tbprev.errors import InputError, RunError
from tbprev.pipeline import folder, layout, lifecycle, lock, problems, warm

_ROOM_TO_WORK = 5 * 2**20


def check_slurm() -> None:
    if importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError("--slurm needs the extra tbprev[slurm]: run `scripts/setup slurm`.")
    if shutil.which("sbatch") is None:
        raise InputError("--slurm needs `sbatch`. Run this on the cluster's login node.")


def launch(config: Config, out: Path, cores: int | None, slurm: bool, extra: list[str]) -> None:
    """Run the workflow in a claimed folder. Snakemake's own words show when it gets arguments."""
    problems.clear(out)
    try:
        folder.write_json(config.model_dump(mode="json"), out / layout.REQUEST)
        (out / layout.REQUEST).chmod(0o600)
        # Started first, it does its imports while Snakemake does its own.
        with nullcontext() if slurm else warm.serving(out):
            status = _snakemake([*_arguments(out, cores, slurm), *extra], out, bool(extra))
        if status:
            raise problems.collect(out) or RunError(
                f"Snakemake stopped. Its messages are in {out / layout.SNAKEMAKE_LOG}"
            )
    except (InputError, RunError, OSError) as error:
        # Snakemake may have failed before its first job, with the old results still in place.
        lifecycle.retire(out)
        if not isinstance(error, InputError) and shutil.disk_usage(out).free < _ROOM_TO_WORK:
            raise RunError(f"The disk that holds {out} is full. Make room, and repeat.") from None
        raise


def _arguments(out: Path, cores: int | None, slurm: bool) -> list[str]:
    arguments = ["--configfile", str(out / layout.REQUEST), "--snakefile", str(SNAKEFILE)]
    arguments += ["--directory", str(out)]
    if slurm:
        arguments += ["--profile", str(SLURM_PROFILE)]
    if cores or not slurm:
        arguments += ["--cores", str(cores or "all")]
    # Keep going, so that one run lists the problems of every file.
    return [*arguments, "--scheduler", "greedy", "--keep-going", "--rerun-incomplete"]


def _snakemake(arguments: list[str], out: Path, verbatim: bool) -> int:
    with (
        (out / layout.SNAKEMAKE_LOG).open("w", encoding="utf-8", buffering=1) as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "tbprev.pipeline.snakemake_main", *arguments],
            env=os.environ | {lock.CLAIMED: "1"},
            stdout=None if verbatim else log,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as snakemake,
    ):
        folder.open_like(out, out / layout.SNAKEMAKE_LOG)
        # On an interrupt Snakemake cancels its cluster jobs, so pass it on and wait.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: snakemake.send_signal(signal.SIGINT))
        progress = _Progress()
        for line in snakemake.stderr or ():
            log.write(line)
            sys.stderr.writelines([line] if verbatim else progress.read(line))
    return snakemake.returncode


class _Progress:
    def __init__(self) -> None:
        self.started, self.total = 0, 0

    def read(self, line: str) -> Iterable[str]:
        if total := re.fullmatch(r"total\s+(\d+)\s*", line):
            self.total = int(total[1]) - 1  # `all` does no work
        elif step := re.match(r"\s*Job \d+: (.+)", line):
            self.started = min(self.started + 1, self.total)
            yield f"[{self.started:2}/{self.total}] {step[1]}\n"
        elif line.startswith("Nothing to be done"):
            yield "Nothing has changed since the last run.\n"
