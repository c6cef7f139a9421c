"""Which of the records' own words may be printed. A rare one may be a name in the wrong column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tbprev.config.reading import LEVELS
from tbprev.counts import MISSING

FEWEST_CASES = 30  # more than one patient's rows
_KNOWN = {MISSING, "unknown", *(level for levels in LEVELS.values() for level in levels)}
_CODE_OR_BAND = re.compile(r"[<>≤≥]?=? ?\d{1,3}( ?[-–] ?\d{1,3}|\+)?")


@dataclass(frozen=True)
class Vocabulary:
    configured: frozenset[str]
    below: int

    @classmethod
    def of(cls, settings: dict[str, Any], below: int) -> "Vocabulary":
        return cls(frozenset(_words_in(settings)), below)

    def may_print(self, text: str, cases: int) -> bool:
        """A known code, a word of the config, or one that many cases share."""
        if self.below <= 1 or cases >= max(FEWEST_CASES, self.below):
            return True
        return text in _KNOWN or text in self.configured or bool(_CODE_OR_BAND.fullmatch(text))


def _words_in(setting: Any) -> Iterator[str]:
    if isinstance(setting, dict | list):
        for inner in setting.values() if isinstance(setting, dict) else setting:
            yield from _words_in(inner)
    else:
        yield str(setting)
