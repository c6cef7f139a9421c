"""The jobs' own queries in one process, for `tbprev check` and Python. Nothing is written."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tbprev.cohort import case_frame, tallies, validation
from tbprev.cohort.assembly import assemble
from tbprev.cohort.cases import build_cases
from tbprev.cohort.census import Census
from tbprev.cohort.database import Database, connect, scan
from tbprev.cohort.plan import Plan
from tbprev.config.base import suggestion
from tbprev.config.model import Config
from tbprev.config.outcomes import STANDARD_OUTCOMES
from tbprev.counts import Counts
from tbprev.errors import InputError
from tbprev.ingest.records import Extract

Source = str | os.PathLike[str] | pd.DataFrame


def take_census(sources: Sequence[Source], config: Config) -> Census:
    return census_of(read_extracts(sources, config), config)


def census_of(extracts: list[Extract], config: Config) -> Census:
    with connect() as database:
        return _census(database, *_prepare(database, extracts, config))


def read_cases(sources: Sequence[Source], config: Config) -> pd.DataFrame:
    """A row a case, with `attrs` that let `count_cases` give the workflow's numbers."""
    with connect() as database:
        plan, scans = _prepare(database, read_extracts(sources, config), config)
        census = _census(database, plan, scans, identify=True)
        return case_frame.from_database(database, plan, census, config)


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
    with connect() as database:
        chosen = config.model_copy(update={"outcomes": [outcome]})
        plan, scans = _prepare(database, extracts, chosen)
        if already_cases:
            plan.results_until = case_frame.results_until(cases)
        return _census(database, plan, scans).counts[outcome]


def read_extracts(sources: Sequence[Source], config: Config) -> list[Extract]:
    """Reads every file before it complains, so that all their problems are told at once."""
    from tbprev.ingest.extract import read_extract
    from tbprev.ingest.files import find_files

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


def _prepare(database: Database, extracts: list[Extract], config: Config) -> tuple[Plan, list[str]]:
    extracts = validation.in_order(extracts, config)
    plan = validation.make_plan(database, extracts, config)
    if validation.can_replace(plan):
        replaced = validation.replaced_records(database, extracts)
        database.execute(f"CREATE TABLE replaced AS {replaced}")
    scans = [scan(database, f"file_{n}", extract.records) for n, extract in enumerate(extracts)]
    return plan, scans


def _census(database: Database, plan: Plan, scans: list[str], identify: bool = False) -> Census:
    names = plan.available if identify else tallies.columns_needed(plan)
    build_cases(database, plan, scans, names, identify)
    queries = {name: f"({tally.of_partition()})" for name, tally in tallies.tallies(plan).items()}
    return assemble(database, plan, queries)
