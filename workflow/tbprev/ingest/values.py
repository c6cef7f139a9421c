"""What one value means without a code list. Each reader raises `Unknown` rather than guess."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from tbprev.config.reading import LEVELS, PLACES, TB_TESTS, YES_NO
from tbprev.ingest import limits
from tbprev.ingest.words import fold, is_sheet_error, meanings, means_missing, means_no_result, tidy

_UNITS_A_YEAR = {"years": 1, "months": 12, "weeks": 52.18, "days": 365.25}
_SINAN_UNITS_A_YEAR = {"1": 8766, "2": 365.25, "3": 12, "4": 1, "5": 1}
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ ,.'’])[0-9]{3}(\1[0-9]{3})*")
_CHOICES: dict[str, tuple[str, ...]] = {
    **LEVELS,
    **dict.fromkeys(TB_TESTS, ("positive", "negative")),
    **dict.fromkeys(("xpert", "result"), ("R", "S", "positive", "negative")),
    **dict.fromkeys(("drug", "test"), ("a drug's name", "smear", "culture", "xpert")),
    "age": ("years",),
    "species": ("MTB", "NTM"),
}


class Unknown(Exception):
    """Nothing says what the value means."""


def choices(name: str) -> list[str]:
    """What a code list may call a value of a standard column or a drug."""
    return [*_CHOICES.get(name, ("R", "S")), "missing"]


def level_reader(name: str) -> Callable[[str], str | None]:
    if name in LEVELS:
        return partial(_fixed_level, name)
    return _place if name in PLACES else _own_level


def _fixed_level(name: str, text: str) -> str | None:
    word = fold(text)
    topics = ["yes_no"] if LEVELS[name] == YES_NO else [name]
    for topic in [*topics, *(["pulmonary"] if name == "pulmonary" else [])]:
        if word in meanings(topic):
            return meanings(topic)[word]
    if means_missing(word) or (LEVELS[name] == YES_NO and means_no_result(word)):
        return None
    raise Unknown


def _place(text: str) -> str | None:
    """Any text is a place, `NA` and `Nan` too, but for what programs write in place of one."""
    name = tidy(text)
    if is_sheet_error(name):
        raise Unknown
    if re.fullmatch(r"NaN|NULL|<NA>|\\N|#N/[AD]|#NULL!|", name):
        return None
    if name.isdigit():
        return unicodedata.normalize("NFKC", name)
    exact = re.fullmatch(r"[0-9]\.([0-9]+)[eE]\+0?([0-9])", name)
    if exact and len(exact[1]) >= int(exact[2]):
        return _without_exponent(name.lower())
    return re.sub(r"^([0-9]+)\.0$", r"\1", name)


def _own_level(text: str) -> str | None:
    word = fold(text)
    if is_sheet_error(text):
        raise Unknown
    if means_missing(word) and word != "none":  # as in "comorbidity: none"
        return None
    return word if word.isdigit() or word in YES_NO else tidy(text)


def _without_exponent(word: str) -> str:
    """R writes 100000 as 1e+05."""
    if re.fullmatch(r"[0-9](\.[0-9]+)?e[+-]?0?[0-9]", word):
        return fold(f"{Decimal(word):f}")
    return word


def read_age(age_format: str, text: str) -> int | None:
    """Whole years."""
    word = _without_exponent(fold(text))
    if means_missing(word):
        return None
    if age_format == "sinan":
        word = re.sub(r"^([1-5])[ ,.](?=[0-9]{3}$)", r"\1", word)
        if not re.fullmatch(r"[1-5][0-9]{3}", word):
            raise Unknown
        years = int(word[1:]) / _SINAN_UNITS_A_YEAR[word[0]] + 100 * (word[0] == "5")
    elif word.replace(" ", "") == "<1":
        years = 0
    else:
        found = re.fullmatch(r"([0-9]{1,4}(?:[.,][0-9]+)?) ?([^\W0-9]*)\.?", word)
        unit = found and meanings("age_units").get(found[2] or "years")
        if not (found and unit):
            raise Unknown
        years = float(found[1].replace(",", ".")) / _UNITS_A_YEAR[unit]
    if years >= limits.OLDEST_AGE + 1:
        raise Unknown
    return int(years)


def read_count(text: str) -> int | None:
    """A count is whole, so `1,234` has a thousands mark. `1.000` could be either."""
    word = tidy(text)
    if means_missing(fold(word)):
        return None
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", word):
        raise Unknown
    if _GROUPED.fullmatch(word):
        word = re.sub(r"[^0-9]", "", word)
    word = _without_exponent(fold(word))
    if not re.fullmatch(r"[0-9]{1,9}", word) or int(word) > limits.CASES_A_ROW:
        raise Unknown
    return int(word)
