"""Names of organisms: the M. tuberculosis complex, or something else."""

import re
from difflib import get_close_matches
from functools import cache

from tbprev.ingest.words import fold, vocabulary


@cache
def _words(kind: str) -> frozenset[str]:
    return frozenset(map(fold, vocabulary()["species"][kind]))


def _is_epithet(word: str) -> bool:
    """Of the two hundred mycobacteria, most are rare. A misspelt `tuberculosis` is not one."""
    latin = re.fullmatch(r"[a-z]{3,}(um|us|ae|is|ense|ii|ans|ens)", word)
    return bool(latin) and not get_close_matches(word, _words("complex"), 1, 0.7)


def is_tb_species(folded: str) -> bool | None:
    """None unless the text clearly names one or the other. A mixture names neither."""
    words = set(re.findall(r"[^\W_]+", folded))
    tb, other = words & _words("complex"), words & _words("other")
    if "bcg" in other or re.search(r"other than (m\W* ?)?(tb|tuberculosis)", folded):
        return False
    if not (tb or other) and words & _words("genus"):
        other = set(filter(_is_epithet, words - _words("genus")))
    if other:
        denied = words & {"no", "not", "negative"} and not any("tubercul" in one for one in other)
        return None if tb or denied else False
    return True if tb and words <= tb | _words("genus") | _words("qualifiers") else None
