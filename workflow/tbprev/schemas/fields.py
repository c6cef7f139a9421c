"""The kinds of column that the models are made of, and the one way to check a table."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import pandas as pd
import pandera.pandas as pandera

Count: TypeAlias = pd.Int64Dtype
Category: TypeAlias = pd.CategoricalDtype

_ROUNDING = 1e-6


class Model(pandera.DataFrameModel):
    class Config:
        strict = True  # A column that the model does not name is an error.


def key(meaning: str | None = None, *, one_of: tuple[str, ...] = ()) -> Any:
    """A column that is never blank."""
    if one_of:
        meaning = " ".join(filter(None, [meaning, ", ".join(f"`{one}`" for one in one_of)]))
    return pandera.Field(description=meaning, isin=one_of or None)


def nullable(meaning: str | None = None) -> Any:
    """Any value of the column's type, or a blank."""
    return pandera.Field(description=meaning, nullable=True)


def count(meaning: str | None = None, *, nullable: bool = False) -> Any:
    return pandera.Field(description=meaning, ge=0, nullable=nullable)


def share(meaning: str | None = None, *, alias: str | None = None) -> Any:
    """From 0 to 1, or a blank."""
    limits = {"min_value": -_ROUNDING, "max_value": 1 + _ROUNDING}
    return pandera.Field(description=meaning, in_range=limits, nullable=True, alias=alias)


class Topic:
    """Output tables that the docs list together. A model's docstring is its table's meaning."""

    def __init__(self, title: str, page: str) -> None:
        self.title, self.page = title, page
        self.models: dict[str, type[Model]] = {}

    def table(self, name: str) -> Callable[[type[Model]], type[Model]]:
        return lambda model: self.models.setdefault(name, model)


def check(model: type[Model], table: pd.DataFrame) -> None:
    """Raises pandera's error if the table does not fit the model, and never changes the table.

    pandas chooses a type by the values: a column of blanks has none, and whole numbers may come as
    floats or as integers. Only these are converted, where pandera's `coerce` would read text too.
    """
    schema, table = model.to_schema(), table.infer_objects()
    for name in schema.columns.keys() & set(table.columns):
        given, wanted = table[name], schema.columns[name].dtype.type
        numbers = given.dtype.kind in "iuf" and wanted.kind in "iuf"
        if given.dtype != wanted and (numbers or given.isna().all()):
            with suppress(TypeError, ValueError):  # as for a fraction of a case, which then fails
                table[name] = given.astype(wanted)
    schema.validate(table, inplace=True)
