"""The pandera schema that every batch of records must pass before anything is counted."""

from collections.abc import Iterator, Sequence

import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from tbprev.config.reading import LEVELS
from tbprev.ingest import limits
from tbprev.ingest.date_text import earliest_day, latest_day
from tbprev.ingest.records import TB_FOUND, TB_IMPLIED, TB_NOT_FOUND


def _levels(allowed: Sequence[str]) -> pandera.Column:
    # Never `bool` with `coerce`: it would turn every missing value into True.
    check = pandera.Check(lambda column: set(column.cat.categories) <= set(allowed), name="levels")
    return pandera.Column(checks=check, nullable=True, required=False)


def _within(low: object, high: object, nullable: bool = True) -> pandera.Column:
    check = pandera.Check(
        lambda column: not (column.min() < low or column.max() > high),
        name="range",
        ignore_na=False,
    )
    return pandera.Column(checks=check, nullable=nullable, required=False)


def _record_schema() -> pandera.DataFrameSchema:
    states = (TB_NOT_FOUND, TB_FOUND, TB_IMPLIED)
    return pandera.DataFrameSchema(
        {
            "line": _within(1, 2**40, nullable=False),
            "date": _within(pd.Timestamp(earliest_day()), pd.Timestamp(latest_day())),
            "cases": _within(0, limits.CASES_A_ROW, nullable=False),
            "age": _within(0, limits.OLDEST_AGE),
            "tb": _within(min(states), max(states)),
            **{name: _levels(levels) for name, levels in LEVELS.items()},
        },
        checks=pandera.Check(
            lambda records: not (records["resistant"] & records["susceptible"]).any(),
            name="one source gives one result",
        ),
    )


def validated(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Bad input was rejected or refused before this, so a failure is a fault of the reader."""
    schema = _record_schema()
    for records in batches:
        checked = [name for name in records.column_names if name in schema.columns]
        frame = records.select([*checked, "resistant", "susceptible"]).to_pandas(
            date_as_object=False, split_blocks=True, use_threads=False
        )
        schema.validate(frame, inplace=True)
        yield records
