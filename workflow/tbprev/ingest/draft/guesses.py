"""Which column is likely to be what. These are only ever shown to the user, never acted on."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from tbprev.bundled import RESOURCES
from tbprev.config.reading import IDENTIFIERS
from tbprev.config.yaml_text import read_yaml
from tbprev.ingest import dates, limits
from tbprev.ingest.values import Unknown, level_reader, read_age, read_count, read_result
from tbprev.ingest.words import drug_named, fold, header_words, means_missing, tb_test_named
from tbprev.ingest.xpert import read_xpert

Sample = Counter[str]  # rows by value, blanks aside
_FEW_CODES = 15
_MOST = 0.8
_MAY_BE_NAMED = ("region", "facility", "drug", "test", "cases")  # as in "nombre de cas"


@dataclass
class Guesses:
    columns: dict[str, list[str]] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    sinan_ages: bool = False


@cache
def _phrases() -> dict[str, Any]:
    return read_yaml(RESOURCES / "vocabulary" / "headers.yaml")


def _rank(header: str, phrases: list[str]) -> int | None:
    """The place of the first phrase that fits."""
    words = header_words(header)
    for place, phrase in enumerate(map(fold, phrases)):
        if phrase.startswith("="):
            if phrase[1:].split() == words:
                return place
        elif all(
            any(word.startswith(part[:-1]) for word in words) if "*" in part else part in words
            for part in phrase.split()
        ):
            return place
    return None


def _names_someone(header: str) -> bool:
    return _rank(header, _phrases()["naming"]) is not None


def suggests_something(header: str) -> bool:
    fits = (_rank(header, phrases) is not None for phrases in _phrases()["names"].values())
    return len(header_words(header)) < 6 and (any(fits) or bool(_drugs_in(header)))


def _share(sample: Sample, read: Callable[[str], object]) -> float:
    """Of the rows, judged by the commonest values, that `read` makes something of."""
    common = sample.most_common(200)
    understood = 0
    for text, rows in common:
        try:
            understood += rows * (read(text) not in (None, {}, False))
        except Unknown:
            continue
    return understood / max(sum(rows for _, rows in common), 1)


def _is_date(text: str) -> bool:
    text = re.sub(dates.TIME_OF_DAY, "", text)
    days = (dates.parse_date(text, order)[0] for order in ("day_first", "month_first"))
    return any(day and dates.earliest_day() <= day <= dates.latest_day() for day in days)


def _is_age(age_format: str, text: str) -> bool:
    return read_age(age_format, text) is not None


def _fits(name: str, sample: Sample) -> bool:
    if name in IDENTIFIERS:
        return len(sample) > sample.total() / 50
    if name in ("region", "facility"):
        return 1 < len(sample) <= limits.LEVELS[name] and _share(sample, _is_date) < _MOST
    readers: dict[str, list[Callable[[str], object]]] = {
        "date": [_is_date],
        "age": [partial(_is_age, "years"), partial(_is_age, "sinan")],
        "age_group": [lambda text: len(sample) <= 30 and any(map(str.isdigit, text))],
        "cases": [lambda text: read_count(text) is not None],
        "drug": [lambda text: drug_named(text) or tb_test_named(text)],
        "test": [lambda text: drug_named(text) or tb_test_named(text)],
    }
    if name in readers:
        least = 0.3 if name in ("drug", "test") else _MOST
        return any(_share(sample, read) >= least for read in readers[name])
    few = 0 < len(set(map(fold, sample))) <= (100 if name == "result" else _FEW_CODES)
    return few and _share(sample, _is_date) < _MOST


def _drugs_in(header: str) -> list[str]:
    named = list(dict.fromkeys(filter(None, map(drug_named, header_words(header)))))
    usual = (
        one["drugs"] for one in _phrases()["results"] if _rank(header, one["phrases"]) is not None
    )
    return named or next(usual, [])


def guess_columns(samples: dict[str, Sample], settled: set[str]) -> Guesses:
    """From samples of the columns that are not read yet. `settled` names have their column."""
    free = {
        header: Counter({text: n for text, n in sample.items() if not means_missing(fold(text))})
        for header, sample in samples.items()
        if header and "*" not in header and _rank(header, _phrases()["never"]) is None
    }
    guesses = Guesses()
    _guess_results(free, guesses)
    wide = bool(guesses.columns) or any(map(drug_named, settled))
    for name in _phrases()["names"]:
        if name in settled or (wide and name in ("drug", "test", "result")):
            continue
        found = _candidates(name, free)
        if name == "facility" and not found and "region" in guesses.columns:
            found = sorted(_candidates("region", free), key=lambda header: -len(free[header]))
            guesses.remarks[name] = "no facility was found, so a smaller area stands in"
        if found:
            guesses.columns[name] = found[:1]
            sample = free.pop(found[0])
            guesses.sinan_ages |= (
                name == "age" and _share(sample, partial(_is_age, "sinan")) > _MOST
            )
            if found[1:] and name != "region":
                guesses.remarks.setdefault(name, f"or {', '.join(found[1:4])}")
    had = {*settled, *guesses.columns}
    if "result" not in had or not had & {"drug", "test"}:
        for name in ("drug", "test", "result"):
            guesses.columns.pop(name, None)
    return guesses


def _guess_results(free: dict[str, Sample], guesses: Guesses) -> None:
    one_row_a_test = bool(_candidates("drug", free) or _candidates("test", free))
    for header, sample in list(free.items()):
        strings = _share(sample, lambda text: read_xpert(fold(text))) > 0.5
        drugs = _drugs_in(header) or ["rifampicin"] * (strings and not one_row_a_test)
        read = strings or _share(sample, partial(read_result, "rifampicin")) > 0.5
        coded = _fits("rifampicin", sample) and not _names_someone(header)
        if drugs and (read or coded):
            del free[header]
            for drug in drugs:
                guesses.columns.setdefault(drug, []).append(header)
                if not read:
                    guesses.remarks[drug] = "check: results, not prescriptions?"


def _candidates(name: str, free: dict[str, Sample]) -> list[str]:
    ranks = {}
    for header, sample in free.items():
        personal = name not in _MAY_BE_NAMED and _names_someone(header)
        rank = _rank(header, _phrases()["names"][name])
        if rank is None and name in ("sex", "history") and len(sample) > 1:
            rank = 100 if _share(sample, level_reader(name)) > 0.95 else None
        if rank is not None and not personal and _fits(name, sample):
            ranks[header] = rank
    return sorted(ranks, key=lambda header: (ranks[header], len(header)))
