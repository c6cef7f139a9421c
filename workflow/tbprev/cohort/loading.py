"""Table `records`: the rows of every file, with small integers in place of text."""

from tbprev.cohort import reasons
from tbprev.cohort.database import Database, column, quoted
from tbprev.cohort.plan import Plan, file_has
from tbprev.cohort.validation import can_replace, origin
from tbprev.config.cohort import STANDARD_AGE_GROUPS
from tbprev.ingest.records import Notes

# A short list is searched once for each distinct value; a long one is better hashed, as an enum.
SHORT_LIST = 100
UNDATED = "DATE '2000-01-01'"


def load_records(
    database: Database, plan: Plan, sources: list[str], names: list[str], identify: bool
) -> None:
    """Loads the named text columns from the sources, one for each of the plan's files.

    `patient` numbers only the patients who have several records. It is null for the rest,
    as a rule the great majority, who need no linking. Where files can replace each other's
    records, table `replaced` must hold their origins.
    """
    coders = {
        name: _Coder(database, f"levels_{number}", plan.levels[name])
        for number, name in enumerate(names)
    }
    exclusions = _Coder(database, "exclusions", plan.exclusions)
    files = " UNION ALL ".join(
        f"SELECT {_selection(plan, file, coders, exclusions)} FROM {source}"
        for file, source in enumerate(sources)
    )
    identifiers = " UNION ALL ".join(f"SELECT patient_id FROM {source}" for source in sources)
    database.execute(f"""
        CREATE TABLE repeated AS
        SELECT patient_id, (row_number() OVER ())::INTEGER AS number FROM (
            SELECT patient_id FROM ({identifiers}) WHERE patient_id IS NOT NULL
            GROUP BY patient_id HAVING count(*) > 1
        )""")
    reason = "excluded::SMALLINT"
    if can_replace(plan):
        replaced = reasons.code(plan, reasons.REPLACED)
        reason = f"if(origin IN (SELECT origin FROM replaced), {replaced}, {reason})"
    database.execute(f"""
        CREATE TABLE records AS
        SELECT * EXCLUDE (excluded, number {"" if identify else ", patient_id"}),
               patient_id IS NOT NULL AS has_id,
               if(reason IS NULL AND cases = 1, number, NULL) AS patient
        FROM (SELECT *, {reason} AS reason FROM ({files})) LEFT JOIN repeated USING (patient_id);
        DROP TABLE repeated""")


class _Coder:
    """Writes the SQL that turns text into its position among the levels."""

    def __init__(self, database: Database, name: str, levels: list[str]) -> None:
        self.name, self.levels = name, levels
        self.type = "TINYINT" if len(levels) <= SHORT_LIST else "INTEGER"
        database.execute(f"SET VARIABLE {name} = ?::VARCHAR[]", [levels])
        if len(levels) > SHORT_LIST:
            database.execute(f"CREATE TYPE {name} AS ENUM (SELECT unnest(?))", [levels])

    def __call__(self, text: str) -> str:
        if len(self.levels) > SHORT_LIST:
            return f"enum_code(TRY_CAST({text} AS {self.name}))::{self.type}"
        return f"(list_position(getvariable('{self.name}'), {text}::VARCHAR) - 1)::{self.type}"


def _selection(plan: Plan, file: int, coders: dict[str, _Coder], exclusions: _Coder) -> str:
    notes = plan.files[file]
    values = {
        name: code(quoted(name)) if name in notes.factors else f"NULL::{code.type}"
        for name, code in coders.items()
    }
    if "age_group" in values and file_has(notes, "age"):
        # The registry's own bands stand, unless the config asks for others.
        own, banded = values["age_group"], f"{_age_band(plan)}::{coders['age_group'].type}"
        first, second = (own, banded)
        if plan.settings.age_groups != STANDARD_AGE_GROUPS:
            first, second = second, first
        values["age_group"] = f"coalesce({first}, {second})"
    return ", ".join(
        [
            f"{origin(file)} AS origin, patient_id, cases, tb",
            f"{'date' if plan.grain else UNDATED} AS date",
            f"{notes.role == 'register'} AS notified",
            f"{'age' if file_has(notes, 'age') else 'NULL'}::SMALLINT AS age",
            f"{exclusions('excluded')} AS excluded",
            *(f"{_shared_bits(plan, notes, m)} AS {m}" for m in ("resistant", "susceptible")),
            *(f"{value} AS {column(name)}" for name, value in values.items()),
        ]
    )


def _age_band(plan: Plan) -> str:
    bands = list(zip(plan.settings.age_groups, plan.age_bands, strict=True))
    position = plan.levels["age_group"].index
    steps = (f"WHEN age >= {start} THEN {position(band)}" for start, band in reversed(bands))
    return f"(CASE {' '.join(steps)} END)"


def _shared_bits(plan: Plan, notes: Notes, mask: str) -> str:
    """Moves a file's own result bits to where the plan has them."""
    places = [plan.results.index(result) for result in notes.results]
    if places != list(range(len(places))):
        mask = " | ".join(f"((({mask} >> {own}) & 1) << {new})" for own, new in enumerate(places))
    return f"coalesce({mask}, 0)::{'SMALLINT' if len(plan.results) < 16 else 'BIGINT'}"
