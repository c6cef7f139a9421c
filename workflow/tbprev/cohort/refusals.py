"""Why a set of files and settings cannot be counted together."""

from collections.abc import Iterator

from tbprev.cohort.plan import GRAINS, RESERVED, TREATED, Plan, file_has
from tbprev.cohort.resistant_register import matching_traits, shares
from tbprev.config.base import suggestion
from tbprev.counts import DESIGN
from tbprev.ingest.records import UNREAD_RESULTS

MOST_RESULT_SOURCES = 63  # the bits of a mask
BLANK_LEVELS = {"history": "unknown"}


def refusals(plan: Plan) -> list[str]:
    checks = (_files, _dates, _join, _resistant_register, _design, _results, _factors, _filters)
    return [problem for check in checks for problem in check(plan)]


def _files(plan: Plan) -> Iterator[str]:
    first_with: dict[str, str] = {}
    for notes in plan.files:
        if notes.sha256 and notes.sha256 in first_with:
            twin = first_with[notes.sha256]
            yield f"{twin} and {notes.name} are the same file, byte for byte. Give it once."
        first_with.setdefault(notes.sha256, notes.name)
    names = [notes.name for notes in plan.files]
    for name in plan.settings.file_order:
        if name not in names:
            yield f"`file_order` names `{name}`, which is not an input. {suggestion(name, names)}"


def _dates(plan: Plan) -> Iterator[str]:
    settings = plan.settings
    if plan.grain is None:
        if settings.cohort.start or settings.cohort.end:
            yield "`cohort.start` and `cohort.end` need dates. Name their column in `columns.date`."
        return
    for notes in plan.files:
        if notes.grain is None and notes.rows > notes.rejected and not file_has(notes, "date"):
            yield (
                f"{notes.name} has no dates, and other files do, so its rows fit in no period. "
                "Name its date column in `columns.date`, or leave the file out."
            )
        elif notes.grain and GRAINS.index(notes.grain) > GRAINS.index(plan.period):
            yield (
                f"{notes.name} gives only the {notes.grain} of its dates, too coarse for "
                f"`period: {plan.period}`. Set `period: {notes.grain}`."
            )


def _join(plan: Plan) -> Iterator[str]:
    if plan.joined and plan.settings.episodes.require_notification:
        for notes in plan.main_files:
            if not file_has(notes, "patient_id"):
                yield (
                    f"{notes.name} has no patient identifier, so the register and the laboratory "
                    "file cannot be joined. Name the column in `columns.patient_id`; or, if the "
                    "files hold different patients, set `episodes.require_notification: false`."
                )


def _resistant_register(plan: Plan) -> Iterator[str]:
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


def _design(plan: Plan) -> Iterator[str]:
    for name in plan.keys(*DESIGN.values()):
        if lacking := [notes.name for notes in plan.describing_files if name not in notes.factors]:
            yield (
                f"{', '.join(lacking)}: its `survey_design` is not that of the other files. Run a "
                "survey's records on their own, and give the result under `surveys`."
            )
            return


def _results(plan: Plan) -> Iterator[str]:
    settings = plan.settings
    if not plan.results:
        yield (
            f"{', '.join(notes.name for notes in plan.files)}: no drug results found. Name the "
            "column in the config, as in `columns: {rifampicin: YOUR_HEADER}`, or choose a "
            "`--preset`. `tbprev init FILE` drafts a config."
        )
        for notes in plan.files:
            yield from (f"{notes.name}: {one}" for one in notes.warnings if UNREAD_RESULTS in one)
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


def _factors(plan: Plan) -> Iterator[str]:
    for name in plan.factors:
        if name in ["facility", *RESERVED]:
            yield f"`factors`: `{name}` cannot be a factor; it has a part of its own in the models."
        elif name == TREATED:
            yield f"`factors`: `{name}` cannot be a factor, since it follows from the result."
        elif name not in plan.available:
            yield _no_column(plan, "factors", name)


def _filters(plan: Plan) -> Iterator[str]:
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


def _no_column(plan: Plan, setting: str, name: str) -> str:
    where = "register" if plan.joined else "file"
    hint = suggestion(name, plan.available) if plan.available else ""
    return (
        f"`{setting}`: no {where} has `{name}`; `columns.{name}` names its header. {hint}".strip()
    )
