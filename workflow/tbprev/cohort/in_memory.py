"""The jobs' own steps in one process, for Python. Nothing is written."""

import logging
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from tbprev.cohort import case_frame, validation
from tbprev.cohort.assembly import assemble
from tbprev.cohort.cases import build_episodes
from tbprev.cohort.loading import Records, load_records
from tbprev.cohort.plan import CountingPlan
from tbprev.cohort.provenance import Provenance, stamp
from tbprev.cohort.tallies import added_up, columns_needed, tally_up
from tbprev.config.base import suggestion
from tbprev.config.model import Config
from tbprev.config.outcomes import STANDARD_OUTCOMES
from tbprev.counts import Counts
from tbprev.errors import InputError
from tbprev.ingest.store import ALL_BUCKETS, Extract
from tbprev.schemas.counts import Cases
from tbprev.schemas.fields import check

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_cases(sources: Sequence[Source], config: Config) -> pd.DataFrame:
    """A row a case, with what lets `count_cases` give the workflow's numbers."""
    given = sources[0] if len(sources) == 1 and isinstance(sources[0], pd.DataFrame) else None
    provenance = None if given is None else Provenance.of(given)
    if given is None or provenance is None:
        plan, records = _load(read_extracts(sources, config), config, every_column=True)
    else:
        plan, records = _load_cases(given, provenance, config, every_column=True)
    episodes = build_episodes(plan, records)
    cohort_summary = assemble(plan, added_up([tally_up(plan, records, episodes)]))
    frame = case_frame.from_episodes(plan, records, episodes)
    check(Cases, frame)
    if given is not None and provenance and "patient_id" in given:
        frame.insert(0, "patient_id", given["patient_id"].array[episodes.counted])
    stamp(frame, plan, config)
    frame.attrs["summary"] = cohort_summary.summary
    # Logged, which Python prints by default: few callers would look in `attrs`.
    for warning in cohort_summary.summary["warnings"]:
        logging.getLogger("tbprev").warning("Warning: %s", warning)
    return frame


def count_cases(cases: pd.DataFrame, outcome: str, config: Config) -> Counts:
    """One outcome's counts, from any rows of `read_cases`, or from records in standard columns."""
    if not len(cases):
        raise InputError("There are no cases to count: the DataFrame has no rows.")
    provenance = Provenance.of(cases)
    extracts = [] if provenance else read_extracts([cases], config)
    drugs = case_frame.drugs_in(cases, config) if provenance else extracts[0].metadata.drugs
    known = [*STANDARD_OUTCOMES, *config.outcome_definitions, *drugs]
    if outcome not in known:
        raise InputError(f"There is no outcome `{outcome}`. {suggestion(outcome, known)}")
    config = config.model_copy(update={"outcomes": [outcome]})
    plan, records = (
        _load_cases(cases, provenance, config) if provenance else _load(extracts, config)
    )
    tallies = tally_up(plan, records, build_episodes(plan, records))
    return assemble(plan, added_up([tallies])).counts[outcome]


def read_extracts(sources: Sequence[Source], config: Config) -> list[Extract]:
    from tbprev.ingest.extract import read_extract

    return read_each(sources, lambda source: read_extract(source, config))


def read_each(sources: Sequence[Source], read: Callable[[Any], Extract]) -> list[Extract]:
    """Reads every file before it complains, so that all their problems are told at once."""
    from tbprev.ingest.files import find_files

    if odd := [one for one in sources if not isinstance(one, str | os.PathLike | pd.DataFrame)]:
        raise InputError(f"Give paths or DataFrames to read, not a `{type(odd[0]).__name__}`.")
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    paths = find_files(Path(source) for source in sources if not isinstance(source, pd.DataFrame))
    extracts, problems = [], list[str]()
    for source in [*paths, *frames]:
        try:
            extracts.append(read(source))
        except InputError as error:
            problems += error.problems
    if problems or not extracts:
        raise InputError(*problems or ["There is no file to read."])
    return extracts


def _load(
    extracts: list[Extract], config: Config, every_column: bool = False
) -> tuple[CountingPlan, Records]:
    extracts = validation.in_order(extracts, config)
    plan, ties = validation.validate(extracts, config)
    names = plan.available if every_column else columns_needed(plan)
    return plan, load_records(plan, extracts, ALL_BUCKETS, names, ties)


def _load_cases(
    cases: pd.DataFrame, provenance: Provenance, config: Config, every_column: bool = False
) -> tuple[CountingPlan, Records]:
    config = provenance.still_to_apply(config)
    extract = case_frame.as_extract(cases, config, provenance.grain)
    plan, records = _load([extract], case_frame.ranked_for(extract, config), every_column)
    # Dropping the newest cases does not make the ones before them provisional.
    plan.results_until = provenance.results_until
    return plan, records
