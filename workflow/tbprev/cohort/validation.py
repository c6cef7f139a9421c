"""The plan for counting a set of files, or else every reason why there is none."""

from collections import defaultdict
from pathlib import Path

from tbprev.cohort.loading import Ties
from tbprev.cohort.plan import CountingPlan, days_covered, file_rank, in_natural_order
from tbprev.cohort.record_ids import (
    differ_in_zeros,
    overruled_files,
    repeats_unlinked,
    replaced_records,
)
from tbprev.cohort.refusals import refusals
from tbprev.cohort.regions import choose_regions
from tbprev.cohort.replacements import doubt_of_replacements
from tbprev.cohort.resistant_register import with_resistant_register
from tbprev.cohort.roles import recognise_laboratories
from tbprev.config.cohort import CohortConfig
from tbprev.config.reading import IDENTIFIERS
from tbprev.errors import InputError
from tbprev.ingest.store import Extract


def in_order(extracts: list[Extract], settings: CohortConfig) -> list[Extract]:
    return sorted(extracts, key=lambda extract: file_rank(extract.metadata, settings.file_order))


def validate(
    extracts: list[Extract], settings: CohortConfig, spill: Path | None = None
) -> tuple[CountingPlan, Ties]:
    """For extracts that are `in_order`: the plan, and what ties records of different files."""
    recognise_laboratories(extracts)
    choose_regions([extract.metadata for extract in extracts])
    own_settings = CohortConfig.part_of(settings.model_dump(mode="json"))
    plan = CountingPlan(settings=own_settings, files=[extract.metadata for extract in extracts])
    span = days_covered(*(metadata for metadata in plan.main_files if metadata.results))
    plan.results_until = span and span[1]
    texts = _distinct_texts(extracts)
    texts["history"] |= {"new", "previous"}
    texts["age_group"] |= set(plan.age_bands)
    plan.exclusions = sorted(texts["excluded"])
    for name in plan.available:
        plan.levels[name] = (in_natural_order if name == "age_group" else sorted)(texts[name])
    if problems := refusals(plan):
        raise InputError(*problems)
    plan.repeating = [one.metadata.name for one in extracts if repeats_unlinked(one, spill)]
    replaced, pairs = replaced_records(plan, extracts, spill)
    plan.replacement_doubt = doubt_of_replacements(extracts, pairs)
    plan.overruled = [] if plan.replacement_doubt else overruled_files(plan, replaced)
    plan.lost_zeros = [name for name in IDENTIFIERS if differ_in_zeros(extracts, name, spill)]
    return plan, with_resistant_register(plan, extracts, Ties(replaced))


def _distinct_texts(extracts: list[Extract]) -> dict[str, set[str]]:
    found = defaultdict[str, set[str]](set)
    for extract in extracts:
        for name in ["excluded", *extract.metadata.factors]:
            found[name].update(extract.levels(extract.metadata.stored_as.get(name, name)))
    return found
