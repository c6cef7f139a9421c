"""Values that nothing explains: counted, listed with their mend, and refused when too many."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import yaml

from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.records import Unmapped
from tbprev.ingest.words import fold, is_sheet_error, tidy

HIDDEN = "(text that may identify someone)"
_MOST_LISTED = 30
_RARE_ROWS = 5
_MUTATION = re.compile(
    r"(\w{2,8}[ _][pcnr]\.|[a-z]{3}[A-Z]\d?[ _](?=\S*\d))[\w>*.+-]+( \([\d.]+\))?([,;] ?|$)"
)
PACKED_AGE = re.compile(r"[1-5][01][0-9]{2}(\.0)?")


def yaml_word(text: str) -> str:
    """The text as a YAML scalar that is read back unchanged."""
    plain = re.fullmatch(r"\w([\w ./+-]*[\w+])?", text) and text.lower() != "null"
    return (
        text
        if plain
        else yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**9).strip()
    )


def choice_of(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"


def spelling(text: str) -> str:
    """One for ` 1`, `01` and `1.0`."""
    word = fold(text)
    return word if word.isdigit() else tidy(text)


def is_mutations(text: str) -> bool:
    """As sequencing tools list them: `rpoB p.Ser450Leu (0.98)`."""
    return bool(text) and not _MUTATION.sub("", text)


def fit_to_show(rows_by_value: Counter[str]) -> Counter[str]:
    """Lumps together what could be a name or an identifier that strayed into a column of codes."""
    shown: Counter[str] = Counter()
    crowded = len(rows_by_value) > _MOST_LISTED
    for value, rows in sorted(rows_by_value.items(), key=lambda item: (-item[1], item[0])):
        words = re.findall(r"[^\W\d]+", value)
        name_like = any(word[0].isupper() for word in words[1:]) and "mtb" not in value.lower()
        number_like = sum(map(str.isdigit, value)) > 4 or "@" in value or len(value) > 250
        risky = number_like or (name_like and rows < _RARE_ROWS) or (crowded and len(value) > 4)
        risky |= crowded and not value.lstrip("-").isdigit()
        risky &= not (is_sheet_error(value) or is_mutations(value))
        shown[HIDDEN if risky or len(shown) >= _MOST_LISTED else value] += rows
    return shown


@dataclass
class UnmappedValues:
    """Of one column. A `strict` one decides who is a case, tested or resistant."""

    header: str
    choices: list[str]
    strict: bool
    filled: int = 0
    rows: Counter[str] = field(default_factory=Counter)
    first_line: int | None = None

    def add(self, text: str, rows: int, line: int) -> None:
        self.rows[spelling(text)] += rows
        self.first_line = min(line, self.first_line or line)
        if len(self.rows) > limits.CODED_VALUES:
            raise too_many_values(self.header, limits.CODED_VALUES)

    def mend(self, value: str) -> str:
        if self.choices[0] == "years" and self._mostly(PACKED_AGE.fullmatch):
            return "age_format: sinan"
        if self._mostly(is_mutations):
            return f'codes: {{{yaml_word(self.header)}: {{"*": R, "-": S}}}}'
        code = '"*"' if value == HIDDEN else yaml_word(value)
        return f"codes: {{{yaml_word(self.header)}: {{{code}: {'|'.join(self.choices)}}}}}"

    def _mostly(self, fits: Callable[[str], object]) -> bool:
        return 2 * sum(rows for text, rows in self.rows.items() if fits(text)) > self.rows.total()

    def _cause(self) -> str:
        if any(map(is_sheet_error, self.rows)):
            return " A spreadsheet's error hides what the cell held: repair the formula if you can."
        if self._mostly(is_mutations):
            return " They seem to be mutations: give also the code that means none was found."
        if self.mend("").startswith("age_format"):
            return " They seem to be packed ages, in which 4045 is 45 years: `age_format: sinan`."
        return ""

    def listed(self) -> Iterator[Unmapped]:
        for value, rows in fit_to_show(self.rows).items():
            yield Unmapped(column=self.header, value=value, rows=rows, mend=self.mend(value))

    def refusal(self) -> str | None:
        if not self.strict or self.rows.total() <= limits.UNMAPPED_SHARE * self.filled:
            return None
        found = list(self.listed())
        values = ", ".join(
            f"`{one.value}` ({one.rows:,} row{'s' * (one.rows > 1)})" for one in found[:12]
        )
        return (
            f"line {self.first_line}, column `{self.header}`: more than "
            f"{limits.UNMAPPED_SHARE:.0%} of the values are not understood, and they are never "
            f"guessed: {values}.{self._cause()} Say what each means in the config, as in "
            f"`{found[0].mend}`."
        )

    def warning(self) -> str | None:
        if self.rows.total() <= self.filled / 10:
            return None
        return (
            f"Many values of `{self.header}` are not understood, and were read as missing."
            f"{self._cause() or ' Say what they mean under `codes`.'}"
        )


def too_many_values(header: str, limit: int) -> InputError:
    return InputError(
        f"column `{header}` has more than {limit:,} different values, too many for what it is "
        "read as. Name the right column in `columns`, group its values with `codes`, or list it "
        "in `ignore_columns`."
    )
