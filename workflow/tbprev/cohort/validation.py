"""All that spans files: the plan for counting them, and the records that later files replace."""

from tbprev.cohort.database import Database, quoted, scan
from tbprev.cohort.plan import Plan, file_has, file_rank, in_natural_order, last_day_covered
from tbprev.cohort.refusals import refusals
from tbprev.config.cohort import CohortConfig
from tbprev.errors import InputError
from tbprev.ingest.records import Extract

LINE_BITS = 40


def in_order(extracts: list[Extract], settings: CohortConfig) -> list[Extract]:
    return sorted(extracts, key=lambda extract: file_rank(extract.notes, settings.file_order))


def make_plan(database: Database, extracts: list[Extract], settings: CohortConfig) -> Plan:
    """The plan for extracts that are `in_order`, or else every reason why there is none."""
    own_settings = CohortConfig.part_of(settings.model_dump(mode="json"))
    plan = Plan(settings=own_settings, files=[extract.notes for extract in extracts])
    ends = [last_day_covered(notes) for notes in plan.files if notes.results]
    plan.results_until = max(filter(None, ends), default=None)
    plan.exclusions = sorted(_distinct(database, extracts, "excluded"))
    plan.repeating = [one.notes.name for one in extracts if _repeats_records(database, one)]
    for name in plan.available:
        having = [extract for extract in extracts if name in extract.notes.factors]
        levels = _distinct(database, having, name)
        if name == "age_group":
            plan.levels[name] = in_natural_order(levels | set(plan.age_bands))
        else:
            plan.levels[name] = sorted(
                levels | ({"new", "previous"} if name == "history" else set())
            )
    if problems := refusals(plan):
        raise InputError(*problems)
    return plan


def origin(file: int) -> str:
    """A record's file and line, as one number."""
    return f"({file << LINE_BITS} + line)"


def can_replace(plan: Plan) -> bool:
    roles = [notes.role for notes in plan.files if file_has(notes, "record_id")]
    return len(roles) > len(set(roles))


def replaced_records(database: Database, extracts: list[Extract]) -> str:
    """The query for the origin of each record whose `record_id` comes again in a later file.

    A register and a laboratory number their records apart, so neither replaces the other's.
    """
    identified = " UNION ALL ".join(
        f"""SELECT record_id, {extract.notes.role == "register"} AS notified,
                   {origin(file)} AS origin
            FROM {scan(database, f"file_{file}", extract.records)} WHERE record_id IS NOT NULL"""
        for file, extract in enumerate(extracts)
        if file_has(extract.notes, "record_id")
    )
    return f"""
        WITH identified AS NOT MATERIALIZED ({identified}),
        repeated AS (
            SELECT record_id, notified, max(origin >> {LINE_BITS}) AS last_file
            FROM identified GROUP BY ALL HAVING min(origin >> {LINE_BITS}) < last_file
        )
        SELECT DISTINCT origin FROM identified JOIN repeated USING (record_id, notified)
        WHERE origin >> {LINE_BITS} < last_file"""


def _repeats_records(database: Database, extract: Extract) -> bool:
    if file_has(extract.notes, "patient_id") or not file_has(extract.notes, "record_id"):
        return False
    query = f"""SELECT 1 FROM {scan(database, "file", extract.records)} WHERE record_id IS NOT NULL
                GROUP BY record_id HAVING min(line) < max(line) LIMIT 1"""
    return bool(database.execute(query).fetchall())


def _distinct(database: Database, extracts: list[Extract], name: str) -> set[str]:
    found: set[str | None] = set()
    for extract in extracts:
        query = f"SELECT DISTINCT {quoted(name)} FROM {scan(database, 'file', extract.records)}"
        found.update(level for (level,) in database.execute(query).fetchall())
    return {level for level in found if level is not None}
