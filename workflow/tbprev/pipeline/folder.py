"""Changes to a results folder that a kill or a full disk cannot leave half made."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from tbprev.errors import InputError
from tbprev.pipeline import layout


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def whole_or_nothing(path: Path) -> Iterator[Path]:
    """A temporary name for a file or folder, which takes the real one on success."""
    partial = path.with_name(f".partial-{path.name}")
    path.parent.mkdir(parents=True, exist_ok=True)
    remove(partial)
    try:
        yield partial
        if path.is_dir():
            remove(path)
        partial.replace(path)
    finally:
        remove(partial)


def write_json(document: Any, path: Path) -> None:
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    with whole_or_nothing(path) as partial:
        partial.write_text(text + "\n", encoding="utf-8")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def prepare(out: Path) -> None:
    """Make the folder, unless that would put someone else's files at risk."""
    _check_ours(out)
    try:
        for folder in (layout.LOGS, layout.WORK):
            (out / folder).mkdir(parents=True, exist_ok=True)
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(f"{out}: cannot write here ({error.strerror}). Change --out.") from None
    (out / layout.PRIVATE).chmod(0o700)


def retire(out: Path) -> None:
    """Move the published results aside, so that they cannot pass for the coming run's."""
    complete = (out / layout.SUMMARY).exists()
    if complete and not (out / layout.LAST_GOOD).exists():
        (out / layout.SPARE).mkdir(exist_ok=True)
        (out / layout.SPARE).replace(out / layout.LAST_GOOD)
    for name in layout.PUBLISHED:
        if complete and (out / name).exists():
            remove(out / layout.LAST_GOOD / name)
            (out / name).replace(out / layout.LAST_GOOD / name)
        else:
            remove(out / name)
    with suppress(OSError):  # On a full disk the missing report must say it alone.
        (out / layout.UNFINISHED).write_text(
            f"The run started at {datetime.now():%Y-%m-%d %H:%M} is still going, or it failed.\n"
            f"See {layout.LOGS}/. The last finished run, if any, is in {layout.LAST_GOOD}/.\n"
        )


def _check_ours(out: Path) -> None:
    summaries = (out / layout.SUMMARY, out / layout.LAST_GOOD / layout.SUMMARY)
    formats = [found for path in summaries if (found := _format_of(path)) is not None]
    if any(found > layout.FORMAT for found in formats):
        raise InputError(f"{out} was written by a newer tbprev. Upgrade, or change --out.")
    if formats or (out / layout.WORK).is_dir():
        return
    replaced = (*layout.PUBLISHED, layout.LAST_GOOD, layout.HISTORY)
    if clashes := [str(name) for name in replaced if (out / name).exists()]:
        raise InputError(
            f"{out} holds {', '.join(clashes)}, which tbprev did not write and would replace. "
            "Give another folder with --out."
        )


def _format_of(summary: Path) -> int | None:
    try:
        document = read_json(summary)
        return int(document["format"]) if "outcomes" in document else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
