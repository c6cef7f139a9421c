"""Translating the text that the analysis wrote in English, such as reasons and warnings.

The exact tables stay in English, so this text reaches the report already filled in. Each sentence
is matched against the templates that scripts/translate found in the analysis's source. One that
matches none stays in English.
"""

import re
from dataclasses import replace
from functools import cache

from tbprev.estimators.registry import REGISTRY
from tbprev.report import language, words
from tbprev.report.language import ENGLISH, localised
from tbprev.report.published import HIDDEN, Published

CONTEXT = "analysis"  # the msgctxt of its templates
SENTENCE_BREAK = re.compile(r"(?<=[.?]) +(?=\S)")
_COLUMNS = ("advice", "caveat", "meaning", "message", "note", "reason", "trend")
_MOST_BREAKS = 3  # within one sentence, as in a user's "St. Mary"
# Slots that hold our own words. Any other may hold a user's, and is left as it is.
_PHRASE_SLOTS = {"grain", "lag", "reason", "rule", "other_rule", "shown", "what", "why"}

_NUMBER = re.compile(r"-?\d+(\.\d+%?|%)")
_OTHERS = " and others"


def in_language(report: Published) -> Published:
    """The report with the analysis's text, and the names of standard outcomes, translated."""
    if language.current() == ENGLISH:
        return report
    tables = dict(report.tables)
    for name, table in tables.items():
        # The reasons for leaving rows out are phrases, and may be a user's.
        if name != "flow" and (columns := [one for one in _COLUMNS if one in table]):
            tables[name] = table.assign(**{one: table[one].map(_cell) for one in columns})
    definitions = report.provenance["settings"].get("outcome_definitions", {})
    own = {*definitions, *(one.get("label") for one in definitions.values())}

    def label(text: str) -> str:
        return text if text in own else phrase(text)

    labels = {name: label(text) for name, text in report.labels.items()}
    return replace(report, tables=tables, labels=labels, among=label(report.among))


def phrase(text: str) -> str:
    """A label or a reason that is no sentence."""
    return _matched(text, language.current(), whole_sentence=False) or text


def method_name(method: str) -> str:
    return phrase(REGISTRY[method].label) if method in REGISTRY else method


def sentences(text: str) -> str:
    pieces, said = SENTENCE_BREAK.split(text), []
    while pieces:
        spans = range(1, min(len(pieces), _MOST_BREAKS + 1) + 1)
        found = ((span, _sentence(" ".join(pieces[:span]))) for span in spans)
        span, sentence = next((one for one in found if one[1]), (1, pieces[0]))
        said.append(sentence)
        pieces = pieces[span:]
    return " ".join(said)


def _cell(cell: object) -> object:
    return sentences(cell) if isinstance(cell, str) and cell != HIDDEN else cell


def _sentence(text: str) -> str:
    """It may be led by the names of the files that it is about."""
    names, colon, rest = text.partition(": ")
    if colon and (said := _matched(rest, language.current(), whole_sentence=True)):
        return f"{_slot('names', names)}: {said}"
    return _matched(text, language.current(), whole_sentence=True)


@cache
def _matched(text: str, code: str, whole_sentence: bool) -> str:
    if code == ENGLISH or text.endswith((".", "?")) != whole_sentence:
        return ""
    for longest, template, translation in _templates(code):
        if longest in text and (match := pattern(template).fullmatch(text)):
            return _filled(translation, match.groupdict())
    return ""


def _filled(translation: str, values: dict[str, str]) -> str:
    """Not by `format`: some messages quote YAML, with braces of its own."""
    return re.sub(r"\{(\w+)\}", lambda slot: _slot(slot[1], values[slot[1]]), translation)


def _slot(name: str, value: str) -> str:
    if name in _PHRASE_SLOTS:
        return "; ".join(map(phrase, value.split("; ")))
    if name == "drug":
        return ", ".join(map(words.drug_name, value.split(", ")))
    if name == "factors":
        return " + ".join(map(words.factor_name, value.split(" + ")))
    if value.endswith(_OTHERS):
        return words.and_others(value.removesuffix(_OTHERS))
    return (
        localised(value) if name not in ("name", "header") and _NUMBER.fullmatch(value) else value
    )


@cache
def _templates(code: str) -> list[tuple[str, str, str]]:
    """Each with its longest fixed part, which rules most out cheaply. The most specific first."""
    found = [
        (re.split(r"\{\w+\}", str(message.id)), str(message.id), str(message.string))
        for message in language.catalogue(code)
        if message.context == CONTEXT and message.string and not message.fuzzy
    ]
    found.sort(key=lambda one: -sum(map(len, one[0])))
    return [(max(fixed, key=len), template, said) for fixed, template, said in found]


@cache
def pattern(template: str) -> re.Pattern[str]:
    """Matches whatever filling in the template's `{slots}` could give."""
    parts, seen = re.split(r"\{(\w+)\}", template), set()
    for at, part in enumerate(parts):
        if at % 2:
            parts[at] = f"(?P={part})" if part in seen else f"(?P<{part}>.*?)"
            seen.add(part)
        else:
            parts[at] = re.escape(part)
    return re.compile("".join(parts), re.DOTALL)
