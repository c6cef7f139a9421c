"""What all the files together allow: their order, the period, the keys and the outcomes."""

import re
from collections import Counter
from datetime import date
from functools import cached_property
from itertools import pairwise

from pydantic import BaseModel

from tbprev import periods
from tbprev.config.cohort import CohortConfig, PeriodLength
from tbprev.config.outcomes import STANDARD_OUTCOMES
from tbprev.ingest.date_span import usual_span
from tbprev.ingest.dates import GRAINS
from tbprev.ingest.records import LISTED_DRUG, FileMetadata, ResultSource

STANDARD_FACTORS = ["sex", "age_group", "history", "hiv", "alcohol", "drug_use", "foreign_born"]
RESERVED = ["period", "date", "cases", "tested", "resistant", "outcome"]  # the tables' own columns
TREATED = "treated_as_resistant"


class CountingPlan(BaseModel):
    """Counting sees a level as its position in `levels`, and a file as its position in `files`."""

    settings: CohortConfig
    files: list[FileMetadata]
    levels: dict[str, list[str]] = {}
    exclusions: list[str] = []  # the reasons for which reading excluded rows
    repeating: list[str] = []  # files with no patient_id in which a record_id comes twice
    overruled: list[str] = []  # files that may hold corrections, but lost to a later file
    replacement_doubt: str = ""  # why the records that were replaced may not be mere old versions
    lost_zeros: list[str] = []  # identifiers that would match across files but for their zeros
    results_until: date | None = None  # the last usual date of the main files that have results
    matching: dict[str, str] = {}  # how a resistant register was linked: sentence -> its level

    def any_file_has(self, name: str) -> bool:
        return any(file_has(metadata, name) for metadata in self.files)

    @cached_property
    def joined(self) -> bool:
        """Whether a register is joined to a laboratory file."""
        return {"register", "laboratory"} <= {metadata.role for metadata in self.files}

    @cached_property
    def main_files(self) -> list[FileMetadata]:
        """All but the registers of resistant patients."""
        return [metadata for metadata in self.files if metadata.role != "resistant_register"]

    @property
    def has_resistant_register(self) -> bool:
        return len(self.main_files) < len(self.files)

    @cached_property
    def describing_files(self) -> list[FileMetadata]:
        """What only a laboratory records is known of the tested alone, so it is no factor."""
        return [
            metadata for metadata in self.files if metadata.role == "register"
        ] or self.main_files

    @cached_property
    def infers_history(self) -> bool:
        recorded = any("history" in metadata.factors for metadata in self.describing_files)
        linked = any(file_has(metadata, "patient_id") for metadata in self.main_files)
        linked &= self.grain is not None
        return self.settings.episodes.infer_history and linked and not recorded

    @cached_property
    def has_age(self) -> bool:
        return any(file_has(metadata, "age") for metadata in self.describing_files)

    @cached_property
    def available(self) -> list[str]:
        """The text columns that describe a case."""
        names = {name for metadata in self.describing_files for name in metadata.factors}
        names -= set(RESERVED)
        derived = {"age_group": self.has_age, "history": self.infers_history}
        return sorted(names | {name for name, possible in derived.items() if possible})

    @cached_property
    def factors(self) -> list[str]:
        if self.settings.factors is None:
            return [name for name in STANDARD_FACTORS if name in self.available]
        named = ["age_group" if name == "age" else name for name in self.settings.factors]
        return list(dict.fromkeys(named))

    def keys(self, *wanted: str) -> list[str]:
        """Those of the columns that the data have, each once."""
        had = [*self.available, *(["period"] if self.grain else [])]
        return [name for name in dict.fromkeys(wanted) if name in had]

    @cached_property
    def age_bands(self) -> list[str]:
        starts = self.settings.age_groups
        closed = [f"{a}-{b - 1}" if b - a > 1 else str(a) for a, b in pairwise(starts)]
        return [*closed, f"{starts[-1]}+"]

    @cached_property
    def results(self) -> list[ResultSource]:
        """Result i is bit i of the masks, whichever file it came from."""
        return list(dict.fromkeys(result for metadata in self.files for result in metadata.results))

    @cached_property
    def drugs(self) -> list[str]:
        return sorted({result.drug for result in self.results})

    @cached_property
    def assays(self) -> list[ResultSource]:
        """The sources of the main files. A list of the resistant says nothing of a test."""
        own = {one for metadata in self.main_files for one in metadata.results}
        return [one for one in self.results if one in own and one.is_assay]

    @cached_property
    def main_drug(self) -> str:
        """The drug by which the records themselves are judged."""
        first = self.settings.drugs_for(self.outcomes[0])[0]
        return LISTED_DRUG if LISTED_DRUG in self.drugs else first

    def mask(self, drug: str, source: str | None = None) -> int:
        return FileMetadata(name="", results=self.results).mask(drug, source)

    @cached_property
    def outcomes(self) -> list[str]:
        settings = self.settings
        if settings.outcomes:
            return list(dict.fromkeys(settings.outcomes))
        known = STANDARD_OUTCOMES | settings.outcome_definitions
        allowed = [name for name in known if set(settings.drugs_for(name)) <= set(self.drugs)]
        return allowed or [drug for drug in self.drugs if re.fullmatch(r"[a-z][a-z0-9_]*", drug)]

    @cached_property
    def grain(self) -> str | None:
        """How exact the coarsest dates are; None without dates."""
        grains = [metadata.grain for metadata in self.files if metadata.grain]
        return max(grains, key=GRAINS.index, default=None)

    @cached_property
    def period(self) -> PeriodLength:
        own: dict[str | None, PeriodLength] = {"year": "year", "half": "half"}
        return self.settings.period or own.get(self.grain, "quarter")

    @cached_property
    def first_date(self) -> date | None:
        return min(
            (metadata.first_date for metadata in self.files if metadata.first_date), default=None
        )

    @cached_property
    def last_date(self) -> date | None:
        return max(filter(None, map(last_day_covered, self.files)), default=None)

    @cached_property
    def usual_dates(self) -> tuple[date, date] | None:
        return days_covered(*self.main_files)

    @cached_property
    def usual_periods(self) -> list[str]:
        ends = [periods.label(day, self.period) for day in self.usual_dates or ()]
        return periods.span(*ends) if ends else []

    @cached_property
    def periods(self) -> list[str]:
        if not (self.first_date and self.last_date):
            return []
        first, last = (periods.label(day, self.period) for day in (self.first_date, self.last_date))
        return periods.span(first, last)

    @cached_property
    def awaiting_results(self) -> list[str]:
        """Periods that end within the reporting lag of the last results, or begin after them."""
        until, lag = (
            self.settings.extracted_on or self.results_until,
            self.settings.reporting_lag_days,
        )
        if not until:
            return []
        # Annual figures are compiled well after their year, and carry no date to count back from.
        if not lag or (self.grain == "year" and not self.settings.extracted_on):
            return [name for name in self.periods if periods.first_day(name) > until]
        return [name for name in self.periods if (until - periods.last_day(name)).days < lag]


def file_has(metadata: FileMetadata, name: str) -> bool:
    return name in metadata.columns or name in metadata.factors


def last_day_covered(metadata: FileMetadata) -> date | None:
    return metadata.last_date and _reach(metadata.last_date, metadata)


def days_covered(*files: FileMetadata) -> tuple[date, date] | None:
    """The first and last day, but for strays. Whatever decides for other rows rests on these."""
    starts, ends = Counter[date](), Counter[date]()
    for metadata in files:
        starts.update(metadata.rows_by_day)
        for day, rows in metadata.rows_by_day.items():
            ends[_reach(day, metadata)] += rows
    first, last = usual_span(starts), usual_span(ends)
    return first and last and (first[0], last[1])


def _reach(day: date, metadata: FileMetadata) -> date:
    """A bare year or quarter is stored as its first day, but reaches to its last."""
    if metadata.grain in periods.PERIODS_A_YEAR:
        return periods.last_day(periods.label(day, metadata.grain))
    return day


def file_rank(metadata: FileMetadata, listed: list[str]) -> tuple[int, date, str, str]:
    """Sorts files oldest first."""
    place = listed.index(metadata.name) if metadata.name in listed else len(listed)
    span = usual_span(metadata.rows_by_day)
    return place, span[1] if span else date.min, metadata.name, metadata.sha256


def in_natural_order(levels: set[str]) -> list[str]:
    """So that the age group 5-9 comes before 10-14, and <5 before both."""

    def rank(level: str) -> tuple[int, bool, str]:
        number = re.search(r"[0-9]{1,3}", level)
        return int(number[0]) if number else 1000, not level.startswith("<"), level

    return sorted(levels, key=rank)
