"""Dated changes in testing policy: national, or place by place."""

import csv
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ValidationInfo, model_validator

from tbprev import periods
from tbprev.config.base import ConfigPath, Settings, beside_config

_PLACES = {"region": "regions", "facility": "facilities"}
_PROBLEMS_SHOWN = 10


def _period_label(text: str) -> str:
    if not periods.is_label(text):
        raise ValueError(f"`{text}` is not a period such as 2019, 2019H2 or 2019Q3")
    return text


def _start_day(given: object) -> date:
    text = str(given).strip()
    if periods.is_label(text):
        return periods.first_day(text)
    try:
        return date.fromisoformat(re.split("[ T]", text)[0])
    except ValueError:
        raise ValueError(
            f"`{text}` is neither a date such as 2019-07-01 nor a period such as 2019Q3"
        ) from None


PeriodLabel = Annotated[str, AfterValidator(_period_label)]
Start = Annotated[date, BeforeValidator(_start_day)]


class Policy(Settings):
    start: Start | None = None
    """When a national policy began: a date such as `2019-07-01`, or a period such as `2019Q3`."""
    regions: dict[str, Start] = {}
    """When it began in each region. A region not listed never had it."""
    facilities: dict[str, Start] = {}
    """When it began in each facility. A facility not listed never had it."""
    table: ConfigPath | None = None
    """A CSV file with the columns `start` and either `region` or `facility`, instead of a list."""

    @model_validator(mode="before")
    @classmethod
    def _read_table(cls, given: Any, info: ValidationInfo) -> Any:
        """The file becomes plain settings, so that a change in it reruns the fits."""
        if not isinstance(given, Mapping):
            return given
        if sum(bool(given.get(key)) for key in cls.model_fields) != 1:
            raise ValueError("give exactly one of `start`, `regions`, `facilities` and `table`")
        if not given.get("table"):
            return given
        rest = {key: value for key, value in given.items() if key != "table"}
        return rest | _starts_in(beside_config(Path(str(given["table"])), info))

    def start_in(self, region: str, facility: str) -> date | None:
        return self.start or self.regions.get(region) or self.facilities.get(facility)


def _starts_in(path: Path) -> dict[str, dict[str, date]]:
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines() or [""]
        rows = list(csv.reader(lines, delimiter=max(",;\t", key=lines[0].count)))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeError, csv.Error):
        raise ValueError(f"{path.name} is not readable. Save it as CSV in UTF-8") from None
    header = [name.strip().lower() for name in rows[0]]
    kind = "facility" if "facility" in header else "region"
    if kind not in header or "start" not in header:
        raise ValueError(f"{path.name} needs the columns `start` and either `region` or `facility`")

    starts: dict[str, date] = {}
    problems = []
    for line, row in enumerate(rows[1:], start=2):
        fields = dict(zip(header, (field.strip() for field in row), strict=False))
        place, start = fields.get(kind, ""), fields.get("start", "")
        try:
            # A place with a blank start never had the policy.
            if start and starts.setdefault(place, _start_day(start)) != _start_day(start):
                raise ValueError(f"`{place}` already has another start; keep one")
        except ValueError as error:
            problems.append(f"{path.name}, line {line}: {error}")
    if len(problems) > _PROBLEMS_SHOWN:
        problems[_PROBLEMS_SHOWN:] = [f"and {len(problems) - _PROBLEMS_SHOWN} more"]
    if problems or not starts:
        raise ValueError("; ".join(problems) or f"{path.name} holds no start dates")
    return {_PLACES[kind]: starts}
