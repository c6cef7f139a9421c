"""Damage to Stata and SPSS files that their library does not report."""

import io
import struct
import subprocess
import sys
from contextlib import suppress

from tbprev.ingest.formats.table import Opener

_DICTIONARY_BYTES = 1 << 25
_TRIAL = (
    "import io, sys, pyreadstat; data = io.BytesIO(sys.stdin.buffer.read()); "
    "pyreadstat.read_sav(data, metadataonly=True, output_format='dict')"
)


def is_sound_spss(opener: Opener) -> bool:
    """Damage before the data can crash the library, so another process tries it first."""
    if not _widths_add_up(opener):
        return False
    with opener() as stream:
        start = stream.read(_DICTIONARY_BYTES)
    trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL], input=start, capture_output=True)
    return trial.returncode >= 0


def _widths_add_up(opener: Opener) -> bool:
    """The library trusts each variable's width, and reads a wrong one as blanks."""
    with opener() as stream, suppress(struct.error):
        order = "<" if stream.read(176)[64:65] in (b"\x02", b"\x03") else ">"
        owed = 0  # Text has a further entry, of width -1, for every 8 bytes after its first 8.
        while True:
            kind, width, has_label, missing = struct.unpack(f"{order}4i16x", stream.read(32))
            if kind != 2 or not (width == -1 if owed else 0 <= width <= 255):
                return kind != 2 and not owed
            owed = owed - 1 if owed else max(width - 1, 0) // 8
            label = struct.unpack(f"{order}I", stream.read(4))[0] if has_label else 0
            stream.seek(label + -label % 4 + 8 * abs(missing), io.SEEK_CUR)
    return False


def is_whole_stata(opener: Opener) -> bool:
    """Stata's labels come last, and the library does not miss them."""
    with opener() as stream:
        if stream.read(1) != b"<":  # Before Stata 13, nothing marks the end.
            return True
        stream.seek(max(stream.seek(0, io.SEEK_END) - 512, 0))
        return b"</stata_dta>" in stream.read()
