"""Settings for reading files: columns, codes and dates."""

from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, field_serializer, field_validator, model_validator

from tbprev.config.base import Settings, as_word
from tbprev.config.file_format import FileFormat

YES_NO = ("yes", "no")
# Standard factors with fixed levels, and those whose levels are the file's own.
LEVELS = {
    "sector": ("public", "private"),
    "sex": ("male", "female"),
    "history": ("new", "previous"),
    **dict.fromkeys(("hiv", "alcohol", "drug_use", "foreign_born", "pulmonary"), YES_NO),
    **dict.fromkeys(("confirmed", "sampled", "treated_as_resistant"), YES_NO),
}
PLACES = ("facility", "district", "region")
STANDARD_FACTORS = (*PLACES, "age_group", *LEVELS)
IDENTIFIERS = ("patient_id", "record_id")
TB_TESTS = ("tb", "smear", "culture", "xpert")
ONE_ROW_A_TEST = ("drug", "test", "result")
NOT_LEVELS = (*IDENTIFIERS, "date", "age", "cases", *TB_TESTS, *ONE_ROW_A_TEST)
# These have a standard meaning unless `factors` lists them as the user's own.
UNLESS_FACTORS = ("year", "quarter", "month", "birth_date", "species")
STANDARD_NAMES = (*NOT_LEVELS, *STANDARD_FACTORS, *UNLESS_FACTORS)
Role = Literal["register", "laboratory", "resistant_register"]
Calendar = Literal["gregorian", "ethiopian", "buddhist", "persian", "nepali"]


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


def _one_meaning(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError("give each code its meaning, as in `{1: R, 2: S}`, not a list of codes")
    return value


Names = Annotated[list[str], BeforeValidator(_as_list)]
Scope = Annotated[
    list[Literal["facility", "district", "region", "year", "file"]], BeforeValidator(_as_list)
]
Word = Annotated[str, BeforeValidator(as_word)]
Meaning = Annotated[Word | dict[str, Word | None] | None, BeforeValidator(_one_meaning)]


class FactorChoice(Settings):
    factors: list[str] | None = None
    """The factors of the testing model and the strata: standard ones, or any other column. By
    default, those of sex, age group, history, HIV, alcohol, drug use and foreign birth that the
    data have."""


class Totals(Settings):
    cases: str
    """The header of the column that counts all cases."""
    tested: str
    """The header of the column that counts those with a result."""
    resistant: str
    """The header of the column that counts the resistant."""
    drug: str = "rifampicin"
    """The drug that was tested."""
    history: Literal["new", "previous"] | None = None
    """The history of these cases, if the three columns are about one group."""


class SurveyDesign(Settings):
    cluster: str | None = None
    """The header of the sampled units, such as clinics. Without it each patient is one."""
    stratum: str | None = None
    """The header of the strata within which they were drawn. Without it there is one."""
    weight: str | None = None
    """The header of each patient's sampling weight. Without it all weigh the same."""

    @model_validator(mode="after")
    def _names_a_column(self) -> Self:
        if not (self.cluster or self.stratum or self.weight):
            raise ValueError("name the header of at least one of `cluster`, `stratum` and `weight`")
        return self


class FileReading(FileFormat):
    columns: dict[str, Names] = {}
    """Standard name: the file's header. With a list of headers, results and yes/no columns are
    pooled, `region` is the first that divides the cases of all files, and otherwise the first
    that is filled in is used. `*` in a header matches anything. A name of your own makes a column
    available as a factor."""
    codes: dict[str, dict[Word, Meaning]] = {}
    """What values mean, by header or standard name: `history: {1: new, 9: missing}`. One code may
    give several things: `DST: {1: {isoniazid: R, rifampicin: S}}`. `"*"` is any other value."""
    exclude: dict[str, dict[Word, str]] = {}
    """Rows to leave out, as header: {code: reason}. `""` is a blank, `"*"` any other value."""
    remarks: dict[str, dict[Word, str]] = {}
    """Rows to keep but point out, as header: {code: remark}. A remark completes the sentence
    "Some rows are", and `tbprev check` counts them."""
    drugs: Names = []
    """More drugs, or tests of any kind with R and S results, beyond those known by name."""
    totals: list[Totals] = []
    """For a table whose columns count cases, tested and resistant: one entry for each trio."""
    untested_totals: Names = []
    """Beside `totals`: headers of columns that count further cases, with no history or result."""
    blank_counts: Literal["zero", "missing"] | None = None
    """What a blank means in a table of counts. By default it is missing, but a table that has
    blanks and never a zero must say which."""
    optional_columns: Names = []
    """Headers named in the config that a file may lack."""
    ignore_columns: Names = []
    """Headers that are not what their names suggest, and are never read."""
    role: Role | None = None
    """Every row of a `register` is a case; in a `laboratory` file only those that found TB. A
    `resistant_register` lists rifampicin-resistant patients, and is linked to the other files. By
    default a file is a laboratory's if it has one row a test, a `tb` column, or rows that look
    like a laboratory's (see Your data)."""
    survey_design: SurveyDesign | None = None
    """If the records are a survey's, the headers of its design. This gives the method `survey`."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read dates like 01/02/03. By default the column's own dates must settle it."""
    swapped_dates: bool | None = None
    """Whether a spreadsheet swapped day and month in the dates that it converted. If so, they are
    swapped back. By default a file that looks so is refused."""
    calendar: Calendar | None = None
    """The calendar of the dates, which are reported as Gregorian. By default it is the Gregorian,
    and dates that fit another better are refused."""
    day_zero: date | None = None
    """For dates given as numbers of days, the day that is 0: `1960-01-01` for Stata and SAS,
    `1970-01-01` for R. By default they are a spreadsheet's."""
    patient_id_within: Scope = []
    """Where a `patient_id` is unique, if not everywhere: `facility`, `district`, `region`, `year`
    or `file`, or a list of them."""
    record_id_within: Scope = []
    """The same for `record_id`. A file with no `patient_id` follows `patient_id_within`."""
    leading_zeros: Literal["keep", "ignore"] | None = None
    """Whether the identifiers `007` and `7` are two or one. By default they are two, with a
    warning if files differ in this way."""
    age_format: Literal["years", "sinan"] = "years"
    """In `sinan` ages the first of four digits is the unit: 4045 is 45 years, 3011 is 11 months."""

    @field_validator("totals")
    @classmethod
    def _each_case_once(cls, totals: list[Totals]) -> list[Totals]:
        if len({one.cases for one in totals}) < len(totals):
            raise ValueError("two entries share a `cases` column, which would count them twice")
        return totals


class ReadingConfig(FileReading, FactorChoice):
    files: dict[str, FileReading] = {}
    """Reading settings for some files only, by name or pattern: `"lab*.csv": {columns: ...}`.
    Each key given replaces the general one."""

    @field_serializer("files")
    def _only_what_was_given(self, files: dict[str, FileReading]) -> dict[str, dict[str, Any]]:
        return {
            name: own.model_dump(mode="json", exclude_unset=True) for name, own in files.items()
        }

    @property
    def own_factors(self) -> list[str]:
        return sorted(set(self.factors or []) - {*NOT_LEVELS, *STANDARD_FACTORS})

    def for_reading(self) -> dict[str, Any]:
        """All that can change how a file is read. Choosing among standard factors cannot."""
        own = self.model_dump(mode="json", include=set(ReadingConfig.model_fields))
        return own | {"factors": self.own_factors or None}

    def for_file(self, name: str) -> Self:
        changes = {
            key: getattr(own, key)
            for pattern, own in self.files.items()
            if pattern == name or fnmatchcase(name.lower(), pattern.lower())
            for key in own.model_fields_set
        }
        return self.model_copy(update=changes)
