"""A file's format, told from its content and never from its name."""

import io
from functools import partial
from pathlib import Path
from typing import IO

from tbprev.config.reading import FileReading
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats import archives, signatures
from tbprev.ingest.formats.cell_length import refusing_long_cells
from tbprev.ingest.formats.columnar import open_parquet
from tbprev.ingest.formats.dbase import is_dbase, open_dbase
from tbprev.ingest.formats.delimited import open_delimited
from tbprev.ingest.formats.header import IsKnown
from tbprev.ingest.formats.labelled import is_labelled, open_labelled
from tbprev.ingest.formats.table import Opener, RawTable
from tbprev.ingest.formats.workbook import open_workbook

_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DEEPEST_PACKING = 2


def open_file(path: Path, settings: FileReading, is_known: IsKnown) -> RawTable:
    opener: Opener = partial(_open_bytes, path)
    inferred: list[str] = []
    for depth in range(_DEEPEST_PACKING + 1):
        with opener() as stream:
            head = stream.read(512)
        # These are not read from start to end, as an archive must be.
        if depth and (head.startswith((_ZIP, _PARQUET)) or is_labelled(head)):
            opener = partial(io.BytesIO, _whole(opener))
        unpack = [how for mark, how in archives.COMPRESSIONS.items() if head.startswith(mark)]
        members = archives.zip_members(opener) if head.startswith(_ZIP) else []
        names = {member.filename for member in members}
        signatures.refuse_documents(head, names)
        if unpack:
            opener = archives.unpacking(opener, unpack[0], path.stat().st_size)
        elif members and not _WORKBOOK_PARTS & names:
            opener = archives.open_member(opener, members, settings.member, inferred)
        else:
            table = _open_table(opener, head, settings, is_known)
            table.inferred[:0] = inferred
            return refusing_long_cells(table, is_known)
    raise InputError("it is an archive within archives. Unpack it first.")


def _open_bytes(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open_table(opener: Opener, head: bytes, settings: FileReading, is_known: IsKnown) -> RawTable:
    if head.startswith(_ZIP):
        return open_workbook(_whole(opener), settings, is_known)
    if head.startswith(_OLD_EXCEL):
        signatures.refuse_old_documents(data := _whole(opener))
        return open_workbook(data, settings, is_known)
    if head.startswith(_PARQUET):
        return open_parquet(opener)
    if is_labelled(head):
        return open_labelled(opener, head, settings)
    if is_dbase(head):
        return open_dbase(opener, settings.encoding)
    signatures.refuse_other_formats(head)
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
