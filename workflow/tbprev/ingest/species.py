"""Names of organisms: the M. tuberculosis complex, or something else."""

import re
from difflib import get_close_matches
from functools import cache
from itertools import pairwise

from tbprev.ingest.words import fold, vocabulary


@cache
def _words(kind: str) -> frozenset[str]:
    return frozenset(map(fold, vocabulary()["species"][kind]))


def _is_epithet(word: str) -> bool:
    """Of the two hundred mycobacteria, most are rare. A misspelt `tuberculosis` is not one."""
    latin = re.fullmatch(r"[a-z]{3,}(um|us|ae|is|ense|ii|ans|ens)", word)
    return bool(latin) and not get_close_matches(word, _words("complex"), 1, 0.7)


def _other_species(words: list[str]) -> set[str]:
    """`Tuberculous mycobacteria` and `acid-fast bacillus` name none."""
    other = set(words) & _words("other")
    if not {"non", "no", "nao", "not"} & set(words):
        other = {word for word in other if not word.startswith("tubercul")}
    return other if words[:1] == ["bacillus"] else other - {"bacillus"}


def is_tb_species(folded: str) -> bool | None:
    """None unless the text clearly names one or the other. A mixture names neither."""
    in_order = re.findall(r"[^\W_]+", folded)
    words = set(in_order)
    tb, other = words & _words("complex"), _other_species(in_order)
    if "bcg" in other or re.search(r"other than (m\W* ?)?(tb|tuberculosis)", folded):
        return False
    if not (tb or other):
        after_genus = {word for before, word in pairwise(in_order) if before in _words("genus")}
        other = set(filter(_is_epithet, after_genus - _words("genus")))
    if other:
        denied = words & {"no", "not", "negative"} and not any("tubercul" in one for one in other)
        return None if tb or denied else False
    return True if tb and words <= tb | _words("genus") | _words("qualifiers") else None
