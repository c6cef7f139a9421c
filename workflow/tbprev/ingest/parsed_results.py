"""What one cell says of TB and of drugs, without a code list."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from tbprev.config.reading import TB_TESTS
from tbprev.ingest.species import is_tb_species
from tbprev.ingest.values import Unknown
from tbprev.ingest.words import fold, meanings, means_no_result, method_named, vocabulary
from tbprev.ingest.xpert import bare_call, read_xpert

ANY_DRUG = "drug"  # stands for the row's drug, in a file with one row a test


@dataclass(frozen=True)
class ParsedResult:
    found: bool | None = None  # whether there was TB
    calls: dict[str, str | None] = field(default_factory=dict)  # each drug's R or S
    names_species: bool = False

    def __bool__(self) -> bool:
        return self.found is not None or bool(self.calls)

    def __or__(self, other: "ParsedResult") -> "ParsedResult":
        calls = other.calls | self.calls | {drug: c for drug, c in other.calls.items() if c}
        found = self.found if other.found is None else other.found
        return ParsedResult(found, calls, self.names_species or other.names_species)


def result_reader(name: str, label: str = "") -> Callable[[str], ParsedResult]:
    """For the column of a drug or a TB test. Its `label`, a header, may allow more values."""
    if name == "xpert":
        return partial(read_any_result, "rifampicin", f"{label} xpert")
    if name == "result":
        return partial(read_any_result, ANY_DRUG, label)
    if name == "species":
        return read_species
    return read_tb_test if name in TB_TESTS else partial(read_result, name, label)


def read_any_result(drug: str, label: str, text: str) -> ParsedResult:
    # In a column of both calls, `detected` is said of TB.
    if _about_resistance(label) and drug == ANY_DRUG and bare_call(fold(text)):
        return read_result(drug, label, text)
    try:
        return read_tb_test(text)
    except Unknown:
        return read_result(drug, label, text)


def read_result(drug: str, label: str, text: str) -> ParsedResult:
    word = fold(text)
    if call := meanings("results").get(word) or (_about_resistance(label) and bare_call(word)):
        return ParsedResult(calls={drug: call})
    if means_no_result(word):
        return ParsedResult()
    if drug in ("rifampicin", ANY_DRUG) and method_named(label) == "cartridge":
        if word in (codes := vocabulary()["cartridge_codes"]):
            return ParsedResult(True, {drug: codes[word] or None})
        if word == "n":
            return ParsedResult(False)
    if is_tb_species(word) is False:
        return ParsedResult(False, names_species=True)
    parsed = _read_string(word)
    return ParsedResult(parsed.found, {n: c for n, c in parsed.calls.items() if n == drug})


def read_tb_test(text: str) -> ParsedResult:
    word = fold(text)
    if word in meanings("tb"):
        return ParsedResult(meanings("tb")[word] == "yes")
    if means_no_result(word):
        return ParsedResult()
    if (is_tb := is_tb_species(word)) is not None:
        return ParsedResult(is_tb, names_species=True)
    graded = re.fullmatch(r"(\w+) ?\(?([1-4] ?\+|\+{1,4}|[1-9] ?afb)\)?", word)
    if graded and meanings("tb").get(graded[1]) == "yes":
        return ParsedResult(True)
    return ParsedResult(calls={"rifampicin": None}) | _read_string(word)


def read_species(text: str) -> ParsedResult:
    """`No growth` names no species, and so overrules nothing."""
    parsed = read_tb_test(text)
    return parsed if parsed.names_species else ParsedResult()


def _read_string(word: str) -> ParsedResult:
    if (calls := read_xpert(word)) is None:
        raise Unknown
    return ParsedResult({"yes": True, "no": False, None: None}[calls.pop("tb", None)], calls)


def _about_resistance(label: str) -> bool:
    return bool(re.search(r"resist[ae]nc", fold(label)))
