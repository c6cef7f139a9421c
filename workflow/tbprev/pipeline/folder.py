"""Changes to a results folder that a kill or a full disk cannot leave half made."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def remove(path: Path) -> None:
    """Only for what is known to be tbprev's own: see `manifest`."""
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


def remove_if_empty(*folders: Path) -> None:
    for path in folders:
        with suppress(OSError):
            path.rmdir()


def open_like(out: Path, *paths: Path) -> None:
    """Jobs write for their owner alone; whoever may read the folder may read what is published."""
    mode = out.stat().st_mode & 0o775
    for path in paths:
        path.chmod(mode if path.is_dir() else mode & ~0o111)


def make_shared(out: Path, name: Path) -> None:
    """A folder for what is published. One that is there already keeps its permissions."""
    for path in (out / part for part in (*reversed(name.parents), name)):
        if not path.is_dir():
            path.mkdir()
            open_like(out, path)
