"""Bytes in any ordinary encoding, as blocks of whole UTF-8 lines that end in a line feed."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from tbprev.errors import InputError
from tbprev.ingest import limits

FIRST_BLOCK_BYTES = 1 << 18
BLOCK_BYTES = 1 << 24
_OTHER_SCRIPTS = ["gb18030", "cp932", "cp949", "cp866", "cp1251", "cp1256", "cp874"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def marked_encoding(head: bytes) -> str | None:
    """From a byte-order mark, or from the zeros that UTF-16 puts beside digits and commas."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > max(len(head[:2000]) / 20, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def guess_encoding(data: bytes) -> str:
    """UTF-8 if most of it is. Otherwise Western, where accents stand among plain letters, or
    Cyrillic, where whole words are high bytes."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 1, 0) if first else 0
    sample = data[start : start + 1_000_000]
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample, len(sample) < 1_000_000)
    broken = text.count("\ufffd") - sample.count("\ufffd".encode())
    if 2 * broken <= len(re.findall(r"[^\x00-\x7f]", text)):
        return "utf-8"
    high = len(re.findall(rb"[\xc0-\xff]", sample))
    among_plain = len(re.findall(rb"(?<=[A-Za-z])[\xc0-\xff]|[\xc0-\xff](?=[A-Za-z])", sample))
    if among_plain >= 0.3 * high:
        return "windows-1252"
    return "windows-1251" if _reads_as_russian(sample) else _other_script(sample)


def _reads_as_russian(sample: bytes) -> bool:
    words = re.findall(r"[^\x00-\x7f№«»–—\xa0]+", sample.decode("windows-1251", "replace"))
    sound = [word.isalpha() and (word.isupper() or word[1:] == word[1:].lower()) for word in words]
    return sum(sound) >= 0.9 * len(words)


def _other_script(sample: bytes) -> str:
    """Only here is the detector asked: on tables, it often mistakes the two common code pages."""
    from charset_normalizer import from_bytes

    texts = dict.fromkeys(re.findall(rb"[\x80-\xff][^,;\t\r\n]*", sample)[:-1])
    best = from_bytes(b" ".join(texts), cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "windows-1251"


def encoding_note(encoding: str) -> list[str]:
    if encoding.startswith("utf-8"):
        return []
    doubt = "" if encoding.startswith("utf") else " If names look wrong, set `encoding`."
    return [f"The text was read as {encoding}.{doubt}"]


class UnreadableLine(Exception):
    """Only the reader of the blocks knows which line the next block starts on."""

    def __init__(self, lines_before: int, problem: str) -> None:
        self.lines_before = lines_before
        self.problem = problem


def line_blocks(stream: IO[bytes], encoding: str | None, inferred: list[str]) -> Iterator[bytes]:
    rest = b""
    for data in _as_utf8(stream, encoding, inferred):
        # A carriage return at the very end may be the first half of a pair.
        cut = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
        if cut:
            yield _with_line_feeds(b"".join((rest, memoryview(data)[:cut])))
            rest = b""
        rest += data[cut:]
        _refuse_long_lines(rest)
    if rest := rest.rstrip(b"\x1a"):  # the end-of-file mark of DOS
        yield _with_line_feeds(rest.removesuffix(b"\r") + b"\n")


def _with_line_feeds(block: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := block.find(0)) >= 0:
        problem = "it holds NUL bytes, so the file may be damaged. Export it again without them"
        raise UnreadableLine(block.count(b"\n", 0, zero), problem)
    _refuse_long_lines(block)
    return block


def _refuse_long_lines(block: bytes) -> None:
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        end = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            problem = f"it is longer than {limits.LINE_BYTES:,} bytes. A table has one row a line"
            raise UnreadableLine(block.count(b"\n", 0, start), problem)
        start = end + 1


def _as_utf8(stream: IO[bytes], given: str | None, inferred: list[str]) -> Iterator[bytes]:
    """Plain ASCII says nothing of the encoding, so the choice waits for the first other byte."""
    data = stream.read(FIRST_BLOCK_BYTES)
    encoding = marked_encoding(data) or given
    decoder = None
    while data:
        plain = not (encoding or "").startswith(("utf-16", "utf-32")) and data.isascii()
        if plain and not (decoder and decoder.getstate()[0]):
            yield data
        else:
            if not decoder:
                data += stream.read(4)  # the first such letter may be cut in two
                encoding = encoding or guess_encoding(data)
                decoder = codecs.getincrementaldecoder(encoding)()
                inferred += encoding_note(encoding) if encoding != given else []
            yield _decoded(decoder, data, str(encoding))
        data = stream.read(BLOCK_BYTES)
    if decoder and decoder.getstate()[0]:
        raise InputError("it ends in the middle of a letter, so it was cut short. Copy it again.")


def _decoded(decoder: codecs.IncrementalDecoder, data: bytes, encoding: str) -> bytes:
    try:
        return decoder.decode(data).encode()
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].count(b"\n")
        problem = (
            f"it is not {encoding.removesuffix('-sig')} text, unlike the rest. Save the file again "
            "as UTF-8, or set `encoding` (such as `encoding: windows-1252`)"
        )
        raise UnreadableLine(before, problem) from None
