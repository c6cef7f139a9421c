"""The jobs' own steps in one process, for `tbprev check` and Python. Nothing is written."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tbprev.cohort import case_frame, validation
from tbprev.cohort.assembly import assemble
from tbprev.cohort.cases import build_episodes
from tbprev.cohort.census import Census
from tbprev.cohort.loading import Records, load_records
from tbprev.cohort.plan import Plan
from tbprev.cohort.tallies import columns_needed, tally_up
from tbprev.config.base import suggestion
from tbprev.config.model import Config
from tbprev.config.outcomes import STANDARD_OUTCOMES
from tbprev.counts import Counts
from tbprev.errors import InputError
from tbprev.ingest.records import Extract

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def take_census(sources: Sequence[Source], config: Config) -> Census:
    return census_of(read_extracts(sources, config), config)


def census_of(extracts: list[Extract], config: Config) -> Census:
    return _census(*_load(extracts, config))


def read_cases(sources: Sequence[Source], config: Config) -> pd.DataFrame:
    """A row a case, with `attrs` that let `count_cases` give the workflow's numbers."""
    plan, records = _load(read_extracts(sources, config), config, every_column=True)
    episodes = build_episodes(plan, records)
    census = assemble(plan, tally_up(plan, records, episodes))
    frame = case_frame.from_episodes(plan, records, episodes)
    frame.attrs = case_frame.attributes(plan, census, config)
    # Logged, which Python prints by default: few callers would look in `attrs`.
    for warning in census.summary["warnings"]:
        logging.getLogger("tbprev").warning("Warning: %s", warning)
    return frame


def count_cases(cases: pd.DataFrame, outcome: str, config: Config) -> Counts:
    """One outcome's counts, from any rows of `read_cases`, or from records in standard columns."""
    if not len(cases):
        raise InputError("There are no cases to count: the DataFrame has no rows.")
    already_cases = case_frame.came_from_read_cases(cases)
    if already_cases:
        config = case_frame.still_to_apply(cases, config)
        extracts = [case_frame.as_extract(cases, config)]
    else:
        extracts = read_extracts([cases], config)
    known = [*STANDARD_OUTCOMES, *config.outcome_definitions, *extracts[0].notes.drugs]
    if outcome not in known:
        raise InputError(f"There is no outcome `{outcome}`. {suggestion(outcome, known)}")
    plan, records = _load(extracts, config.model_copy(update={"outcomes": [outcome]}))
    if already_cases:
        plan.results_until = case_frame.results_until(cases)
    return _census(plan, records).counts[outcome]


def read_extracts(sources: Sequence[Source], config: Config) -> list[Extract]:
    """Reads every file before it complains, so that all their problems are told at once."""
    from tbprev.ingest.extract import read_extract
    from tbprev.ingest.files import find_files

    if odd := [one for one in sources if not isinstance(one, str | os.PathLike | pd.DataFrame)]:
        raise InputError(f"Give paths or DataFrames to read, not a `{type(odd[0]).__name__}`.")
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    paths = find_files(Path(source) for source in sources if not isinstance(source, pd.DataFrame))
    extracts, problems = [], list[str]()
    for source in [*paths, *frames]:
        try:
            extracts.append(read_extract(source, config))
        except InputError as error:
            problems += error.problems
    if problems or not extracts:
        raise InputError(*problems or ["There is no file to read."])
    return extracts


def _load(
    extracts: list[Extract], config: Config, every_column: bool = False
) -> tuple[Plan, Records]:
    extracts = validation.in_order(extracts, config)
    plan, replaced = validation.validate(extracts, config)
    names = plan.available if every_column else columns_needed(plan)
    sources = [extract.records for extract in extracts]
    return plan, load_records(plan, sources, names, replaced)


def _census(plan: Plan, records: Records) -> Census:
    return assemble(plan, tally_up(plan, records, build_episodes(plan, records)))
