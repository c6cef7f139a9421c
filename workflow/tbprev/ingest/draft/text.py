"""The drafted config, as commented YAML."""

import shlex
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import yaml

from tbprev.config.load import load_config
from tbprev.ingest.draft.groups import advice_on_identifiers, grouped
from tbprev.ingest.draft.profile import Advice, CodeList, FileProfile
from tbprev.ingest.unmapped import HIDDEN, choice_of, yaml_word
from tbprev.ingest.values import choices

_REWRITTEN = ("preset", "columns", "codes")
# Under `programme`: each setting's question, and what to write for each answer.
_QUESTIONS = {
    "testing": (
        "Who gets a test for resistance? Write `targeted` if clinicians choose the patients whom "
        "they suspect, or `by_access` if it depends mostly on where a machine or cartridge is."
    ),
    "resistant_cases": (
        "Is every resistant patient in these files once? Write `once`; or `some_missing` if some "
        "are only in a separate register; or `some_twice` if some are entered again under a new "
        "number."
    ),
    "susceptible_results_recorded": (
        "Is a susceptible result entered as surely as a resistant one? Write `always` or "
        "`not_always`."
    ),
    "testing_followed_outbreaks": (
        "Was more testing sent to places or years because resistance had been found there? Write "
        "`yes` or `no`."
    ),
}


def draft_config(profiles: list[FileProfile], paths: list[str], given: dict[str, Any]) -> str:
    groups = grouped(profiles)
    preset = next((profile.preset for profile in profiles if profile.preset), None)
    own = given.get("files") or {}
    apart = len(groups) > 1 or any(profile.name in own for profile in profiles)
    rewritten = ("preset", "files") if apart else _REWRITTEN
    rest = {key: value for key, value in given.items() if key not in rewritten}
    shared = {key: one for key, one in advice_on_identifiers(profiles).items() if key not in given}
    parts: list[Iterable[str]] = [_opening(preset, paths), _dumped(rest), _advice(shared)]
    if not apart:
        parts += [*_parts(groups[0][1], given), _programme(given)]
        return "\n\n".join(filter(None, map("\n".join, parts)))
    names = [profile.name for profile in profiles]
    lines = ["# The files differ, so each has settings of its own. A name may hold `*`.", "files:"]
    lines += [f"  {line}" for line in _dumped({k: v for k, v in own.items() if k not in names})]
    for place, ((first, *others), profile) in enumerate(groups, start=1):
        lines += _entry(first, profile, given, f" &group{place}" * bool(others))
        lines += [f"  {yaml_word(name)}: *group{place}" for name in others]
    return "\n\n".join(filter(None, map("\n".join, [*parts, lines, _programme(given)])))


def _entry(name: str, profile: FileProfile, given: dict[str, Any], anchor: str) -> list[str]:
    """A key that is given for a file replaces the general one, so it must hold that one's too."""
    own = (given.get("files") or {}).get(name, {})
    general = load_config(given, profile.preset).for_file(name)
    needed = {"columns": profile.guesses.columns, "codes": profile.codes}
    whole = {key: getattr(general, key) for key, drafted in needed.items() if drafted or key in own}
    kept = _dumped({key: value for key, value in own.items() if key not in _REWRITTEN})
    body = [
        line
        for part in [kept, *_parts(profile, given | own | dict.fromkeys(needed) | whole)]
        for line in part
    ]
    empty = all(line.lstrip().startswith("#") for line in body)
    return [f"  {yaml_word(name)}:{anchor}{' {}' * empty}", *(f"    {line}" for line in body)]


def _parts(profile: FileProfile, given: dict[str, Any]) -> list[Iterable[str]]:
    return [
        _columns(profile, given.get("columns") or {}),
        _totals(profile),
        _follow_up(profile, given),
        _advice({key: one for key, one in profile.advice.items() if key not in given}),
        _codes(profile, given.get("codes") or {}),
        _unread(profile),
    ]


def _dumped(settings: dict[str, Any]) -> list[str]:
    text = yaml.safe_dump(settings, allow_unicode=True, sort_keys=False)
    return text.splitlines() if settings else []


def _comment(text: str, indent: str = "", width: int = 100) -> list[str]:
    mark = f"{indent}# "
    return textwrap.wrap(
        _one_line(text), width, initial_indent=mark, subsequent_indent=mark, break_long_words=False
    )


def _one_line(text: str) -> str:
    """So that nothing from the file can end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{yaml_word(key)}: {_flow(one)}" for key, one in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return _flow(value[0]) if len(value) == 1 else f"[{', '.join(map(_flow, value))}]"
    return "" if value is None else yaml_word(value)


def _opening(preset: str | None, paths: list[str]) -> Iterator[str]:
    yield "# A draft by `tbprev init`. Save it as tb.yaml, check each line, then run:"
    yield f"#   tbprev check {_one_line(shlex.join(paths))} --config tb.yaml"
    if preset:
        yield f"preset: {preset} # knows these headers and codes"


def _programme(given: dict[str, Any]) -> Iterator[str]:
    if "programme" in given:
        return
    yield "# Four things that the records cannot show, and that can move the answer by a third."
    yield "# Ask the programme, then remove the `# ` before `programme:` and before each answer."
    yield "# programme:"
    for setting, question in _QUESTIONS.items():
        yield from (f"# {line}" for line in _comment(question, "  ", width=98))
        yield f"#   {setting}: unknown"


def _columns(profile: FileProfile, given: dict[str, Any]) -> Iterator[str]:
    layout, guesses = profile.layout, profile.guesses
    columns = given | guesses.columns
    if not profile.preset and (standard := [name for name in layout.fields if name not in columns]):
        yield from _comment(f"Found under their own names: {', '.join(standard)}.")
    if columns:
        yield "# Standard name: the file's header."
        yield "columns:"
    for name, headers in columns.items():
        remark = f" # {_one_line(guesses.remarks[name])}" if name in guesses.remarks else ""
        yield f"  {yaml_word(name)}: {_flow(headers)}{remark}"
    if not layout.has_results:
        yield "# TO DO: no drug results found. Name their column, if this file has any."
        yield "  # rifampicin: HEADER" if columns else "# columns: {rifampicin: HEADER}"
    if "date" not in layout.fields:
        yield "# No dates were found. Most methods need them."
        yield "  # date: HEADER" if columns else "# columns: {date: HEADER}"


def _totals(profile: FileProfile) -> Iterator[str]:
    if profile.guesses.totals:
        yield "totals: # check: the columns that count all cases, those tested, and the resistant"
        yield f"  - {_flow(profile.guesses.totals)}"


def _follow_up(profile: FileProfile, given: dict[str, Any]) -> Iterator[str]:
    if headers := profile.guesses.follow_up:
        yield "# check: these seem to be results of follow-up, and only baseline ones count."
        yield f"{'# add to ' * ('ignore_columns' in given)}ignore_columns: {_flow(headers)}"


def _advice(advice: Advice) -> Iterator[str]:
    for setting, (value, why) in advice.items():
        yield f"{setting}: {value} # {why}" if value else f"{setting}: # {why}"


def _codes(profile: FileProfile, given: dict[str, dict[str, Any]]) -> Iterator[str]:
    if profile.codes:
        yield "# TO DO: after each colon, write what the code means. Codes are never guessed."
    if profile.codes or given:
        yield "codes:"
    for header in dict.fromkeys([*given, *profile.codes]):
        unknown = profile.codes.get(header, CodeList([], Counter()))
        known = {code: meaning for code, meaning in given.get(header, {}).items() if meaning}
        hint = f" # {_choices(unknown.names)}" if unknown.names else ""
        listed = sorted(set(unknown.rows) - {HIDDEN, *known}, key=lambda code: (len(code), code))
        yield f"  {yaml_word(header)}:{'' if known or listed else ' {}'}{hint}"
        yield from (f"    {yaml_word(code)}: {_flow(meaning)}" for code, meaning in known.items())
        for code in listed:
            yield f"    {yaml_word(code)}: # {_rows(unknown.rows[code])}"
        if HIDDEN in unknown.rows:
            yield f"    # Not shown: {_rows(unknown.rows[HIDDEN])} that may identify someone."


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count > 1)}"


def _choices(names: list[str]) -> str:
    if len(names) == 1:
        return f"{names[0]}: {choice_of(choices(names[0]))}"
    example = {name: choices(name)[at % 2] for at, name in enumerate(names)}
    return f"a meaning for each, as in {_flow(example)}, or missing"


def _unread(profile: FileProfile) -> Iterator[str]:
    layout = profile.layout
    unread = [name for at, name in enumerate(layout.headers) if name and at not in layout.positions]
    # With nothing recognised, what was taken for headers may be a patient's row.
    if unread and len(layout.positions) > 1 and not profile.preset:
        yield from _comment(f"Not read, and never copied anywhere: {', '.join(unread)}.")
        yield "# To use one as a factor, add it to the others: `factors: [sex, history, HEADER]`."
