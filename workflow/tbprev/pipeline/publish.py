"""The last step: finished outputs take their places, all together."""

import shutil
from pathlib import Path

from tbprev.pipeline import folder, history, layout


def put_in_place(results: Path, page: Path, workbook: Path) -> None:
    sources = {layout.PAGE: page, layout.FIGURES: page, layout.WORKBOOK: workbook}
    # Copy first and rename after: renaming needs no room on the disk.
    staging = layout.WORK / "publishing"
    folder.remove(staging)
    staging.mkdir()
    for name in layout.PUBLISHED:
        source = sources.get(name, results) / name
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, staging / name)
    history.keep(results, layout.HISTORY)
    for made in (staging, layout.HISTORY, layout.LOGS):
        _open_like_the_folder(made)
    for name in layout.PUBLISHED:
        folder.remove(name)
        (staging / name).replace(name)
    staging.replace(layout.SPARE)
    for leftover in (layout.UNFINISHED, layout.LAST_GOOD):
        folder.remove(leftover)


def _open_like_the_folder(top: Path) -> None:
    """Jobs write for their owner alone; whoever may read the folder may read what is published."""
    mode = Path().stat().st_mode & 0o775
    for path in (top, *top.rglob("*")):
        path.chmod(mode if path.is_dir() else mode & ~0o111)
