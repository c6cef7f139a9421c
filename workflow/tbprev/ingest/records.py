"""What reading a file yields: clean records in one schema, and notes on how it was read."""

from datetime import date
from typing import Literal

import pyarrow as pa
from pydantic import BaseModel

from tbprev.config.reading import Role

TEXT = pa.dictionary(pa.int32(), pa.string())

# Records always have these columns; those that the file lacks are null, and `cases` is then 1.
# After them come `age` (int16, whole years) and the metadata's `factors` (TEXT), where the file
# has them. A blank or unknown value is null, for history too.
FIXED_COLUMNS = pa.schema(
    {
        "line": pa.int64(),  # a row of totals gives several records with one line
        "patient_id": pa.string(),
        "record_id": pa.string(),
        "date": pa.date32(),  # a year, quarter or month is given as its first day
        "cases": pa.int32(),  # may be 0
        "tb": pa.int8(),  # one of the TB_ values; null when the row says nothing of it
        "resistant": pa.int64(),  # bit i is set when FileMetadata.results[i] is R
        "susceptible": pa.int64(),  # the same for S
        "standing": pa.int16(),  # which other records of the day it overrules: see precedence.py
        "flaw": pa.int8(),  # of a row of totals whose cases count as untested: its place in FLAWS
        "excluded": TEXT,  # the reason, or null
    }
)
REJECTED_COLUMNS = pa.schema({"file": TEXT, "line": pa.int64(), "reason": TEXT})

TB_NOT_FOUND = 0
TB_FOUND = 1  # a positive smear, culture or molecular test, or any R or S
TB_IMPLIED = 2  # a drug test with no result: TB, unless a test of that day found none

FLAWS = ["a count is missing", "tested exceeds cases", "resistant exceeds tested"]
REPEATED_HEADER = "a repeat of the row of headers"
SUBTOTAL = "a total of other rows"

NO_TB_COUNTED = (
    "Rows whose tests found no TB were counted as cases, as in a register. Set "
    "`role: laboratory` to leave them out, or `role: register` to confirm."
)

# The result that a row of a `resistant_register` has by being there.
LISTED_DRUG, LISTED = "rifampicin", "the resistant register"

UNREAD_RESULTS = "Columns that seem to be about drugs were not read"

Grain = Literal["day", "month", "quarter", "half", "year"]


class ResultSource(BaseModel, frozen=True):
    """A drug, and the column (or the test, in a file with one row a test) that gave results."""

    drug: str
    source: str
    is_assay: bool = True  # or else a verdict on the case, from results that are not given


class Unmapped(BaseModel, frozen=True):
    """A value that was read as missing because nothing says what it means."""

    column: str
    value: str
    rows: int
    mend: str


class RegionColumn(BaseModel, frozen=True):
    """One of several headers that the config offers as the region."""

    rank: int  # its place in `columns.region`
    header: str
    stored_as: str
    rows: dict[str, int]  # by level


class FileMetadata(BaseModel):
    """Free text here quotes no count of patients, so it may be published."""

    name: str
    sha256: str = ""
    bytes: int = 0
    rows: int = 0  # rows read, rejected ones included
    rejected: int = 0
    role: Role = "register"  # a register's row is a case; a laboratory's only if TB was found
    role_assumed: bool = False  # a register only for want of a sign that it is not
    columns: dict[str, str] = {}  # standard name -> the file's headers, for all that it has
    unread: list[str] = []  # the other headers
    factors: list[str] = []  # the TEXT columns: facility, region, sex, age_group, history, ...
    results: list[ResultSource] = []
    grain: Grain | None = None  # of the coarsest date; None without dates
    rows_by_day: dict[date, int] = {}
    inferred: list[str] = []
    warnings: list[str] = []
    unmapped: list[Unmapped] = []
    regions: list[RegionColumn] = []  # the choice among them is made for all files together
    stored_as: dict[str, str] = {}  # factor -> its column in the records, where they differ
    set_aside: dict[str, tuple[int, int, int]] = {}  # why -> rows, tested and resistant
    remarks: dict[str, int] = {}  # rows, by the config's remark on them
    padded: list[str] = []  # the identifiers of which some begin with a zero
    widths: dict[str, tuple[int, int]] = {}  # the least and most bytes, while zeros are in doubt

    @property
    def first_date(self) -> date | None:
        return min(self.rows_by_day, default=None)

    @property
    def last_date(self) -> date | None:
        return max(self.rows_by_day, default=None)

    @property
    def drugs(self) -> list[str]:
        return sorted({result.drug for result in self.results})

    def mask(self, drug: str, source: str | None = None) -> int:
        """The bits of `resistant` and `susceptible` that speak of the drug, in this file."""
        return sum(
            1 << bit
            for bit, result in enumerate(self.results)
            if result.drug == drug and source in (None, result.source)
        )
