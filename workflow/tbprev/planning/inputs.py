"""The figures that an answer rests on, as a table to show beside it."""

from collections.abc import Iterator

import pandas as pd

from tbprev.config.base import Settings
from tbprev.config.uncertain import Uncertain


def inputs_table(settings: Settings) -> pd.DataFrame:
    table = pd.DataFrame(_numbers(settings, ""), columns=["input", "value", "lower", "upper"])
    return table.astype(dict.fromkeys(["value", "lower", "upper"], float))


def _numbers(settings: Settings, prefix: str) -> Iterator[tuple[object, ...]]:
    for key, value in settings:
        if isinstance(value, Uncertain):
            yield prefix + key, value.value, value.lower, value.upper
        elif isinstance(value, Settings):
            yield from _numbers(value, f"{prefix}{key}.")
        elif value is not None:
            yield prefix + key, value, None, None
