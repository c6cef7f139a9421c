"""Settings that turn records into cases and counts."""

import re
from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from tbprev import periods
from tbprev.config.base import Settings, as_word
from tbprev.config.outcomes import OutcomeChoice
from tbprev.config.reading import FactorChoice

STANDARD_AGE_GROUPS = [0, 15, 25, 35, 45, 55, 65]
PeriodLength = Literal["quarter", "half", "year"]


def _day_or_period(edge: Callable[[str], date]) -> BeforeValidator:
    def read(value: Any) -> Any:
        if periods.is_label(str(value)):
            return edge(str(value))
        # Left to itself, pydantic reads a bare number as seconds since 1970.
        if isinstance(value, date) or re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
            return value
        raise ValueError("write a day as 2019-07-01, or a period as 2019, 2019H2 or 2019Q3")

    return BeforeValidator(read)


def _as_levels(value: Any) -> list[Any]:
    levels = value if isinstance(value, list | tuple) else [value]
    return list(map(as_word, levels))


Levels = Annotated[list[str], BeforeValidator(_as_levels), Field(min_length=1)]
Days = Annotated[int, Field(ge=0, le=36_500)]


class CohortFilter(Settings):
    start: Annotated[date, _day_or_period(periods.first_day)] | None = None
    """The first day or period to count, such as `2019-07-01`, `2019Q3` or `2019`."""
    end: Annotated[date, _day_or_period(periods.last_day)] | None = None
    """The last day or period to count."""
    min_age: int | None = Field(None, ge=0)
    """The youngest age to count, in years. Cases of unknown age are then left out."""
    max_age: int | None = Field(None, ge=0)
    """The oldest age to count, in years. Cases of unknown age are then left out."""
    only: dict[str, Levels] = {}
    """The levels to count, by column: `{region: [North, South]}`. WHO's denominator is
    `{confirmed: yes, pulmonary: yes}`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError("`start` is after `end`")
        if self.max_age is not None and (self.min_age or 0) > self.max_age:
            raise ValueError("`min_age` is above `max_age`")
        return self


class EpisodeRules(Settings):
    days: int = Field(365, ge=1, le=36_500)
    """How long an episode takes in its patient's records."""
    resistant_days: Days = 730
    """The same once any drug is found R, so that monitoring cultures are not a second case."""
    baseline_days: Days = 30
    """Only results within this many days of the episode's start count."""
    source_ranking: list[str] = []
    """Result columns or tests, the most trusted first, to settle baseline results that disagree.
    By default, and among the unranked, resistant wins."""
    infer_history: bool = True
    """Without a history column, call a patient's first episode `new` and later ones `previous`."""
    require_notification: bool = True
    """With a register and a laboratory file, leave out episodes that the register lacks."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.resistant_days < self.days:
            raise ValueError("`resistant_days` is less than `days`; raise it too")
        return self


class CohortConfig(FactorChoice, OutcomeChoice):
    period: PeriodLength | None = None
    """The length of a period. By default a quarter, or the data's own if that is coarser."""
    age_groups: list[Annotated[int, Field(ge=0, le=120)]] = Field(STANDARD_AGE_GROUPS, min_length=1)
    """The age at which each group begins."""
    cohort: CohortFilter = CohortFilter()
    """Which cases to count. By default, all."""
    episodes: EpisodeRules = EpisodeRules()
    """How the records of one `patient_id` become cases."""
    reporting_lag_days: Days = 60
    """Periods that end within this many days of `extracted_on` are provisional."""
    extracted_on: Annotated[date, _day_or_period(periods.last_day)] | None = None
    """The day on which the records were exported. By default, their last date that is no stray."""
    file_order: list[str] = []
    """File names, oldest first: a `record_id` in a later file replaces an earlier one. Files that
    are not listed follow, by their latest date that is no stray, and then by name."""

    @field_validator("age_groups")
    @classmethod
    def _from_birth(cls, starts: list[int]) -> list[int]:
        if starts != sorted(set(starts)):
            raise ValueError("list the ages in rising order, each once")
        return starts if starts[0] == 0 else [0, *starts]
