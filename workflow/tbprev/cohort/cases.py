"""View `judged`: episodes with their period, a call for each drug, and why any is left out."""

from collections.abc import Iterator

from tbprev import periods
from tbprev.cohort import reasons
from tbprev.cohort.database import Database, column, quoted
from tbprev.cohort.episodes import link_episodes
from tbprev.cohort.loading import load_records
from tbprev.cohort.plan import Plan


def build_cases(
    database: Database, plan: Plan, sources: list[str], names: list[str], identify: bool = False
) -> None:
    """Makes the views `judged` and `cases`, with the named columns and those of the filters."""
    names = [name for name in plan.keys(*names, *plan.settings.cohort.only) if name != "period"]
    load_records(database, plan, sources, names, identify)
    link_episodes(database, plan, names, identify)
    tests = "".join(
        f" WHEN {left_out} THEN {reasons.code(plan, reason)}" for left_out, reason in _filters(plan)
    )
    calls = ", ".join(f"{_call(plan, drug)} AS {call(drug)}" for drug in plan.drugs)
    database.execute(f"""
        CREATE VIEW judged AS
        SELECT * REPLACE (CASE WHEN reason IS NOT NULL THEN reason {tests} END AS reason),
               {_period(plan)} AS {column("period")}, {calls}
        FROM episodes;

        CREATE VIEW cases AS FROM judged WHERE reason IS NULL AND cases > 0""")


def call(drug: str) -> str:
    """The column of a drug's baseline result: true for R, false for S, null for none."""
    return quoted(f"call:{drug}")


def _call(plan: Plan, drug: str) -> str:
    ranked = [plan.mask(drug, source) for source in plan.settings.episodes.source_ranking]
    steps = (
        f"WHEN resistant & {mask} <> 0 THEN true WHEN susceptible & {mask} <> 0 THEN false"
        for mask in [*ranked, plan.mask(drug)]
        if mask
    )
    return f"CASE {' '.join(steps)} END"


def _period(plan: Plan) -> str:
    """The position among the plan's periods."""
    if not plan.periods:
        return "NULL::SMALLINT"
    first = periods.first_day(plan.periods[0])
    months = f"year(date) * 12 + month(date) - {first.year * 12 + first.month}"
    return f"(({months}) // {12 // periods.PERIODS_A_YEAR[plan.period]})::SMALLINT"


def _filters(plan: Plan) -> Iterator[tuple[str, str]]:
    cohort = plan.settings.cohort
    if cohort.start:
        yield f"date < DATE '{cohort.start}'", reasons.OUTSIDE_DATES
    if cohort.end:
        yield f"date > DATE '{cohort.end}'", reasons.OUTSIDE_DATES
    if cohort.min_age is not None:
        yield f"age IS NULL OR age < {cohort.min_age}", reasons.OUTSIDE_AGES
    if cohort.max_age is not None:
        yield f"age IS NULL OR age > {cohort.max_age}", reasons.OUTSIDE_AGES
    for name, wanted in cohort.only.items():
        levels = plan.levels[name]
        codes = ", ".join(str(levels.index(level) if level in levels else -1) for level in wanted)
        yield f"coalesce({column(name)}, -1) NOT IN ({codes})", reasons.not_chosen(name)
    if plan.joined and plan.settings.episodes.require_notification:
        yield "NOT notified", reasons.NOT_NOTIFIED
