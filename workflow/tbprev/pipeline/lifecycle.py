"""A results folder before a run: taken into use, and its earlier results moved aside."""

import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from tbprev.errors import InputError
from tbprev.pipeline import folder, layout, logs, manifest, unlisted
from tbprev.pipeline.manifest import Manifest

_UNFINISHED = "The run started at "


def prepare(out: Path) -> None:
    """Make the folder, unless that would put someone else's files at risk."""
    is_new = not _has_been_used(out)
    if is_new:
        _refuse_if_taken(out)
    last_good = out / layout.LAST_GOOD
    if last_good.is_symlink() or last_good.is_file():
        manifest.refuse(out, [layout.LAST_GOOD])
    try:
        out.mkdir(parents=True, exist_ok=True)
        if is_new:  # First, so that a killed run's folder is known again.
            Manifest(out, {}).save()
        folder.make_shared(out, layout.USAGE)
        (out / layout.WORK).mkdir(parents=True, exist_ok=True)
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(f"{out}: cannot write here ({error.strerror}). Change --out.") from None
    (out / layout.PRIVATE).chmod(0o700)


def take_stock(out: Path) -> None:
    """Note what is tbprev's before any job runs, and stop if the run would overwrite the rest."""
    own = Manifest.of(out)
    if manifest.read(out) is None:
        with suppress(OSError):  # On a full disk the run must still get to fail properly.
            own.save()
    if found := [*own.in_the_way([*layout.DECLARED, *own.known()]), *logs.in_the_way(out)]:
        retire(out)
        manifest.refuse(out, found)


def retire(out: Path) -> None:
    """Move the published results aside, so that they cannot pass for the coming run's."""
    own, complete = Manifest.of(out), (out / layout.SUMMARY).exists()
    names = own.published()
    if complete and names and not (out / layout.LAST_GOOD).exists():
        (out / layout.SPARE).mkdir(exist_ok=True)
        (out / layout.SPARE).replace(out / layout.LAST_GOOD)
    for name in names:
        aside = layout.LAST_GOOD / name
        if complete and (own.owns(name, layout.LAST_GOOD) or not own.in_the_way([aside])):
            folder.make_shared(out, aside.parent)
            (out / name).replace(out / aside)
        else:
            (out / name).unlink()
    _remove_empty_folders(out, names)
    if _may_mark(out):
        with suppress(OSError):  # On a full disk the missing report must say it alone.
            (out / layout.UNFINISHED).write_text(
                f"{_UNFINISHED}{datetime.now():%Y-%m-%d %H:%M} is still going, or it failed.\n"
                f"See {layout.LOGS}/. The last finished run, if any, is in {layout.LAST_GOOD}/.\n"
            )


def forget_retired(own: Manifest) -> None:
    """Once new results are in place."""
    last_good, names = own.out / layout.LAST_GOOD, own.published(layout.LAST_GOOD)
    for name in names:
        (last_good / name).unlink()
    _remove_empty_folders(last_good, names)
    folder.remove_if_empty(last_good)
    if _may_mark(own.out):
        (own.out / layout.UNFINISHED).unlink(missing_ok=True)


def _remove_empty_folders(top: Path, files: list[Path]) -> None:
    folders = {*layout.PUBLISHED, *(parent for name in files for parent in name.parents[:-1])}
    folder.remove_if_empty(*(top / name for name in sorted(folders, reverse=True)))


def _may_mark(out: Path) -> bool:
    mark = out / layout.UNFINISHED
    return not os.path.lexists(mark) or logs.is_empty_or_starts(mark, (_UNFINISHED,))


def _has_been_used(out: Path) -> bool:
    summaries = (out / layout.SUMMARY, out / layout.LAST_GOOD / layout.SUMMARY)
    formats = [found for path in summaries if (found := unlisted.format_of(path)) is not None]
    if any(found > layout.FORMAT for found in formats):
        raise InputError(f"{out} was written by a newer tbprev. Upgrade, or change --out.")
    has_lock = os.path.exists(out / layout.CONTROLLER_LOCK)  # noqa: PTH110 (it may be unreadable)
    return bool(formats) or has_lock or manifest.read(out) is not None


def _refuse_if_taken(out: Path) -> None:
    """logs/ may be shared, as with the scheduler that starts the run."""
    wanted = {*layout.MANAGED, layout.SNAKEMAKE_LOG} - {layout.LOGS, layout.SNAKEMAKE_STATE}
    wanted.add(layout.SNAKEMAKE_STATE / "metadata")  # another workflow's
    taken = [name for name in sorted(wanted) if _holds_something(out / name)]
    if taken := [*taken, *logs.in_the_way(out)]:
        raise InputError(
            f"{out} holds {', '.join(map(str, taken))}, which tbprev did not write and would use. "
            "Give another folder with --out."
        )


def _holds_something(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else os.path.lexists(path)
