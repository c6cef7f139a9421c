"""The drafted config, as commented YAML."""

import shlex
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

import yaml

from tbprev.ingest.draft.survey import CodeList, Survey
from tbprev.ingest.unmapped import HIDDEN, choice_of, yaml_word
from tbprev.ingest.values import choices


def draft_config(survey: Survey, file: str, given: dict[str, Any]) -> str:
    rest = {key: value for key, value in given.items() if key not in ("preset", "columns", "codes")}
    parts = [
        _opening(survey, file),
        yaml.safe_dump(rest, allow_unicode=True, sort_keys=False).splitlines() if rest else [],
        _columns(survey, given.get("columns") or {}),
        _formats(survey, given),
        _codes(survey, given.get("codes") or {}),
        _unread(survey),
    ]
    return "\n\n".join(filter(None, map("\n".join, parts)))


def _comment(text: str, indent: str = "") -> list[str]:
    mark = f"{indent}# "
    return textwrap.wrap(
        _one_line(text), 100, initial_indent=mark, subsequent_indent=mark, break_long_words=False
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


def _opening(survey: Survey, file: str) -> Iterator[str]:
    yield "# A draft by `tbprev init`. Save it as config.yaml, check each line, then run:"
    yield f"#   tbprev check {_one_line(shlex.quote(file))} --config config.yaml"
    if survey.preset:
        yield f"preset: {survey.preset} # knows this file's headers and codes"


def _columns(survey: Survey, given: dict[str, Any]) -> Iterator[str]:
    layout, guesses = survey.layout, survey.guesses
    columns = given | guesses.columns
    if not survey.preset and (standard := [name for name in layout.fields if name not in columns]):
        yield from _comment(f"Found under their own names: {', '.join(standard)}.")
    if columns:
        yield "# Standard name: the file's header."
        yield "columns:"
    for name, headers in columns.items():
        remark = f" # {_one_line(guesses.remarks[name])}" if name in guesses.remarks else ""
        yield f"  {yaml_word(name)}: {_flow(headers)}{remark}"
    if not (layout.drugs or layout.totals or {"result", "xpert"} & set(layout.fields)):
        yield "# TO DO: no drug results found. Name their column, if this file has any."
        yield "  # rifampicin: HEADER" if columns else "# columns: {rifampicin: HEADER}"
    if "date" not in layout.fields:
        yield "# No dates were found. Most methods need them."
        yield "  # date: HEADER" if columns else "# columns: {date: HEADER}"


def _formats(survey: Survey, given: dict[str, Any]) -> Iterator[str]:
    if survey.dates_in_doubt and "date_order" not in given:
        yield "date_order: # TO DO: day_first, month_first or year_first"
    if survey.guesses.sinan_ages and "age_format" not in given:
        yield "age_format: sinan # 4045 is 45 years"


def _codes(survey: Survey, given: dict[str, dict[str, Any]]) -> Iterator[str]:
    if survey.codes:
        yield "# TO DO: after each colon, write what the code means. Codes are never guessed."
    if survey.codes or given:
        yield "codes:"
    for header in dict.fromkeys([*given, *survey.codes]):
        unknown = survey.codes.get(header, CodeList([], Counter()))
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


def _unread(survey: Survey) -> Iterator[str]:
    layout = survey.layout
    unread = [name for at, name in enumerate(layout.headers) if name and at not in layout.positions]
    # With nothing recognised, what was taken for headers may be a patient's row.
    if unread and len(layout.positions) > 1 and not survey.preset:
        yield from _comment(f"Not read, and never copied anywhere: {', '.join(unread)}.")
        yield "# To use one as a factor, add it to the others: `factors: [sex, history, HEADER]`."
