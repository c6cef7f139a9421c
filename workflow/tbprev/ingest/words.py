"""Text made comparable, and the words that need no code list."""

import re
import unicodedata
from functools import cache
from typing import Any

from tbprev.bundled import RESOURCES
from tbprev.config.yaml_text import read_yaml

_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]0+)?")
_CONTROLS = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff]")
_SHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d_][\w/]*[!?]|#NOT_CALCULATED|Err:5\d\d")
_GUARDED = re.compile(r'="(.*)"')  # how exports keep leading zeros from a spreadsheet


def tidy(text: str) -> str:
    """As a reader sees it: no stray spaces, and UTF-8 that was once read as Latin mended."""
    if not text.isascii():
        try:
            text = text.encode("cp1252").decode("utf-8")
        except UnicodeError:
            text = unicodedata.normalize("NFC", text)
    text = " ".join(text.split())
    if not text.isprintable():
        text = _CONTROLS.sub("", text).strip()
    return guarded[1] if (guarded := _GUARDED.fullmatch(text)) else text


def fold(text: str) -> str:
    """Without case, accents or a full stop, and ` 1`, `01` and `1.0` as `1`."""
    plain = tidy(text).casefold()
    if not plain.isascii():
        letters = unicodedata.normalize("NFKD", plain)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    if plain[-1:] == "." and plain[-2:-1].isalpha():
        return plain[:-1]
    return number[1] if (number := _WHOLE_NUMBER.fullmatch(plain)) else plain


def header_words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+", fold(spaced))


def header_key(header: str) -> str:
    """`Patient ID`, `patient_id` and `PatientID` are one header."""
    return "".join(header_words(header))


@cache
def vocabulary() -> dict[str, Any]:
    return read_yaml(RESOURCES / "vocabulary" / "values.yaml")


@cache
def meanings(topic: str) -> dict[str, str]:
    """Each folded word of the topic, with what it means."""
    return {
        fold(word): meaning
        for meaning, words in vocabulary()[topic].items()
        for word in (meaning, *words)
    }


@cache
def _blanks() -> frozenset[str]:
    return frozenset(fold(word) for word in vocabulary()["missing"]) | {""}


def means_missing(folded: str) -> bool:
    return folded in _blanks()


@cache
def _drugs() -> dict[str, str]:
    return {header_key(word): drug for word, drug in meanings("drugs").items()}


def drug_named(text: str) -> str | None:
    return _drugs().get(header_key(text))


def with_class(drug: str) -> list[str]:
    """A result for levofloxacin is also one for the fluoroquinolones."""
    return [drug, *(name for name, members in vocabulary()["classes"].items() if drug in members)]


def method_named(name: str) -> str | None:
    """`cartridge` or `isolate`, where a header or a test's name says how it was done."""
    methods = {meanings("methods").get(word) for word in header_words(name)} - {None}
    return methods.pop() if len(methods) == 1 else None


def is_sheet_error(text: str) -> bool:
    """What a broken formula leaves. `#N/A` is not one: it is a look-up that found nothing."""
    return bool(_SHEET_ERROR.fullmatch(text.strip())) and not means_missing(fold(text))


def tb_test_named(text: str) -> str | None:
    """`smear`, `culture`, `xpert` or `tb`, also from a longer name such as `Culture (MGIT)`."""
    tests = meanings("tests")
    if (name := fold(text)) in tests:
        return tests[name]
    words = set(re.findall(r"[^\W_]+", name)) - set(vocabulary()["test_qualifiers"])
    kinds = {tests.get(word) for word in words}
    if not words and "mtb" in name and "rif" not in name:
        return "tb"
    return kinds.pop() if len(kinds) == 1 else None


@cache
def _failures() -> frozenset[str]:
    return frozenset(fold(word) for word in vocabulary()["no_result"])


def means_no_result(folded: str) -> bool:
    """Also as an instrument writes it: `ERROR 5007||`."""
    parts = (re.sub(r"(?<=\w):? [0-9]{4}$", "", part.strip()) for part in folded.split("|"))
    return all(means_missing(part) or part in _failures() for part in parts)
