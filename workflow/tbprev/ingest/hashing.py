"""Hashes of identifiers, which deal the patients into buckets and find those who come again."""

import numpy as np
import pyarrow as pa

BUCKETS = 256
_WORDS = 8  # of eight bytes each; the rest of a longer identifier is left out
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)
_ODD = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio, as in Fibonacci hashing


def bytes_of(texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each text starts and the last one ends, and all their bytes."""
    _, offsets, data = texts.buffers()
    edges = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    return edges - edges[0], np.frombuffer(data or b"", np.uint8)[edges[0] : edges[-1]]


def hashes_of(texts: pa.Array) -> np.ndarray:
    """Equal for equal texts, in any file. Arrow has no hash, and pandas' needs Python strings."""
    edges, data = bytes_of(texts)
    starts, lengths = edges[:-1].astype(np.intp), np.diff(edges).astype(np.intp)
    padded = np.concatenate([data, np.zeros(8 * _WORDS, np.uint8)])
    word_at = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    hashes = np.zeros(len(texts), np.uint64)
    for word in range(min(_WORDS, (lengths.max(initial=0) + 7) // 8)):
        # Past a text's end this adds zero, so a hash does not depend on longer texts beside it.
        part = word_at[8 * word :][starts]
        part &= _FIRST_BYTES.take(lengths - 8 * word, mode="clip")
        part *= np.uint64(pow(_ODD, word + 1, 2**64))
        part ^= part >> np.uint64(32)
        hashes += part
    return hashes * np.uint64(_ODD)


def buckets_of(identifiers: pa.Array, lines: np.ndarray) -> np.ndarray:
    """The same for a patient in every file. Rows without one are dealt out by line."""
    buckets = lines.astype(np.uint8)
    if identifiers.null_count < len(identifiers):
        hashed = (hashes_of(identifiers) >> np.uint64(56)).astype(np.uint8)
        buckets = np.where(identifiers.is_valid().to_numpy(False), hashed, buckets)
    return buckets


def likely_repeats(texts: pa.Array) -> np.ndarray:
    """All rows whose text comes twice, and a few others. Those of one text are side by side."""
    rows = np.flatnonzero(texts.is_valid().to_numpy(False))
    # With the row in its low bits, a plain sort does the work of a far slower `argsort`.
    low = np.uint64(2 ** len(texts).bit_length() - 1)
    packed = np.sort(hashes_of(texts)[rows] & ~low | rows.astype(np.uint64))
    like_next = packed[1:] ^ packed[:-1] <= low
    repeated = np.zeros(len(rows), bool)
    repeated[1:] = like_next
    repeated[:-1] |= like_next
    return (packed[repeated] & low).astype(np.intp)
