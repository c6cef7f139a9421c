"""Which files in a results folder tbprev wrote. It moves, replaces and removes no others.

A file is its own if it has a name and a checksum that were noted, so one that a user has edited
is the user's. Moving a file to last_good/ needs no new note, for which a full disk has no room.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tbprev.errors import InputError
from tbprev.pipeline import folder, layout, unlisted

_BEING_WRITTEN = "any"


@dataclass
class Manifest:
    out: Path
    checksums: dict[str, list[str]]  # two, while one run's file gives way to the next one's

    @classmethod
    def of(cls, out: Path) -> Self:
        if (noted := read(out)) is not None:
            return cls(out, noted)
        manifest = cls(out, {})
        for name, path in unlisted.own_files(out):
            manifest.add(name, path)
        return manifest

    def add(self, name: Path, content: Path) -> None:
        self.checksums.setdefault(name.as_posix(), []).append(_checksum(content))

    def save(self) -> None:
        folder.write_json({"files": self.checksums}, self.out / layout.MANIFEST)
        folder.open_like(self.out, self.out / layout.MANIFEST)

    def owns(self, name: Path, under: Path = Path()) -> bool:
        path, noted = self.out / under / name, self.checksums.get(name.as_posix())
        if not noted or not path.is_file() or self._is_linked(under / name):
            return False
        return _BEING_WRITTEN in noted or (os.access(path, os.R_OK) and _checksum(path) in noted)

    def keep_only(self, outputs: Sequence[Path]) -> None:
        """Forget earlier runs' outputs. On a full disk, the next run will."""
        for name in self.known():
            noted = self.checksums.pop(name.as_posix())
            if name in outputs:
                self.checksums[name.as_posix()] = noted[-1:]
        with suppress(OSError):
            self.save()

    def known(self) -> list[Path]:
        """The names of the published outputs, the summary last."""
        names = [Path(name) for name in self.checksums if ".." not in name.split("/")]
        return [name for top in layout.PUBLISHED for name in names if name.is_relative_to(top)]

    def published(self, under: Path = Path()) -> list[Path]:
        """Those that are there and untouched."""
        return [name for name in self.known() if self.owns(name, under)]

    def in_the_way(self, names: Iterable[Path]) -> list[Path]:
        """What is not tbprev's, and stands at one of these names or in place of its folder."""
        found = []
        for name in names:
            if blocked := [one for one in name.parents[:-1] if self._blocks(one)]:
                found.append(blocked[-1])
            elif os.path.lexists(self.out / name) and not self.owns(name):
                found.append(name)
        return list(dict.fromkeys(found))

    def _blocks(self, name: Path) -> bool:
        path = self.out / name
        return self._is_linked(name) or (os.path.lexists(path) and not path.is_dir())

    def _is_linked(self, name: Path) -> bool:
        """What a link leads to is elsewhere, and someone else's. private/ may lie elsewhere."""
        steps = {name, *name.parents[:-1]} - {layout.PRIVATE}
        return any((self.out / step).is_symlink() for step in steps)


def read(out: Path) -> dict[str, list[str]] | None:
    try:
        return dict(folder.read_json(out / layout.MANIFEST)["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def refuse(out: Path, in_the_way: Sequence[Path]) -> None:
    if in_the_way:
        raise InputError(
            *(
                f"{out.absolute() / name} is yours: tbprev did not write it, or it has been "
                "changed since. The run needs its name. Rename or move it, or change --out."
                for name in in_the_way
            )
        )


@contextmanager
def overwriting(out: Path, names: Sequence[Path]) -> Iterator[None]:
    """For files that a job writes in place. Should it be killed, the half-written are its own."""
    manifest = Manifest.of(out)
    refuse(out, manifest.in_the_way(names))
    manifest.checksums |= {name.as_posix(): [_BEING_WRITTEN] for name in names}
    manifest.save()
    try:
        yield
    finally:
        for name in names:
            del manifest.checksums[name.as_posix()]
            if (out / name).is_file():
                manifest.add(name, out / name)
        manifest.save()


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
