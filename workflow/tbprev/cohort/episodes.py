"""View `episodes`: a row for each episode, and for each record that belongs to none.

Its `rows` add up to the records. `resistant` and `susceptible` hold baseline results alone.
"""

from tbprev.cohort import reasons
from tbprev.cohort.database import Database, column
from tbprev.cohort.plan import Plan
from tbprev.ingest.records import TB_FOUND, TB_IMPLIED, TB_NOT_FOUND

IN_BASELINE = "date <= baseline_end"


def link_episodes(database: Database, plan: Plan, names: list[str], identify: bool) -> None:
    _find_spans(database, plan)
    described = _descriptions(plan, names) | ({"patient_id": "min(patient_id)"} if identify else {})
    sex = column("sex")
    # Each column: for a record that stands alone, and for several records together.
    columns = {
        "origin": ("origin", "min(origin)"),
        "rows": ("1", "count(*)::INTEGER"),
        "cases": ("cases", "1"),
        "date": ("date", "start"),
        "notified": ("notified", "bool_or(notified)"),
        "in_laboratory": ("NOT notified", "NOT bool_and(notified)"),
        "resistant": ("resistant", f"bit_or(if({IN_BASELINE}, resistant, 0))"),
        "susceptible": ("susceptible", f"bit_or(if({IN_BASELINE}, susceptible, 0))"),
        "late_results": ("0", f"bit_or(if({IN_BASELINE}, 0, resistant | susceptible))"),
        "late_resistant": ("0", f"bit_or(if({IN_BASELINE}, 0, resistant))"),
        "sexes_differ": (
            "false",
            f"min({sex}) < max({sex}) IS TRUE" if "sex" in names else "false",
        ),
    } | {name: (name, together) for name, together in described.items()}
    if plan.infers_history and "history" in names:
        new, previous = map(plan.levels["history"].index, ("new", "previous"))
        columns[column("history")] = (
            f"if(has_id, {new}, NULL)::TINYINT",
            f"if(is_first, {new}, {previous})::TINYINT",
        )
    alone = ", ".join(f"{value} AS {name}" for name, (value, _) in columns.items())
    together = ", ".join(f"{value} AS {name}" for name, (_, value) in columns.items())
    within = "linked.patient = spans.patient AND date >= start AND date < stop"
    no_tb = reasons.code(plan, reasons.NO_TB)
    database.execute(f"""
        CREATE TABLE linked_episodes AS
        SELECT {together}, NULL::SMALLINT AS reason FROM linked JOIN spans ON {within}
        GROUP BY spans.patient, start, is_first
        UNION ALL
        SELECT {alone}, {no_tb} FROM (FROM linked WHERE NOT notified) AS linked
        ANTI JOIN spans ON {within};

        DROP TABLE spans;

        CREATE VIEW episodes AS
        SELECT {alone},
               coalesce(reason, if(notified OR tb IN ({TB_FOUND}, {TB_IMPLIED}), NULL, {no_tb}))
                   AS reason
        FROM records WHERE patient IS NULL
        UNION ALL FROM linked_episodes""")


def _find_spans(database: Database, plan: Plan) -> None:
    """Table `spans`. Each round opens one episode for every patient who has a record left."""
    rules = plan.settings.episodes
    database.execute(f"""
        CREATE VIEW linked AS FROM records WHERE patient IS NOT NULL;

        CREATE TABLE openers AS
        SELECT patient, date, resistant <> 0 AS found_resistant FROM linked
        WHERE notified OR tb = {TB_FOUND}
        UNION ALL
        SELECT patient, date, false FROM (FROM linked WHERE NOT notified AND tb = {TB_IMPLIED})
        ANTI JOIN (FROM linked WHERE tb = {TB_NOT_FOUND}) USING (patient, date);

        CREATE TABLE spans (
            patient INTEGER, start DATE, baseline_end DATE, stop DATE, is_first BOOLEAN
        )""")
    is_first = True
    while database.execute("FROM openers LIMIT 1").fetchall():
        database.execute(f"""
            CREATE OR REPLACE TABLE opened AS
            SELECT patient, min(date) AS start, max(date) AS last_opener,
                   start + if(min(date) FILTER (found_resistant) < start + {rules.days},
                              {rules.resistant_days}, {rules.days}) AS stop
            FROM openers GROUP BY patient;

            INSERT INTO spans
            SELECT patient, start, start + {rules.baseline_days}, stop, {is_first} FROM opened;

            CREATE OR REPLACE TABLE openers AS
            SELECT openers.* FROM openers JOIN opened USING (patient)
            WHERE last_opener >= stop AND date >= stop""")
        is_first = False


def _descriptions(plan: Plan, names: list[str]) -> dict[str, str]:
    """How an episode gets each of its factors from its records."""
    described = {name: _earliest(plan, name, name) for name in ["age", *map(column, names)]}
    if "facility" in names and "region" in names:
        facility, region = column("facility"), column("region")
        # A tie goes the facility's way, or the case might land in another facility's region.
        place = f"(coalesce({facility}, -1)::BIGINT * {1 << 20}) + {region}"
        described[region] = _earliest(plan, region, place)
    if "yes" in plan.levels.get("confirmed", []) and "confirmed" in names:
        found = f"bool_or(NOT notified AND tb = {TB_FOUND} AND {IN_BASELINE})"
        yes, confirmed = plan.levels["confirmed"].index("yes"), column("confirmed")
        described[confirmed] = f"if({found}, {yes}, {described[confirmed]})"
    return described


def _earliest(plan: Plan, value: str, tie_break: str) -> str:
    """The first value recorded. Within a day the last level wins: `yes`, `previous`, the older."""
    first = f"arg_max({value}, (start - date) * {1 << 42} + {tie_break})"
    if plan.joined:
        # A blank filled in from the laboratory would be filled for the tested alone.
        return f"if(bool_or(notified), {first} FILTER (notified), {first})"
    return first
