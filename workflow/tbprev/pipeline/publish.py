"""The last step: finished outputs take their places, all together."""

import shutil
from pathlib import Path

from tbprev.pipeline import folder, history, layout, lifecycle, logs, manifest
from tbprev.pipeline.manifest import Manifest


def put_in_place(results: Path, page: Path, workbook: Path) -> None:
    out = Path()
    # Copy first and rename after: renaming needs no room on the disk.
    staging = layout.WORK / "publishing"
    sources = {layout.PAGE: page, layout.FIGURES: page, layout.WORKBOOK: workbook}
    names = _stage({name: sources.get(name, results) for name in layout.PUBLISHED}, staging)
    own = Manifest.of(out)
    manifest.refuse(out, own.in_the_way(names))
    folder.open_like(out, staging, *staging.rglob("*"))
    for name in names:
        own.add(name, staging / name)
    own.save()
    history.keep(results, layout.HISTORY)
    logs.open_to_readers(out)
    for name in names:
        folder.make_shared(out, name.parent)
    for name in own.published():
        name.unlink()
    for name in names:
        (staging / name).replace(name)
    folder.remove(layout.SPARE)
    staging.replace(layout.SPARE)
    lifecycle.forget_retired(own)
    own.keep_only(names)


def _stage(sources: dict[Path, Path], staging: Path) -> list[Path]:
    """The names of the files copied, in the order of their sources."""
    folder.remove(staging)
    staging.mkdir()
    for name, source in sources.items():
        copy = shutil.copytree if (source / name).is_dir() else shutil.copyfile
        copy(source / name, staging / name)
    copies = (path for name in sources for path in (staging / name, *(staging / name).rglob("*")))
    return [path.relative_to(staging) for path in copies if path.is_file()]
