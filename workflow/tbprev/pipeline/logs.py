"""The logs that tbprev wrote, told from a user's files beside them by name and first words."""

import re
from collections.abc import Iterator
from pathlib import Path

from tbprev.pipeline import folder, layout
from tbprev.pipeline.stages import STAGES

# A stage, alone or with a partition's number or an extract's name.
_JOB = re.compile(rf"(estimate-)?({'|'.join(STAGES)})(-\d+|-demo|-.*-[0-9a-f]{{8}})?")


def in_the_way(out: Path) -> list[Path]:
    """A user's files that a job would overwrite."""
    found = [path for path, is_own in _named_for_jobs(out) if not is_own]
    if (out / layout.SNAKEMAKE_LOG).is_symlink():
        found.append(out / layout.SNAKEMAKE_LOG)
    return [path.relative_to(out) for path in found]


def clear_usage(out: Path) -> None:
    for path, is_own in _named_for_jobs(out):
        if is_own and path.suffix == ".json":
            path.unlink()


def open_to_readers(out: Path) -> None:
    own = [path for path, is_own in _named_for_jobs(out) if is_own]
    folder.open_like(out, *own)


def _named_for_jobs(out: Path) -> Iterator[tuple[Path, bool]]:
    for path in (*(out / layout.LOGS).glob("*.log"), *(out / layout.USAGE).glob("*.json")):
        if _JOB.fullmatch(job := path.stem):
            starts = (f"{job} took ", f"{job} failed: ", f'{{\n  "job": "{job}"')
            yield path, is_empty_or_starts(path, starts)


def is_empty_or_starts(path: Path, starts: tuple[str, ...]) -> bool:
    """A kill or a full disk may leave a file empty."""
    if path.is_symlink():
        return False
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            text = file.read(200)
    except OSError:
        return False
    return not text or text.startswith(starts)
