"""All that the Snakefile needs to know, kept here so that the rules stay declarations."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tbprev.cohort.stages import partitions_for
from tbprev.config.load import load_config
from tbprev.config.model import Config
from tbprev.pipeline import folder, layout, lifecycle, lock, logs, problems, request
from tbprev.pipeline.code import code_digest
from tbprev.pipeline.stages import STAGES

_JOB_FOLDER = re.compile(r"(\.partial-)?(demo|\d+|.*-[0-9a-f]{8})")
_LARGE_FILE = 30_000_000  # bytes
DEMO_EXTRACT = layout.WORK / "demo" / "extract.csv"
DEMO_TRUTH = layout.WORK / "demo" / "truth.csv"


class Plan:
    def __init__(self, config: Config, out: Path) -> None:
        self.config, self.out = config, out
        self._dumped = config.model_dump(mode="json")
        self.extracts = {_job_name(path): path for path in config.inputs} or {"demo": DEMO_EXTRACT}
        self._bytes = {_job_name(path): path.stat().st_size for path in config.inputs}
        self.partitions = partitions_for(sum(self._bytes.values()))

    def tracked(self, stage: str) -> str:
        """A rule's settings and code as one string, which is what Snakemake compares reliably."""
        ignored = {"inputs", "out", *STAGES[stage].ignores}
        keys = STAGES[stage].settings.model_fields.keys() - ignored
        values = self.config.for_reading() if stage == "ingest" else self._dumped
        settings = json.dumps({key: values[key] for key in sorted(keys)})
        if "map" in keys and self.config.map:
            status = self.config.map.file.stat()
            settings += f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        return f"{hashlib.sha256(settings.encode()).hexdigest()} {code_digest(stage)}"

    def as_input(self, extract: str) -> list[Path]:
        """Snakemake takes brackets in a path for variables. The stamp alone watches such a file."""
        path = self.extracts[extract]
        return [] if set("{<") & set(str(path)) else [path]

    def stamp(self, extract: str) -> str:
        """Snakemake alone misses a file replaced by an older one."""
        if extract not in self._bytes:
            return "synthetic"
        status = self.extracts[extract].stat()
        return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"

    def threads_to_read(self, extract: str) -> int:
        """The stages of reading overlap only in a large file. Small ones are read side by side."""
        return 2 if self._bytes.get(extract, 0) > _LARGE_FILE else 1

    def request(self, base: int, per_gb: int, shared_by: int = 1) -> Callable[..., int]:
        """A cluster request (megabytes or minutes) that follows the input and doubles on retry."""

        def amount(wildcards: Any, attempt: int) -> int:
            size = self._bytes.get(wildcards.get("extract"), sum(self._bytes.values()) / shared_by)
            return round(base + per_gb * size / 1e9) * 2 ** (attempt - 1)

        return amount

    def begin(self, on_cluster: bool) -> None:
        lifecycle.retire(self.out)
        problems.clear(self.out)
        logs.clear_usage(self.out)
        folder.write_json(self._dumped, self.out / layout.SETTINGS)
        # Patients' records do not outlive the extract that they came from.
        parts = [str(part) for part in range(self.partitions)]
        for kind, current in (("records", list(self.extracts)), ("cases", parts)):
            for made in (self.out / layout.WORK / kind).glob("*"):
                if made.name not in current and _JOB_FOLDER.fullmatch(made.name):
                    folder.remove(made)
        if on_cluster:
            (self.out / lock.CLUSTER_MARK).touch()

    def end(self) -> None:
        folder.remove(self.out / lock.CLUSTER_MARK)
        if lock.CLAIMED not in os.environ and (failure := problems.collect(self.out)):
            print(f"Error: {failure}", file=sys.stderr)


def make_plan(source: request.Source, overrides: dict[str, Any], controlling: bool) -> Plan:
    if controlling and lock.CLAIMED not in os.environ:
        config, out = request.accept(source, overrides)
    else:
        config, out = request.resolve(source, overrides)
    if controlling:
        lock.join(out)
    else:
        # A cluster job keeps to the files that the run began with.
        config = load_config(out / layout.SETTINGS)
    os.umask(0o077)
    return Plan(config, out)


def _job_name(path: Path) -> str:
    readable = re.sub(r"[^A-Za-z0-9.]+", "_", path.name)[:40].lstrip(".")
    return f"{readable}-{hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:8]}"
