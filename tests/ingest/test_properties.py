import csv
import gzip
import random
from functools import cache
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.extracts import (
    HEADERS,
    Files,
    as_csv,
    as_dbf,
    as_parquet,
    as_workbook,
    register_as_read,
    register_rows,
    without_notes,
)

from tbprev.cohort.checking import check_files
from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.ingest.formats import text

ROWS = register_rows(60)
DIALECTS = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
WRITERS = {
    "csv": lambda rows, headers: as_csv(rows, headers).encode(),
    "gz": lambda rows, headers: gzip.compress(as_csv(rows, headers).encode(), mtime=0),
    "xlsx": lambda rows, headers: as_workbook({"TB": [headers, *rows]}),
    "dbf": as_dbf,
    "parquet": as_parquet,
}


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("properties"))


@cache
def whole(form):
    return WRITERS[form](ROWS, HEADERS)


@seeded(60)
@given(
    dialect=DIALECTS,
    encoding=ENCODINGS,
    notes=st.lists(st.text('ab ,;|\t"\n', max_size=6), min_size=1, max_size=5),
    block=st.integers(1500, 9000),
)
def test_encoding_dialect_and_block_size_change_nothing(files, dialect, encoding, notes, block):
    rows = [[*row[:-1], notes[n % len(notes)]] for n, row in enumerate(ROWS)]
    with mock.patch.multiple(text, FIRST_BLOCK_BYTES=block, BLOCK_BYTES=block):
        extract = files.read(as_csv(rows, **dialect).encode(encoding))
    assert register_as_read(extract) == without_notes(ROWS)


@seeded(10)
@given(seed=st.integers(), forms=st.lists(st.sampled_from(list(WRITERS)), min_size=2, max_size=4))
def test_row_order_and_splitting_into_files_change_no_count(files, seed, forms):
    rng = random.Random(seed)
    rows, paths = rng.sample(ROWS, len(ROWS)), []
    for part, form in enumerate(forms):
        order = rng.sample(range(len(HEADERS)), len(HEADERS))
        headers, *own = ([row[at] for at in order] for row in [HEADERS, *rows[part :: len(forms)]])
        paths.append(files.write(WRITERS[form](own, headers), f"part{part}"))
    split, expected = (
        check_files(sources, load_config())[0].counts["rr"].cells
        for sources in (paths, [files.write(whole("csv"))])
    )
    assert split.equals(expected)


def read_or_refused(files, content):
    try:
        return files.read(content)
    except InputError:
        return None


@seeded(100)
@given(
    header=st.sampled_from(["date", "age", "cases", "xpert", "patient_id", "region", "sex"]),
    values=st.lists(st.text(max_size=12) | st.text("0123456789/.-+e Q²٣", max_size=12), max_size=5),
)
def test_any_text_is_read_or_refused(files, header, values):
    rows = [[value, "R"] for value in [*values, ""]]
    if extract := read_or_refused(
        files, as_csv(rows, [header, "rifampicin"], quoting=csv.QUOTE_ALL)
    ):
        assert len(extract.records) + len(extract.rejected) == extract.metadata.rows == len(rows)
