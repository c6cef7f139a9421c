"""The cases that Python users get, and the counts that every estimator takes."""

import pandas as pd
import pandera.pandas as pandera

from tbprev.schemas.fields import Category, Count, Model, check, count, key, nullable
from tbprev.schemas.shared import OfOutcome
from tbprev.storage import Tables


class Cases(Model):
    """A row for each case. The columns not named here are its factors and its drug results."""

    patient_id: str | None = nullable()
    date: pd.Timestamp | None = nullable()
    age: pd.Int16Dtype | None = count(nullable=True)
    cases: Count = count()

    class Config:
        strict = False

    @pandera.dataframe_check
    @classmethod
    def the_rest_are_categories(cls, cases: pd.DataFrame) -> bool:
        others = cases.dtypes.drop(list(cls.to_schema().columns), errors="ignore")
        return all(dtype == "category" for dtype in others)


class CountTable(Model):
    """Keys, which include the user's factors, then `cases` and each outcome's two tallies."""

    region: Category | None = key()
    period: Category | None = key()
    history: Category | None = key()
    outcome: str | None = key()
    cases: Count = count()

    class Config:
        strict = False

    @pandera.dataframe_check
    @classmethod
    def keys_are_categories_with_no_blank(cls, table: pd.DataFrame) -> bool:
        keys = table.select_dtypes(exclude="integer").drop(columns="outcome", errors="ignore")
        return all(own.dtype == "category" and not own.hasnans for _, own in keys.items())

    @pandera.dataframe_check
    @classmethod
    def resistant_within_tested_within_cases(cls, table: pd.DataFrame) -> bool:
        names = [name for name in table.select_dtypes("integer") if name.endswith("tested")]
        return all(
            table[name.removesuffix("tested") + "resistant"].between(0, table[name]).all()
            and table[name].le(table["cases"]).all()
            for name in names
        )


class Agreement(OfOutcome):
    first: str = key()
    second: str = key()
    both_resistant: Count = count()
    first_only: Count = count("resistant by the first alone")
    second_only: Count = count()
    both_susceptible: Count = count()


def check_counts(tables: Tables) -> None:
    for name, table in tables.items():
        check(Agreement if name == "agreement" else CountTable, table)
