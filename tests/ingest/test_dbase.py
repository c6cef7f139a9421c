import struct
from datetime import date

import pytest
from support.extracts import plain


def table(fields, records, version=0x32, code_page=0x03):
    """A field is its name, kind, width and flags."""
    entries = b"".join(struct.pack("<11sc4xHB13x", *field) for field in fields)
    sizes = (33 + len(entries), 1 + sum(field[2] for field in fields))
    head = struct.pack("<4BIHH17xB2x", version, 124, 1, 1, len(records), *sizes, code_page)
    return head + entries + b"\r" + b"".join(b" " + b"".join(cells) for cells in records)


def values(extract, *names):
    return [[record[name] for name in names] for record in plain(extract)]


def test_foxpro_types(files):
    fields = [(b"DATE", b"T", 8, 0), (b"AGE", b"B", 8, 0), (b"FACILITY", b"I", 4, 0)]
    fields += [(b"CASES", b"Y", 8, 0), (b"REGION", b"C", 4, 0), (b"RIFAMPICIN", b"V", 4, 0)]
    # Julian day 2,451,545 is the first of January 2000.
    numbers = struct.pack("<IIdiq", 2_451_545, 86_399_000, 35.5, 200, 30_000)
    records = [[numbers, "Pará".encode("cp1252"), result] for result in (b"R   ", b"Sxx\x01")]
    names = ("date", "age", "facility", "cases", "region", "rifampicin")
    assert values(files.read(table(fields, records)), *names) == [
        [date(2000, 1, 1), 35, "200", 3, "Pará", result] for result in "RS"
    ]


def test_hidden_flags_mark_short_and_null_values(files):
    fields = [(b"RIFAMPICIN", b"V", 9, 2), (b"AGE", b"I", 4, 2), (b"_NullFlags", b"0", 1, 5)]
    records = [
        [b"resistant", struct.pack("<i", 40), b"\x00"],
        [b"Sesistan\x01", bytes(4), b"\x05"],
        [b"resistant", bytes(4), b"\x02"],
    ]
    extract = files.read(table(fields, records))
    assert values(extract, "rifampicin", "age") == [["R", 40], ["S", None], [None, 0]]
    assert extract.metadata.unread == []


def test_text_wider_than_255(files):
    fields = [(b"NOTE", b"C", 300, 0), (b"RIFAMPICIN", b"C", 1, 0)]
    content = table(fields, [[b"x" * 300, b"R"], [b" " * 300, b"S"]], version=3)
    assert values(files.read(content), "rifampicin") == [["R"], ["S"]]


@pytest.mark.parametrize(
    ("mark", "encoding", "place"),
    [(0x24, "cp860", "São Tomé"), (0xCA, "cp1254", "Muğla"), (0x7C, "cp874", "น่าน")],
)
def test_a_marked_code_page_is_believed_and_another_can_be_set(files, mark, encoding, place):
    fields, records = [(b"REGION", b"C", 9, 0)], [[place.encode(encoding).ljust(9)]]
    assert values(files.read(table(fields, records, code_page=mark)), "region") == [[place]]
    assert values(files.read(table(fields, records), encoding=encoding), "region") == [[place]]


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "utf-8"])
def test_a_mark_that_the_text_belies_is_not_believed(files, encoding):
    records = [["Goiás".encode(encoding).ljust(9)]]
    content = table([(b"REGION", b"C", 9, 0)], records, code_page=0x1B)
    assert values(files.read(content), "region") == [["Goiás"]]


def test_results_in_a_memo_are_not_taken_for_blanks(files):
    fields = [(b"SEX", b"C", 1, 0), (b"RIFAMPICIN", b"M", 4, 0)]
    records = [[b"F", struct.pack("<I", block)] for block in range(30)]
    assert "#MEMO" in files.refusal(table(fields, records)).upper()
    identified = table([fields[0], (b"PATIENT_ID", b"M", 4, 0)], records)
    assert "is a memo" in files.refusal(identified)
