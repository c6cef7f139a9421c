"""Formats that are not read, named by their first bytes so that the advice fits."""

import re

from tbprev.errors import InputError
from tbprev.ingest.formats.text import marked_encoding

_EXPORT = "Export the table as CSV or xlsx."
_UNPACK = "Unpack it into a folder first."
_ORIGINAL = "Ask for the table that it was made from, as CSV or xlsx."
_KINDS: list[tuple[bytes, str, str]] = [
    (rb"%PDF", "a PDF", _ORIGINAL),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}", "an image", _ORIGINAL),
    (rb"RIFF.{4}WEBP|\0.{3}ftyp(hei[cx]|mif1|avif)", "an image", _ORIGINAL),
    (rb"\{\\rtf", "a word processor's document", _EXPORT),
    (rb"(?i:<\?xml|<html|<!doctype|<table|<meta|mime-version:)", "a web page or XML", _EXPORT),
    (rb'\{\s*"|\[\s*[{\[]|[{\[]\r?\n', "JSON", _EXPORT),
    (
        rb"RD[XAB][23]\n|[XB]\n[\0\x02\x03]\0\0|A\n[23]\n\d",
        "an R data file",
        "In R, use `write.csv`.",
    ),
    (rb"\0{12}\xc2\xea\x81|HEADER RECORD\*{7}|\*\*COMPRESSED\*\*", "a SAS file", _EXPORT),
    (rb".{0,200}SPSS PORT FILE", "a portable SPSS file", "Save it as .sav, or as CSV."),
    (rb".{8}ENCRYPTED", "an SPSS file with a password", "Save it without one."),
    (rb"SQLite format", "an SQLite database", _EXPORT),
    (rb"\0\x01\0\0Standard", "an Access database", _EXPORT),
    (rb".{8}DUCK.\0", "a DuckDB database", _EXPORT),
    (rb"PGDMP|-- (MySQL|MariaDB|PostgreSQL)[\w ]* dump", "a database's dump", _EXPORT),
    (rb"[\x04\x8c].[\x01-\x0c].{29}DB\w{3}", "a dBase 7 table", "Export it as dBase III, or CSV."),
    (rb" *\d+ [01]\b[^\n]*\n[_#]\w+ +\d+ +\d+ ", "an Epi Info or EpiData file", _EXPORT),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "Export the table as Parquet or CSV."),
    (rb"\x89HDF|MATLAB \d", "an HDF5 or MATLAB file", _EXPORT),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", _EXPORT),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!", "a rar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a zstd archive", _UNPACK),
    (rb".{257}ustar(\0| +\0)", "a tar archive", _UNPACK),
    (rb"-----BEGIN PGP|Salted__|age-encryption", "an encrypted file", "Decrypt it first."),
]
_DOCUMENT_PARTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "a Numbers or Pages document",
}


def refuse_other_formats(head: bytes) -> None:
    """For a file that is none of the binary formats read, before it is taken for text."""
    encoding = marked_encoding(head)
    text = head.decode(encoding, "ignore").encode() if encoding else head
    for mark, kind, mend in _KINDS:
        if any(re.match(mark, start, re.DOTALL) for start in (head, text.lstrip())):
            raise _not_read(kind, mend)
    # A few NUL bytes are damage to a text file, which its reader reports by line.
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", text)) > len(text) / 50 + 1:
        raise _not_read("a binary file of an unknown format", _EXPORT)


def refuse_documents(head: bytes, members: set[str]) -> None:
    """Office documents are zip archives, as workbooks are."""
    for part in members & _DOCUMENT_PARTS.keys():
        raise _not_read(_DOCUMENT_PARTS[part], _EXPORT)
    if re.search(rb"^.{30}mimetypeapplication/vnd\.oasis\.opendocument\.(?!spread)", head, re.S):
        raise _not_read("an OpenDocument file other than a spreadsheet", _EXPORT)


def refuse_old_documents(data: bytes) -> None:
    """Before 2007, Word and Excel shared a container, which names its streams in UTF-16."""

    def has(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in data

    if has("WordDocument") and not has("Workbook"):
        raise _not_read("a Word document", _EXPORT)


def _not_read(kind: str, mend: str) -> InputError:
    return InputError(f"it is {kind}, which is not read. {mend}")
