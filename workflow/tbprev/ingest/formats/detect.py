"""A file's format, told from its content and never from its name."""

import io
from functools import partial
from pathlib import Path
from typing import IO

from tbprev.config.reading import FileReading
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats import archives
from tbprev.ingest.formats.archives import Opener
from tbprev.ingest.formats.columnar import open_parquet
from tbprev.ingest.formats.dbase import is_dbase, open_dbase
from tbprev.ingest.formats.delimited import open_delimited
from tbprev.ingest.formats.margins import IsKnown
from tbprev.ingest.formats.table import Table
from tbprev.ingest.formats.workbook import open_workbook

_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DEEPEST_PACKING = 2
_NOT_READ = {
    (b"%PDF",): "a PDF",
    (b"<?xml", b"<html", b"<HTML", b"<!DOCTYPE", b"<!doctype", b"<table"): "a web page or XML",
    (b'{"', b"[{", b"{\n", b"[\n"): "JSON",
    (b"SQLite format",): "an SQLite database",
    (b"\x00\x01\x00\x00Standard",): "an Access database",
    (b"$FL2", b"$FL3"): "an SPSS file",
    (b"<stata_dta>",): "a Stata file",
    (b"Rar!", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd"): "a rar, 7z or zstd archive",
}


def open_file(path: Path, settings: FileReading, is_known: IsKnown) -> Table:
    opener: Opener = partial(_open_bytes, path)
    inferred: list[str] = []
    for depth in range(_DEEPEST_PACKING + 1):
        with opener() as stream:
            head = stream.read(512)
        if depth and head.startswith((_ZIP, _PARQUET)):  # these are read from their end
            opener = partial(io.BytesIO, _whole(opener))
        unpack = [how for mark, how in archives.COMPRESSIONS.items() if head.startswith(mark)]
        members = archives.zip_members(opener) if head.startswith(_ZIP) else []
        if unpack:
            opener = archives.unpacking(opener, unpack[0], path.stat().st_size)
        elif members and not _WORKBOOK_PARTS & {member.filename for member in members}:
            opener = archives.open_member(opener, members, settings.member, inferred)
        else:
            table = _open_table(opener, head, settings, is_known)
            table.inferred[:0] = inferred
            return table
    raise InputError("it is an archive within archives. Unpack it first.")


def _open_bytes(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open_table(opener: Opener, head: bytes, settings: FileReading, is_known: IsKnown) -> Table:
    if head.startswith((_ZIP, _OLD_EXCEL)):
        return open_workbook(_whole(opener), settings, is_known)
    if head.startswith(_PARQUET):
        return open_parquet(opener)
    if is_dbase(head):
        return open_dbase(opener, settings.encoding)
    if head[257:262] == b"ustar":
        raise InputError("it is a tar archive. Unpack it into a folder first.")
    for marks, kind in _NOT_READ.items():
        if head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(marks):
            raise InputError(f"it is {kind}, which is not read. Export the table as CSV or xlsx.")
    return open_delimited(opener, settings, is_known)


def _whole(opener: Opener) -> bytes:
    with opener() as stream:
        pieces = []
        while piece := stream.read(limits.IN_MEMORY_BYTES // 50):
            pieces.append(piece)
            if len(pieces) > 50:
                raise InputError(
                    f"it takes more than {limits.IN_MEMORY_BYTES:,} bytes to open. Unpack it "
                    "first, or save the table as CSV."
                )
    return b"".join(pieces)
