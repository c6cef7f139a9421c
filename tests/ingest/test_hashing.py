from collections import Counter

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbprev.ingest.hashing import BUCKETS, buckets_of, hashes_of, likely_repeats

TEXTS = st.lists(st.text("0aé", max_size=3) | st.text("01", min_size=60, max_size=70), max_size=30)


@given(TEXTS)
def test_a_hash_does_not_depend_on_the_texts_beside_it(texts):
    together = hashes_of(pa.array(["x", *texts], pa.string())[1:]).tolist()
    assert together == [hashes_of(pa.array([text])).item() for text in texts]


@given(TEXTS, st.integers(0, 3))
def test_no_repeat_is_missed_and_no_blank_is_one(texts, blanks):
    texts = [*texts, *[None] * blanks, *texts[::3]]
    rows, times = likely_repeats(pa.array(texts, pa.string())).tolist(), Counter(texts)
    assert {n for n, text in enumerate(texts) if text is not None and times[text] > 1} <= set(rows)
    assert len(set(rows)) == len(rows) and None not in [texts[row] for row in rows]


@pytest.mark.parametrize("form", ["{}", "P{:010}", "{} @ register.csv", "urn:oid:2.16.76.1.3.{}"])
def test_numbers_in_order_spread_as_evenly_as_chance_would(form):
    identifiers = pa.array([form.format(number) for number in range(256_000)])
    sizes = np.bincount(buckets_of(identifiers, np.zeros(len(identifiers))), minlength=BUCKETS)
    assert sizes.min() > 850 and sizes.max() < 1150
    assert len(likely_repeats(identifiers)) < 10
