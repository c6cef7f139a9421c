"""No name, code or result is pages long, and one that is would be copied into every table."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.errors import InputError
from tbprev.ingest.formats.header import IsKnown
from tbprev.ingest.formats.table import Batch, RawTable

CELL_CHARACTERS = 2_000


def refusing_long_cells(table: RawTable, is_known: IsKnown) -> RawTable:
    """Other columns, such as notes, may hold any length."""

    def read(columns: Sequence[int], identifiers: Collection[int]) -> Iterator[Batch]:
        limited = [at for at in columns if is_known(table.headers[at])]
        for batch in table.read(columns, identifiers):
            for at in limited:
                if (lines := batch.lines[_too_long(batch.columns[at])]).size:
                    raise InputError(
                        f"line {lines[0]}: a cell in `{table.headers[at]}` is longer than "
                        f"{CELL_CHARACTERS:,} characters. Mend it, or look for a quote left open."
                    )
            yield batch

    return replace(table, read=read)


def _too_long(column: pa.Array) -> np.ndarray:
    """The positions. Bytes are counted first, which costs next to nothing."""
    values = column.dictionary if pa.types.is_dictionary(column.type) else column
    if (pc.max(pc.binary_length(values)).as_py() or 0) <= CELL_CHARACTERS:
        return np.empty(0, np.intp)
    too_long = pc.utf8_length(values).to_numpy() > CELL_CHARACTERS
    return np.flatnonzero(too_long if values is column else too_long[column.indices.to_numpy()])
