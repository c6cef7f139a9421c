"""Parquet files and DataFrames, whose columns have types. Their lines are row numbers."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats.table import BATCH_ROWS, Batch, Opener, RawTable, cell_text
from tbprev.ingest.words import tidy

_DAMAGE = (pa.ArrowException, OSError, ValueError, OverflowError)
_DAMAGED = "this Parquet file is damaged or cut short. Copy or export it again."


def open_parquet(opener: Opener) -> RawTable:
    try:
        with opener() as stream:
            names = pyarrow.parquet.ParquetFile(stream).schema_arrow.names
    except _DAMAGE:
        raise InputError(_DAMAGED) from None

    def read(columns: Sequence[int], _identifiers: Collection[int]) -> Iterator[Batch]:
        line = 1
        try:
            with opener() as stream:
                file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True)
                wanted = list(dict.fromkeys(names[at] for at in columns))
                for rows in _short_one_first(file.iter_batches(BATCH_ROWS, columns=wanted)):
                    rows.validate(full=True)
                    found = dict(zip(rows.schema.names, rows.columns, strict=True))
                    texts = {at: _as_text(found[names[at]]) for at in columns}
                    yield Batch(np.arange(line, line + len(rows)), texts)
                    line += len(rows)
                if line - 1 != file.metadata.num_rows:
                    raise InputError(_DAMAGED)
        except _DAMAGE:
            raise InputError(_DAMAGED) from None

    return RawTable([tidy(name) for name in names], read, [])


def _short_one_first(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The unread columns are judged on the first batch, which a full one would make slow."""
    _, most = limits.SAMPLE_ROWS
    for first in islice(batches, 1):
        yield from filter(len, (first[:most], first[most:]))
    yield from batches


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        return frame.reset_index(allow_duplicates=True)
    return frame


def open_frame(frame: pd.DataFrame) -> RawTable:
    frame = with_index_as_columns(frame)

    def read(columns: Sequence[int], _identifiers: Collection[int]) -> Iterator[Batch]:
        for start in range(0, len(frame), BATCH_ROWS):
            rows = frame.iloc[start : start + BATCH_ROWS]
            texts = {at: _series_as_text(rows.iloc[:, at]) for at in columns}
            yield Batch(np.arange(start + 1, start + 1 + len(rows)), texts)

    return RawTable([tidy(str(name)) for name in frame.columns], read, [])


def _series_as_text(series: pd.Series) -> pa.Array:
    if isinstance(series.dtype, pd.SparseDtype):
        series = series.sparse.to_dense()
    elif isinstance(series.dtype, pd.PeriodDtype) and series.dtype.name.startswith("period[Q"):
        series = series.dt.asfreq("Q-DEC")  # a fiscal year numbers its quarters otherwise
    if isinstance(series.dtype, pd.StringDtype) or series.dtype.kind in "iuf":
        return _as_text(pa.chunked_array(pa.array(series, from_pandas=True)).combine_chunks())
    try:
        index, values = pd.factorize(series)
    except TypeError:  # cells that hold lists
        index, values = pd.factorize(series.astype(str))
    texts = [cell_text(value).encode(errors="replace") for value in values]
    return pa.array([*texts, b""], pa.string()).take(np.where(index < 0, len(values), index))


def _as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_nested(kind) or pa.types.is_null(kind):
        return pa.repeat("", len(column))
    if pa.types.is_timestamp(kind):
        column = pc.local_timestamp(column).cast(pa.date32(), safe=False)
    elif pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_integer(kind):
        return column.cast(pa.string()).fill_null("")
    elif isinstance(kind, pa.BaseExtensionType):
        return _series_as_text(column.to_pandas())
    distinct = pc.dictionary_encode(column, null_encoding="encode")
    texts = pa.array([cell_text(cell) for cell in distinct.dictionary.to_pylist()], pa.string())
    return texts.take(distinct.indices)
