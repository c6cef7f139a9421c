"""The workflow's numbers from Python, with nothing written to disk."""

import os
from collections.abc import Sequence

import pandas as pd

from tbprev.cohort import in_memory
from tbprev.config.load import ConfigSource, load_config
from tbprev.counts import Counts
from tbprev.estimators import headline

Source = str | os.PathLike[str] | pd.DataFrame


def read_cases(
    path_or_paths_or_dataframe: Source | Sequence[Source],
    preset: str | None = None,
    config: ConfigSource = None,
) -> pd.DataFrame:
    """One row a case, from files, folders or a DataFrame of records.

    `config` is a path or a mapping. It travels with the cases, in `attrs`.
    """
    given = path_or_paths_or_dataframe
    sources = [given] if isinstance(given, str | os.PathLike | pd.DataFrame) else list(given)
    return in_memory.read_cases(sources, load_config(config, preset))


def count_cases(cases: pd.DataFrame, outcome: str = "rr", config: ConfigSource = None) -> Counts:
    """The counts that every estimator takes. `config` replaces the one the cases came with."""
    return in_memory.count_cases(cases, outcome, load_config(config or cases.attrs.get("config")))


def best_estimate(
    cases: pd.DataFrame, outcome: str = "rr", config: ConfigSource = None
) -> headline.Answer:
    """The headline: `.verdict`, `.estimate`, `.lower`, `.upper` and `.reason`."""
    settings = load_config(config or cases.attrs.get("config"))
    return headline.best_estimate(count_cases(cases, outcome, settings), settings)
