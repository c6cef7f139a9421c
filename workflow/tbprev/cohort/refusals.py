"""Why a set of files and settings cannot be counted together."""

from collections.abc import Iterator

from tbprev.cohort.plan import GRAINS, RESERVED, TREATED, CountingPlan, file_has
from tbprev.cohort.resistant_register import matching_traits, shares
from tbprev.config.base import suggestion
from tbprev.counts import DESIGN
from tbprev.ingest.records import UNREAD_RESULTS

MOST_RESULT_SOURCES = 63  # the bits of a mask
BLANK_LEVELS = {"history": "unknown"}


def refusals(plan: CountingPlan) -> list[str]:
    checks = (_files, _dates, _join, _resistant_register, _design, _results, _factors, _filters)
    return [problem for check in checks for problem in check(plan)]


def _files(plan: CountingPlan) -> Iterator[str]:
    first_with: dict[str, str] = {}
    for metadata in plan.files:
        if metadata.sha256 and metadata.sha256 in first_with:
            twin = first_with[metadata.sha256]
            yield f"{twin} and {metadata.name} are the same file, byte for byte. Give it once."
        first_with.setdefault(metadata.sha256, metadata.name)
    names = [metadata.name for metadata in plan.files]
    for name in plan.settings.file_order:
        if name not in names:
            yield f"`file_order` names `{name}`, which is not an input. {suggestion(name, names)}"


def _dates(plan: CountingPlan) -> Iterator[str]:
    settings = plan.settings
    if plan.grain is None:
        if settings.cohort.start or settings.cohort.end:
            yield "`cohort.start` and `cohort.end` need dates. Name their column in `columns.date`."
        return
    for metadata in plan.files:
        if (
            metadata.grain is None
            and metadata.rows > metadata.rejected
            and not file_has(metadata, "date")
        ):
            yield (
                f"{metadata.name} has no dates, and other files do, so its rows fit in no period. "
                "Name its date column in `columns.date`, or leave the file out."
            )
        elif metadata.grain and GRAINS.index(metadata.grain) > GRAINS.index(plan.period):
            yield (
                f"{metadata.name} gives only the {metadata.grain} of its dates, too coarse for "
                f"`period: {plan.period}`. Set `period: {metadata.grain}`."
            )


def _join(plan: CountingPlan) -> Iterator[str]:
    if plan.joined and plan.settings.episodes.require_notification:
        for metadata in plan.main_files:
            if not file_has(metadata, "patient_id"):
                yield (
                    f"{metadata.name} has no patient identifier, so the register and the "
                    "laboratory file cannot be joined. Name the column in `columns.patient_id`; "
                    "or, if the files hold different patients, set "
                    "`episodes.require_notification: false`."
                )


def _resistant_register(plan: CountingPlan) -> Iterator[str]:
    if not plan.main_files:
        yield (
            "A `resistant_register` needs the register of all patients beside it. Give both, and "
            "set the role for one alone: `files: {NAME: {role: resistant_register}}`."
        )
    elif plan.has_resistant_register and not (shares(plan, "patient_id") or matching_traits(plan)):
        yield (
            "The resistant register cannot be linked, so its patients might be counted twice. It "
            "and the main register both need `patient_id`, or else `sex`, `age` and exact dates."
        )


def _design(plan: CountingPlan) -> Iterator[str]:
    for name in plan.keys(*DESIGN.values()):
        if lacking := [
            metadata.name for metadata in plan.describing_files if name not in metadata.factors
        ]:
            yield (
                f"{', '.join(lacking)}: its `survey_design` is not that of the other files. Run a "
                "survey's records on their own, and give the result under `surveys`."
            )
            return


def _results(plan: CountingPlan) -> Iterator[str]:
    settings = plan.settings
    if not plan.results:
        yield (
            f"{', '.join(one.name for one in plan.files)}: no drug results found. Name the "
            "column in the config, as in `columns: {rifampicin: YOUR_HEADER}`, or choose a "
            "`--preset`. `tbprev init FILE` drafts a config."
        )
        for metadata in plan.files:
            yield from (
                f"{metadata.name}: {one}" for one in metadata.warnings if UNREAD_RESULTS in one
            )
        return
    if len(plan.results) > MOST_RESULT_SOURCES:
        yield (
            f"The files have {len(plan.results)} different result columns between them, and the "
            f"limit is {MOST_RESULT_SOURCES}. Give a drug the same header in every file."
        )
    had = f"The data have results for {', '.join(plan.drugs)}."
    for name in dict.fromkeys([*plan.outcomes, *settings.outcome_definitions]):
        if lacking := sorted(set(settings.drugs_for(name)) - set(plan.drugs)):
            key = "outcome_definitions" if name in settings.outcome_definitions else "outcomes"
            yield f"`{key}`: `{name}` needs results for {', '.join(lacking)}. {had}"
    if not plan.outcomes:
        yield f"No standard outcome fits. {had} Define one in `outcome_definitions`."
    sources = sorted({result.source for result in plan.results})
    for source in settings.episodes.source_ranking:
        if source not in sources:
            hint = suggestion(source, sources)
            yield f"`episodes.source_ranking`: no results come from `{source}`. {hint}"


def _factors(plan: CountingPlan) -> Iterator[str]:
    for name in plan.factors:
        if name in ["facility", *RESERVED]:
            yield f"`factors`: `{name}` cannot be a factor; it has a part of its own in the models."
        elif name == TREATED:
            yield f"`factors`: `{name}` cannot be a factor, since it follows from the result."
        elif name not in plan.available:
            yield _no_column(plan, "factors", name)


def _filters(plan: CountingPlan) -> Iterator[str]:
    cohort = plan.settings.cohort
    if (cohort.min_age is not None or cohort.max_age is not None) and not plan.has_age:
        yield (
            "`cohort.min_age` and `cohort.max_age` need ages in years. Name their column in "
            "`columns.age`, or choose bands with `cohort.only.age_group`."
        )
    for name, wanted in cohort.only.items():
        if name not in plan.available:
            yield _no_column(plan, "cohort.only", name)
            continue
        levels = [*plan.levels[name], *([BLANK_LEVELS[name]] if name in BLANK_LEVELS else [])]
        for level in wanted:
            if level not in levels:
                hint = suggestion(level, levels) if levels else "The column is blank."
                yield f"`cohort.only.{name}`: no record has `{level}`. {hint}"


def _no_column(plan: CountingPlan, setting: str, name: str) -> str:
    where = "register" if plan.joined else "file"
    hint = suggestion(name, plan.available) if plan.available else ""
    return (
        f"`{setting}`: no {where} has `{name}`; `columns.{name}` names its header. {hint}".strip()
    )
