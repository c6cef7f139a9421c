"""Stata and SPSS files, read as their value labels. Their lines are record numbers."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.config.reading import FileReading
from tbprev.errors import InputError
from tbprev.ingest.formats.damage import refusing_damage
from tbprev.ingest.formats.labelled_damage import is_sound_spss, is_whole_stata
from tbprev.ingest.formats.table import BATCH_ROWS, Batch, Opener, RawTable, cell_text
from tbprev.ingest.words import header_key

_SPSS = (b"$FL2", b"$FL3")
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_STATA_EPOCH, _SPSS_EPOCH = date(1960, 1, 1), date(1582, 10, 14)
_FIRST_DAY, _LAST_DAY = 10_000, 36_524  # 1987 to 2059: too large for years, too small for 20180720
_MANY_LABELS = 20


def _stata_day(days: float) -> date:
    return _STATA_EPOCH + timedelta(days // 1)


def _spss_day(seconds: float) -> date:
    return _SPSS_EPOCH + timedelta(seconds // 86_400)


def _stata_period(pattern: str, in_a_year: int, number: float) -> str:
    years, part = divmod(int(number), in_a_year)
    return pattern.format(_STATA_EPOCH.year + years, part + 1)


def _stata_week(number: float) -> date:
    years, weeks = divmod(int(number), 52)
    return date(_STATA_EPOCH.year + years, 1, 1) + timedelta(weeks=weeks)


def _spss_quarter(seconds: float) -> str:
    day = _spss_day(seconds)
    return f"{day.year}Q{(day.month + 2) // 3}"


# A date is a number, and only its display format says of what.
_DATES: dict[str, Callable[[float], object]] = {
    r"%-?t?d": _stata_day,
    r"%-?t[cC]": lambda milliseconds: _stata_day(milliseconds / 86_400_000),
    r"%-?tw": _stata_week,
    r"%-?tm": partial(_stata_period, "{}-{:02}", 12),
    r"%-?tq": partial(_stata_period, "{}Q{}", 4),
    r"%-?th": partial(_stata_period, "{}H{}", 2),
    r"[AEJS]?DATE|YMDHMS|WKYR": _spss_day,
    r"MOYR": lambda seconds: f"{_spss_day(seconds):%Y-%m}",
    r"QYR": _spss_quarter,
}


def is_labelled(head: bytes) -> bool:
    return head.startswith(_SPSS) or bool(_STATA.match(head))


def open_labelled(opener: Opener, head: bytes, settings: FileReading) -> RawTable:
    import pyreadstat

    is_stata = not head.startswith(_SPSS)
    read_file: Callable[..., Any] = pyreadstat.read_dta if is_stata else pyreadstat.read_sav
    damaged = (
        f"this {'Stata' if is_stata else 'SPSS'} file is damaged or cut short. Copy it again. "
        "If it opens elsewhere, set `encoding`, such as `encoding: windows-1252`."
    )

    def load(**options: Any) -> tuple[dict[str, Any], Any]:
        with opener() as stream, refusing_damage(damaged):
            options |= {"encoding": settings.encoding, "disable_datetime_conversion": True}
            return read_file(stream, output_format="dict", **options)

    if not (is_whole_stata if is_stata else is_sound_spss)(opener):
        raise InputError(damaged)
    _, about = load(metadataonly=True)
    names: list[str] = about.column_names
    if not names or None in names:
        raise InputError(damaged)
    inferred: list[str] = []
    dated = set(map(header_key, settings.columns.get("date") or ["date"]))

    def as_text(name: str, is_identifier: bool, value: Any) -> str:
        if not is_identifier and value in labels.get(name, ()):
            inferred.append(f"Column `{name}` was read as its value labels.")
            return labels[name][value]
        if isinstance(value, int | float):
            if to_date := to_dates[name]:
                with suppress(OverflowError, ValueError):
                    return str(to_date(value))
            elif is_stata and header_key(name) in dated and _FIRST_DAY <= value <= _LAST_DAY:
                inferred.append(f"Numbers in `{name}` were read as Stata's days from 1960.")
                return str(_stata_day(value))
        return cell_text(value)

    labels = {name: _told_apart(given) for name, given in about.variable_value_labels.items()}
    to_dates = {name: _date_reader(about.original_variable_types.get(name)) for name in names}

    def read(columns: Sequence[int], identifiers: Collection[int]) -> Iterator[Batch]:
        wanted = list(dict.fromkeys(names[at] for at in columns)) or names[:1]
        inferred.extend(
            f"The value labels of `{name}` are not in the file, which may be cut short."
            for name in wanted
            if name in about.variable_to_label and name not in labels
        )
        start, count = 0, BATCH_ROWS
        while count == BATCH_ROWS:
            values, _ = load(usecols=wanted, row_offset=start, row_limit=BATCH_ROWS)
            if count := len(values.get(wanted[0], ())):
                texts = {
                    at: _column(values[names[at]], partial(as_text, names[at], at in identifiers))
                    for at in columns
                }
                yield Batch(np.arange(start + 1, start + 1 + count), texts)
                inferred[:] = dict.fromkeys(inferred)
            start += count
        if about.number_rows not in (None, start):  # SPSS need not say how many there are
            raise InputError(damaged)

    return RawTable(list(names), read, inferred)


def _date_reader(display: str | None) -> Callable[[float], object] | None:
    return next((read for form, read in _DATES.items() if re.match(form, display or "")), None)


def _told_apart(labels: dict[Any, str]) -> dict[Any, str]:
    """In a long list, as of facilities, two codes with one label are still two places."""
    uses = Counter(labels.values() if len(labels) > _MANY_LABELS else ())
    return {
        code: f"{label} ({cell_text(code)})" if uses[label] > 1 else label
        for code, label in labels.items()
        if label
    }


def _column(values: Sequence[Any], as_text: Callable[[Any], str]) -> pa.Array:
    distinct = pc.dictionary_encode(pa.array(values, from_pandas=True))
    texts = pa.array(map(as_text, distinct.dictionary.to_pylist()), pa.string())
    return texts.take(distinct.indices).fill_null("")
