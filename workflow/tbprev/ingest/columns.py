"""Which of a file's columns gives what. Columns that give nothing are never read."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from tbprev.config.reading import (
    NOT_LEVELS,
    STANDARD_NAMES,
    UNLESS_FACTORS,
    ReadingConfig,
    Role,
    Totals,
)
from tbprev.counts import DESIGN
from tbprev.errors import InputError
from tbprev.ingest.records import FIXED_COLUMNS
from tbprev.ingest.words import drug_named, fold, header_key, vocabulary

_PLAIN_TOTALS = Totals(cases="cases", tested="tested", resistant="resistant")
_RESERVED = {*FIXED_COLUMNS.names, "period", "tested", "outcome", *DESIGN.values()} - set(
    STANDARD_NAMES
)
_ALIASES = {"dateofbirth": "birth_date", "dob": "birth_date", "organism": "species"}


@dataclass(frozen=True)
class Layout:
    headers: list[str]
    fields: dict[str, list[int]]  # standard name, drug or own factor -> its columns
    drugs: list[str]
    exclusions: dict[int, dict[str, str]]
    totals: list[tuple[Totals, list[int]]]  # with the columns of cases, tested and resistant
    role: Role
    untested: list[int] = field(default_factory=list)  # columns that count cases alone
    remarks: dict[int, dict[str, str]] = field(default_factory=dict)
    own_factors: list[str] = field(default_factory=list)
    # A year or a species that the config names is also kept as text, for `cohort.only`.
    also_text: dict[str, list[int]] = field(default_factory=dict)
    design: dict[str, int] = field(default_factory=dict)  # a survey's `cluster`, ... -> its column

    def has(self, name: str) -> bool:
        """Whether a column gives the standard meaning of this name."""
        return name in self.fields and name not in self.own_factors

    @property
    def factors(self) -> dict[str, list[int]]:
        others = {*NOT_LEVELS, *self.drugs, *filter(self.has, UNLESS_FACTORS)}
        own = {name: at for name, at in self.fields.items() if name not in others}
        return dict(sorted((own | self.also_text).items()))

    @property
    def has_results(self) -> bool:
        listed = self.role == "resistant_register"
        return bool(listed or self.drugs or self.totals or {"result", "xpert"} & set(self.fields))

    @property
    def of_counts(self) -> bool:
        return bool(self.totals) or "cases" in self.fields

    @property
    def positions(self) -> list[int]:
        groups = [*self.fields.values(), *(trio for _, trio in self.totals), self.untested]
        groups += [list(self.exclusions), list(self.remarks), *self.also_text.values()]
        return sorted({at for group in groups for at in group} | set(self.design.values()))


def matches(named: str, header: str) -> bool:
    if "*" in named:
        return fnmatchcase(fold(header), fold(named).replace("[", "[[]").replace("?", "[?]"))
    return named == header or header_key(named) == header_key(header) != ""


def is_interpreted(header: str, headers: list[str]) -> bool:
    """Whether this is a measurement whose result stands beside it, as in a WHONET export."""
    return f"{header}_interp".lower() in map(str.lower, headers)


def named_columns(settings: ReadingConfig) -> dict[str, list[str]]:
    """`columns`, and what follows from codes that give several things."""
    named = {name: list(headers) for name, headers in settings.columns.items()}
    for key, codes in settings.codes.items():
        given = {
            name for meaning in codes.values() if isinstance(meaning, dict) for name in meaning
        }
        for name in sorted(given - set(settings.columns)):
            named.setdefault(name, []).extend(settings.columns.get(key, [key]))
    return named


class Finder:
    """Knows the headers that the settings name, and those that need no naming."""

    def __init__(self, settings: ReadingConfig) -> None:
        self.settings = settings
        self.named = named_columns(settings)
        own = [*STANDARD_NAMES, *settings.own_factors, *settings.drugs]
        self._by_key = _ALIASES | {header_key(name): name for name in own}
        counts = [(one.cases, one.tested, one.resistant) for one in settings.totals]
        self.all_named = [header for group in [*self.named.values(), *counts] for header in group]
        self._known: dict[str, bool] = {}

    def own_name(self, header: str) -> str | None:
        return self._by_key.get(header_key(header)) or drug_named(header)

    def is_known(self, header: str) -> bool:
        if header not in self._known:
            named = any(matches(one, header) for one in self.all_named)
            self._known[header] = named or bool(self.own_name(header))
        return self._known[header]


def find_layout(headers: list[str], finder: Finder, inferred: list[str]) -> Layout:
    settings = finder.settings
    search = _Search(headers, settings)
    if backwards := list(_written_backwards(headers, finder)):
        raise InputError(*backwards)
    search.problems += _misspelt_names(finder)
    fields = {}
    for name, named in finder.named.items():
        found = [at for one in named for at in search.find(one, f"columns.{name}")]
        if found:
            fields[name] = list(dict.fromkeys(found))
    trios = [(one, search.trio(one)) for one in settings.totals]
    trios = [(one, trio) for one, trio in trios if trio]
    taken = {at for group in [*fields.values(), *(trio for _, trio in trios)] for at in group}
    unnamed: dict[str, list[int]] = {}
    for at, header in enumerate(headers):
        own = finder.own_name(header)
        switched_off = own in fields or finder.named.get(own or "") == []
        if own and not switched_off and at not in taken and not search.is_ignored(header):
            unnamed.setdefault(own, []).append(at)
            if own not in UNLESS_FACTORS:
                search.find(header, "")
            if header_key(header) != header_key(own) and own != "birth_date":
                inferred.append(f"Column `{header}` was read as {own}.")
    fields |= unnamed
    drugs = [name for name in fields if name in vocabulary()["drugs"] or name in settings.drugs]
    keys = set(map(header_key, headers))
    if not (trios or drugs or "result" in fields) and {"cases", "tested", "resistant"} <= keys:
        trios = [(_PLAIN_TOTALS, search.trio(_PLAIN_TOTALS))]
        inferred.append("`tested` and `resistant` were read as counts for rifampicin.")
    if trios:
        fields = {name: at for name, at in fields.items() if name not in ("cases", *drugs)}
        drugs = []
    _settle_long_form(fields, finder, search.problems)
    exclusions, remarks = (
        {
            at: {fold(code): reason for code, reason in codes.items()}
            for key, codes in getattr(settings, setting).items()
            for at in fields.get(key) or search.find(key, setting)
        }
        for setting in ("exclude", "remarks")
    )
    untested = [
        at for one in settings.untested_totals for at in search.find(one, "untested_totals")
    ]
    if untested and not trios:
        search.problems.append("`untested_totals` needs `totals`, and the file has none of those.")
    search.problems += _unused_codes(headers, fields, finder, search)
    by_default: Role = "laboratory" if {"result", "tb"} & set(fields) else "register"
    role = settings.role or by_default
    design = search.design(required=role == "register")
    if search.problems:
        raise InputError(*dict.fromkeys(search.problems))
    factors = settings.own_factors
    kept = {*UNLESS_FACTORS} & {*settings.columns} & {*fields} - {"birth_date"}
    text = {name: fields[name] for name in kept}
    return Layout(
        headers, fields, drugs, exclusions, trios, role, untested, remarks, factors, text, design
    )


class _Search:
    def __init__(self, headers: list[str], settings: ReadingConfig) -> None:
        self.headers = headers
        self.settings = settings
        self.problems: list[str] = []

    def is_ignored(self, header: str) -> bool:
        return any(matches(one, header) for one in self.settings.ignore_columns)

    def is_optional(self, named: str) -> bool:
        return any(matches(one, named) for one in self.settings.optional_columns)

    def find(self, named: str, setting: str) -> list[int]:
        alike = [at for at, header in enumerate(self.headers) if matches(named, header)]
        exact = [at for at in alike if self.headers[at] == named] if setting else []
        found = exact or alike
        if "*" in named:
            found = [at for at in found if not self.is_ignored(self.headers[at])]
            found = [at for at in found if not is_interpreted(self.headers[at], self.headers)]
        elif len(found) > 1:
            self.problems.append(
                f"columns {found[0] + 1} and {found[1] + 1} are both called "
                f"`{self.headers[found[0]]}`. Rename or delete one."
            )
        if not found and not self.is_optional(named):
            near = difflib.get_close_matches(named, self.headers, n=1)
            hint = f"Did you mean `{near[0]}`? " if near else ""
            self.problems.append(
                f"there is no column `{named}`, which `{setting}` names. {hint}If the files "
                "have different headers, give each its own settings under `files`, as `tbprev "
                "init` does when given them all. If some just lack it, list it in "
                "`optional_columns`."
            )
        return found

    def design(self, required: bool) -> dict[str, int]:
        """A laboratory's file may leave the design to the register that it is joined to."""
        named = {part: header for part, header in self.settings.survey_design or () if header}
        if not (required or any(matches(one, h) for one in named.values() for h in self.headers)):
            return {}
        found = {part: self.find(header, f"survey_design.{part}") for part, header in named.items()}
        return {part: positions[0] for part, positions in found.items() if positions}

    def trio(self, totals: Totals) -> list[int]:
        named = (totals.cases, totals.tested, totals.resistant)
        found = [at for header in named for at in self.find(header, "totals")]
        if len(found) not in (0, 3) and not self.problems:
            self.problems.append(f"`totals` needs one column each for {', '.join(named)}.")
        return found


def _settle_long_form(fields: dict[str, list[int]], finder: Finder, problems: list[str]) -> None:
    """A lone `result` may be a treatment's, and a lone `drug` a prescription."""
    kinds = {"drug", "test"} & set(fields)
    if not (kinds and "result" in fields):
        for name in {"result", *kinds} & set(fields):
            del fields[name]
            if name in finder.settings.columns:
                problems.append("one row a test needs `columns.result`, with `drug` or `test`.")


def _written_backwards(headers: list[str], finder: Finder) -> Iterator[str]:
    for name, named in finder.settings.columns.items():
        meant = len(named) == 1 and named[0] not in headers and finder.own_name(named[0])
        if meant and name in headers and not finder.own_name(name):
            yield (
                f"`columns.{name}` is the wrong way round. Put the standard name first, as in "
                f"`columns: {{{meant}: {name}}}`."
            )


def _misspelt_names(finder: Finder) -> Iterator[str]:
    known = [*STANDARD_NAMES, *vocabulary()["drugs"]]
    usual = [name for name in known if name not in (*UNLESS_FACTORS, "sampled")]
    declared = [*finder.settings.own_factors, *finder.settings.drugs]
    names = [*finder.named, *declared]
    for name in dict.fromkeys(names):
        meant = finder.own_name(name) if name not in declared else None
        if name.lower() in _RESERVED or (name not in known and name.lower() in known):
            yield f"`{name}` is a name that tbprev keeps for itself. Choose another in the config."
        elif name not in known and name not in declared:
            for near in [meant] if meant else difflib.get_close_matches(name, usual, 1, 0.8):
                yield (
                    f"`columns.{name}` is not a standard name. Did you mean `{near}`? If it is "
                    "your own, list it in `factors` or `drugs`."
                )


def _unused_codes(
    headers: list[str], fields: dict[str, list[int]], finder: Finder, search: _Search
) -> Iterator[str]:
    names = [*STANDARD_NAMES, *vocabulary()["drugs"], *fields, *finder.named]
    names += [*finder.settings.own_factors, *finder.settings.drugs]
    read = [headers[at] for group in fields.values() for at in group]
    for key in finder.settings.codes:
        used = key in names or any(matches(key, one) for one in [*read, *finder.all_named])
        if not used and not search.is_optional(key):
            near = difflib.get_close_matches(key, [*read, *names], n=1)
            hint = f"Did you mean `{near[0]}`?" if near else "Name it in `columns` too."
            yield f"`codes.{key}` is about no column that is read. {hint}"
