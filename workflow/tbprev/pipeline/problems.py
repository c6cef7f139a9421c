"""How a failed job tells the run why."""

import errno
import traceback
from pathlib import Path

from tbprev.errors import InputError, RunError
from tbprev.pipeline import folder, layout


def record(job: str, error: Exception) -> Path:
    layout.PRIVATE_LOGS.mkdir(exist_ok=True)
    if isinstance(error, InputError):
        path = layout.PRIVATE_LOGS / f"{job}.problems.json"
        folder.write_json(error.problems, path)
    else:
        path = layout.PRIVATE_LOGS / f"{job}.traceback.txt"
        path.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return path


def clear(out: Path) -> None:
    logs = out / layout.PRIVATE_LOGS
    for path in (*logs.glob("*.problems.json"), *logs.glob("*.traceback.txt")):
        path.unlink()


def collect(out: Path) -> InputError | RunError | None:
    """Why the last run failed, as far as its jobs could say."""
    logs = out / layout.PRIVATE_LOGS
    found = [
        text for path in sorted(logs.glob("*.problems.json")) for text in folder.read_json(path)
    ]
    if found:
        return InputError(*dict.fromkeys(found))
    if crashes := sorted(logs.glob("*.traceback.txt")):
        full = f"[Errno {errno.ENOSPC}]" in crashes[0].read_text(encoding="utf-8")
        cause = "The disk is full." if full else "A step failed unexpectedly."
        return RunError(f"{cause} The details are in {crashes[0]}")
    return None
