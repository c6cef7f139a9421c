"""Runs one job, and logs its time and memory or why it failed."""

import resource
import sys
import time
from contextlib import nullcontext
from pathlib import Path

from tbprev.errors import InputError
from tbprev.pipeline import folder, jobs, layout, lock, manifest, problems
from tbprev.pipeline.stages import STAGES


def run_job(stage: str, log: str, *arguments: str) -> int:
    lock.join(Path())
    name, started = Path(log).stem, time.time()
    try:
        settings = STAGES[stage].settings.part_of(folder.read_json(layout.SETTINGS))
        # Only this stage writes beside the user's files without going through `publish`.
        with manifest.overwriting(Path(), layout.ROW_LISTS) if stage == "counts" else nullcontext():
            jobs.run(jobs.Job(stage, settings, _by_name(arguments)))
    except Exception as error:
        Path(log).write_text(f"{name} failed: see {problems.record(name, error)}\n")
        return 2 if isinstance(error, InputError) else 1
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (2**20 if sys.platform == "darwin" else 2**10)
    usage = {"job": name, "started": started, "ended": time.time(), "peak_mb": peak_mb}
    usage["cpu_seconds"] = time.process_time()
    folder.write_json(usage, layout.USAGE / f"{name}.json")
    Path(log).write_text(f"{name} took {time.time() - started:.1f} s and {peak_mb:.0f} MiB\n")
    return 0


def _by_name(arguments: tuple[str, ...]) -> dict[str, list[str]]:
    named: dict[str, list[str]] = {}
    for argument in arguments:
        if argument.startswith("--"):
            values = named.setdefault(argument[2:], [])
        else:
            values.append(argument)
    return named
