"""The pandera model that every batch of records must pass before anything is counted."""

from collections.abc import Iterator
from typing import Optional

import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from tbprev.config.reading import LEVELS
from tbprev.ingest import limits
from tbprev.ingest.date_text import earliest_day, latest_day
from tbprev.ingest.records import TB_FOUND, TB_IMPLIED, TB_NOT_FOUND


class RecordBatch(pandera.DataFrameModel):
    """The records' numbers, in Arrow's own types, which cost no copy. Factors are categories."""

    line: pa.int64
    cases: pa.int32
    resistant: pa.int64
    susceptible: pa.int64
    date: pa.date32 = pandera.Field(nullable=True)
    tb: pa.int8 = pandera.Field(nullable=True)
    age: Optional[pa.int16] = pandera.Field(nullable=True)  # noqa: UP045 (Arrow's types lack `|`)

    @pandera.check("line", "cases", "date", "tb", "age", ignore_na=False)
    @classmethod
    def within_limits(cls, column: pd.Series) -> bool:
        """By the two ends alone, which is quicker than a verdict on each row."""
        states = (TB_NOT_FOUND, TB_FOUND, TB_IMPLIED)
        low, high = {
            "line": (1, 2**40),
            "cases": (0, limits.CASES_A_ROW),
            "date": (earliest_day(), latest_day()),
            "tb": (min(states), max(states)),
            "age": (0, limits.OLDEST_AGE),
        }[str(column.name)]
        least = column.min()
        return least is pd.NA or (low <= least and column.max() <= high)

    @pandera.dataframe_check(ignore_na=False)
    @classmethod
    def factors_have_standard_levels(cls, records: pd.DataFrame) -> bool:
        present = LEVELS.keys() & set(records.columns)
        return all(set(records[name].cat.categories) <= set(LEVELS[name]) for name in present)

    @pandera.dataframe_check(ignore_na=False)
    @classmethod
    def one_source_gives_one_result(cls, records: pd.DataFrame) -> bool:
        return not (records["resistant"].to_numpy() & records["susceptible"].to_numpy()).any()


def validated(batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Bad input was rejected or refused before this, so a failure is a fault of the reader."""
    schema = RecordBatch.to_schema()
    for records in batches:
        checked = [name for name in records.column_names if name in {*schema.columns, *LEVELS}]
        frame = records.select(checked).to_pandas(
            types_mapper=lambda kind: None if pa.types.is_dictionary(kind) else pd.ArrowDtype(kind),
            use_threads=False,
        )
        schema.validate(frame, inplace=True)
        yield records
