"""Compressed files and zip archives, unpacked as a stream and never to disk."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from tbprev.config.base import suggestion
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.files import is_clutter
from tbprev.ingest.formats.damage import refusing_damage
from tbprev.ingest.formats.table import Opener

COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_DAMAGED = "this archive or workbook is damaged, cut short or has a password. Copy it again."


class _Unpacked(io.RawIOBase):
    def __init__(self, opener: Opener, unpack: Callable[..., Any], packed_bytes: int) -> None:
        self._open = ExitStack()
        self._allowed = _allowed_bytes(packed_bytes)
        self._read = 0
        with refusing_damage(_DAMAGED):
            self._stream = self._open.enter_context(unpack(self._open.enter_context(opener())))

    def read(self, size: int = -1) -> bytes:
        with refusing_damage(_DAMAGED):
            data = self._stream.read(size if size >= 0 else self._allowed + 1)
        self._read += len(data)
        if self._read > self._allowed:
            raise _too_big()
        return data

    def close(self) -> None:
        self._open.close()
        super().close()


def unpacking(opener: Opener, unpack: Callable[..., Any], packed_bytes: int) -> Opener:
    return lambda: _Unpacked(opener, unpack, packed_bytes)  # type: ignore[return-value]


def zip_members(opener: Opener) -> list[zipfile.ZipInfo]:
    with opener() as stream, refusing_damage(_DAMAGED), zipfile.ZipFile(stream) as archive:
        return archive.infolist()


def open_member(
    opener: Opener, members: list[zipfile.ZipInfo], wanted: str | None, inferred: list[str]
) -> Opener:
    files = {member.filename: member for member in members if not member.filename.endswith("/")}
    if wanted and wanted not in files:
        raise InputError(f"there is no member `{wanted}`. {suggestion(wanted, list(files))}")
    names = [wanted] if wanted else [name for name in files if not is_clutter(name)]
    if not names:
        raise InputError("this archive holds no table.")
    if len(names) > 1:
        raise InputError(
            f"this archive holds several files: {', '.join(names[:20])}. Choose one in the config, "
            f"as in `member: {names[0]}`, or unpack them into a folder."
        )
    member = files[names[0]]
    if member.file_size > _allowed_bytes(member.compress_size):
        raise _too_big()
    inferred.append(f"`{member.filename}` was read from the archive.")
    return unpacking(opener, lambda stream: zipfile.ZipFile(stream).open(member), member.file_size)


def _allowed_bytes(packed_bytes: int) -> int:
    return max(limits.UNPACKED_BYTES, limits.UNPACKED_RATIO * packed_bytes)


def _too_big() -> InputError:
    return InputError(
        f"it unpacks to more than {limits.UNPACKED_RATIO} times its size, which no ordinary table "
        "does. If it is one, unpack it first."
    )
