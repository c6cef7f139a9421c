"""Several files: those that are read alike share one draft, and identifiers are compared."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from tbprev.config.reading import IDENTIFIERS
from tbprev.ingest.draft.profile import Advice, CodeList, FileProfile
from tbprev.ingest.identity import as_setting, unique_only_within


def grouped(profiles: list[FileProfile]) -> list[tuple[list[str], FileProfile]]:
    """The names of files that are read alike, each with one profile that holds all their codes."""
    groups: dict[str, list[FileProfile]] = {}
    for one in profiles:
        guesses = one.guesses
        advice = {key: own for key, own in one.advice.items() if key != "blank_counts"}
        alike = repr((one.given, sorted(guesses.columns.items()), guesses.totals, advice))
        groups.setdefault(alike, []).append(one)
    return [([one.name for one in group], _merged(group)) for group in groups.values()]


def _merged(group: list[FileProfile]) -> FileProfile:
    codes: dict[str, CodeList] = {}
    for profile in group:
        for header, own in profile.codes.items():
            codes.setdefault(header, CodeList(own.names, Counter())).rows.update(own.rows)
    advice = {key: own for profile in group for key, own in profile.advice.items()}
    fullest = max(group, key=lambda one: (bool(one.preset), one.layout.has_results))
    return replace(fullest, codes=codes, advice=advice)


def advice_on_identifiers(profiles: list[FileProfile]) -> Advice:
    advice: Advice = {}
    for name in IDENTIFIERS:
        frames = [one.people.assign(file=one.name) for one in profiles if name in one.people]
        if not frames:
            continue
        pooled = pd.concat(frames, join="inner", ignore_index=True)
        if place := unique_only_within(pooled, name):
            advice[f"{name}_within"] = as_setting(place), "check: numbers seem to start again there"
        known = pooled[[name, "file"]].dropna()
        by_number = known.assign(width=known[name].str.len()).groupby(known[name].str.lstrip("0"))
        if (by_number[["file", "width"]].nunique() > 1).all(axis=1).any():
            advice["leading_zeros"] = "ignore", "check: one file seems to have 7 for another's 007"
    return advice
