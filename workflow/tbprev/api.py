"""The workflow's numbers from Python, with nothing written to disk."""

import io
from collections.abc import Iterator, Sequence, Set
from typing import Any

import pandas as pd

from tbprev import headline
from tbprev.cohort import in_memory
from tbprev.cohort.in_memory import Source
from tbprev.cohort.provenance import Provenance
from tbprev.config.base import suggestion
from tbprev.config.load import ConfigSource, load_config
from tbprev.config.model import Config
from tbprev.counts import Counts
from tbprev.errors import InputError
from tbprev.estimators.registry import METHODS, REGISTRY, run_module


def read_cases(
    path_or_paths_or_dataframe: Source | Sequence[Source],
    preset: str | None = None,
    config: ConfigSource = None,
) -> pd.DataFrame:
    """One row a case, from files, folders or a DataFrame of records.

    `config` is a path or a mapping. It travels with the cases, in `attrs` and in their column
    `read_as`, which outlasts a merge.
    """
    given: Any = path_or_paths_or_dataframe
    several = isinstance(given, Sequence | Iterator | Set) and not isinstance(given, str | bytes)
    sources: list[Any] = list(given) if several and not isinstance(given, io.IOBase) else [given]
    if len(sources) == 1 and isinstance(sources[0], pd.DataFrame) and not preset:
        return in_memory.read_cases(sources, _settings(sources[0], config))
    return in_memory.read_cases(sources, load_config(config, preset))


def count_cases(cases: pd.DataFrame, outcome: str = "rr", config: ConfigSource = None) -> Counts:
    """The counts that every estimator takes. `config` replaces the one the cases came with."""
    return in_memory.count_cases(cases, outcome, _settings(cases, config))


def best_estimate(
    cases: pd.DataFrame,
    outcome: str = "rr",
    config: ConfigSource = None,
    period: str = "all",
    group: str = "all",
) -> headline.Answer:
    """The headline: `.central`, `.lower`, `.upper`, `.verdict`, `.reason` and more.

    `period` is `all`, `latest` or a year. `group` is as in estimates.csv, or `who=new` or
    `who=previous` for confirmed pulmonary cases. The answer for all years has the `.latest` too.
    """
    settings = _settings(cases, config)
    return headline.best_estimate(count_cases(cases, outcome, settings), settings, period, group)


def estimate(
    cases: pd.DataFrame, method: str, outcome: str = "rr", config: ConfigSource = None
) -> pd.DataFrame:
    """One method's rows of estimates.csv: all cases first, then each group and period."""
    _check_method(method, METHODS)
    rows = method_tables(cases, method, outcome, config)["estimates"]
    return rows[rows["method"] == method].reset_index(drop=True)


def method_tables(
    cases: pd.DataFrame, method: str, outcome: str = "rr", config: ConfigSource = None
) -> dict[str, pd.DataFrame]:
    """The tables behind a method, or behind `cascade` or `testing_predictors`, by name."""
    _check_method(method, list(REGISTRY))
    settings = _settings(cases, config)
    counts = count_cases(cases, outcome, settings)
    return run_module(REGISTRY[method].module, counts, settings).as_tables(counts)


def _settings(cases: pd.DataFrame, config: ConfigSource) -> Config:
    if not isinstance(cases, pd.DataFrame):
        raise InputError("`cases` must be a DataFrame. Get one from `tbprev.read_cases`.")
    if config or not (provenance := Provenance.of(cases)):
        return load_config(config or cases.attrs.get("config"))
    return provenance.settings()


def _check_method(method: str, known: list[str]) -> None:
    if method not in known:
        raise InputError(f"There is no method `{method}`. {suggestion(method, known)}")
