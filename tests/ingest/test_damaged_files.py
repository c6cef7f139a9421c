"""Each test also reads something, so that refusing everything cannot pass."""

import gzip
import random

import pytest
from support.extracts import (
    HEADERS,
    as_csv,
    as_dbf,
    as_parquet,
    as_workbook,
    register_as_read,
    register_rows,
    without_notes,
)

from tbprev.errors import InputError

ROWS = register_rows(60)
CSV = as_csv(ROWS).encode()
WHOLE = {
    "csv": lambda: CSV,
    "gz": lambda: gzip.compress(CSV, mtime=0),
    "xlsx": lambda: as_workbook({"TB": [HEADERS, *ROWS]}),
    "dbf": lambda: as_dbf(ROWS),
    "parquet": lambda: as_parquet(ROWS),
}


@pytest.mark.parametrize("form", ["gz", "xlsx", "dbf", "parquet"])
def test_only_the_whole_file_is_read(files, form):
    content = WHOLE[form]()
    assert register_as_read(files.read(content)) == without_notes(ROWS)
    for kept in random.Random(0).sample(range(50, len(content) - 1), 25):
        assert "cut short" in files.refusal(content[:kept]), kept


@pytest.mark.parametrize("form", WHOLE)
def test_damage_is_refused_or_confined_to_its_rows(files, form):
    rng, whole = random.Random(1), WHOLE[form]()
    assert register_as_read(files.read(whole)) == without_notes(ROWS)
    refused = 0
    for _ in range(40):
        content, start = bytearray(whole), rng.randrange(len(whole) - 4)
        content[start : start + 4] = rng.randbytes(4)
        try:
            extract = files.read(bytes(content))
        except InputError:
            refused += 1
            continue
        assert len(extract.records) + len(extract.rejected) == extract.metadata.rows
        if form in ("gz", "xlsx"):  # Only a checksum tells a changed letter from a typed one.
            assert register_as_read(extract) == without_notes(ROWS)
        else:
            assert abs(extract.metadata.rows - len(ROWS)) <= 1
    assert refused >= 30 if form in ("gz", "xlsx") else 0 < refused < 40
