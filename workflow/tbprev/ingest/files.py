"""From the paths that a user names to the files to read. Imports nothing heavy."""

import os
from collections.abc import Iterable
from pathlib import Path

from tbprev.errors import InputError

# What lies beside extracts in a folder. Anything else is read, or refused by name: a table
# that was skipped for its suffix would be a quarter lost in silence.
NOT_DATA = {".md", ".yaml", ".yml", ".pdf", ".doc", ".docx", ".html", ".png", ".jpg", ".log"}
NOT_DATA |= {".cpg", ".dbt", ".fpt", ".cdx", ".mdx", ".md5", ".sha256", ".ini", ".py", ".r", ".sh"}
_CLUTTER = (".", "~$", "__macosx", "thumbs.db", "readme", "leiame", "lisezmoi", "leeme", "_success")


def is_clutter(name: str) -> bool:
    """Hidden files, lock files and documents, in a folder or an archive."""
    path = Path(name.lower())
    return path.suffix in NOT_DATA or any(part.startswith(_CLUTTER) for part in path.parts)


def find_files(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Absolute paths. A folder stands for the files directly in it."""
    files: dict[Path, Path] = {}
    problems = []
    for given in map(Path, paths):
        try:
            found = _files_at(given)
        except OSError as error:
            problems.append(f"{given}: cannot be read: {error.strerror}.")
            continue
        if not found:
            problems.append(f"{given}: this folder holds no extract. Subfolders are not searched.")
        for path in found:
            if not path.is_file():
                problems.append(f"{path}: not an ordinary file. Save the data to a file first.")
            elif not os.access(path, os.R_OK):
                problems.append(f"{path}: cannot be read: Permission denied.")
            elif path.resolve() in files:
                problems.append(f"{path}: the same file is given twice. Name it once.")
            files[path.resolve()] = path.absolute()
    if problems:
        raise InputError(*problems)
    return list(files.values())


def _files_at(path: Path) -> list[Path]:
    path.stat()
    if not path.is_dir():
        return [path]
    return sorted(one for one in path.iterdir() if not one.is_dir() and not is_clutter(one.name))


def about_file(name: str, error: InputError) -> InputError:
    return InputError(
        *(f"{name}{',' if one.startswith('line') else ':'} {one}" for one in error.problems)
    )
