"""The share resistant if each sector counted by its true share of cases, not the register's.

Each sector gets a headline of its own, because the two are tested differently.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tbprev.config.headline import HeadlineConfig
from tbprev.config.planning import PublicShare
from tbprev.counts import ALL, TALLIES, Counts, Scope
from tbprev.headline.answer import Answer
from tbprev.headline.assessment import assess
from tbprev.planning.figures import UNKNOWN_SHARE, Figure, weighted_sum
from tbprev.storage import Tables
from tbprev.thresholds import DIRECT_SHARE, LEAST_TESTED

SECTORS = ("public", "private")
NEW, PREVIOUS = "history=new", "history=previous"
_FIGURES = ["public_share", "share_of_cases", "estimate", "lower", "upper"]
_COLUMNS = ["group", "sector", *TALLIES, *_FIGURES, "note"]

SharesOfCases = dict[tuple[str, str], float]  # by group and sector


@dataclass(frozen=True)
class _Part:
    cases: int = 0
    tested: int = 0
    resistant: int = 0
    figure: Figure = UNKNOWN_SHARE
    note: str = "There are no results, so any share could be resistant."
    adjusted: bool = False  # for a fault of the records or for the assays, which all parts share


def tables(counts: Counts, share: PublicShare, settings: HeadlineConfig) -> Tables:
    if obstacle := _obstacle(counts, share):
        rows: list[dict[str, Any]] = [{"group": ALL, "sector": "both", "note": obstacle}]
    else:
        parts = {
            (group, sector): part
            for sector in SECTORS
            for group, part in _parts(counts, sector, settings).items()
        }
        rows = _rows(parts, _weights({key: part.cases for key, part in parts.items()}, share))
        if not counts.cells["sector"].isin(SECTORS).all():
            rows[0]["note"] = f"{rows[0]['note']} Cases with no sector are left out.".strip()
    table = pd.DataFrame(rows, columns=_COLUMNS)
    types = dict.fromkeys(_FIGURES, "float") | dict.fromkeys(TALLIES, "Int64")
    return {"sector_weighted": table.astype(types)}


def _obstacle(counts: Counts, share: PublicShare) -> str:
    if not counts.has("sector") or not counts.cells["sector"].isin(SECTORS).any():
        return "The records do not give the sector. Name its column under columns.sector."
    public = counts.cells[counts.cells["sector"] == "public"]
    if share.all is None and not {"new", "previous"} <= set(public.get("history", ())):
        return (
            "The records lack public cases who are new or previously treated, so the two cannot "
            "be weighted apart. Give public_share as one number."
        )
    return ""


def _only(counts: Counts, sector: str) -> Counts:
    cells = counts.cells[counts.cells["sector"] == sector].reset_index(drop=True)
    keys = cells.select_dtypes("category")
    cells = cells.assign(**{key: cells[key].cat.remove_unused_categories() for key in keys})
    steps = counts.steps and (_only(counts.steps[0], sector), _only(counts.steps[1], sector))
    return replace(counts, cells=cells, steps=steps)


def _parts(counts: Counts, sector: str, settings: HeadlineConfig) -> dict[str, _Part]:
    """By history, or for all cases if the records have none."""
    own = _only(counts, sector)
    if own.cells.empty:
        return {}
    # A survey or sample speaks of both sectors together.
    settings = settings.model_copy(update={"surveys": [], "random_sample": None})
    assessment = assess(own, settings)
    adjusted = bool(assessment.warnings) or assessment.assays.differ
    scopes = [one for one in own.scopes if one.period == ALL and one.of.by in (ALL, "history")]
    parts = {
        scope.group: _part(scope, answer, settings.confidence, bool(counts.caveat), adjusted)
        for scope, answer in zip(scopes, assessment.answers(scopes), strict=True)
    }
    unknown = "history=unknown"
    if unknown in parts and parts[unknown].tested < LEAST_TESTED:
        note = "Too few were tested, so the whole sector's figure stands in."
        parts[unknown] = replace(parts[unknown], figure=parts[ALL].figure, note=note)
    by_history = {group: part for group, part in parts.items() if group.startswith("history=")}
    return by_history or {ALL: parts[ALL]}


def _part(scope: Scope, answer: Answer, confidence: float, biased: bool, adjusted: bool) -> _Part:
    """A small survey of one sector is too little for a headline, but not for a part of one."""
    cases, tested, resistant = scope.cases, scope.tested, scope.resistant
    if tested == cases and not (biased or adjusted):
        return _Part(cases, tested, resistant, Figure.binomial(resistant, tested, confidence), "")
    if tested >= LEAST_TESTED:
        figure = Figure(*np.array([answer.estimate, answer.lower, answer.upper], float).tolist())
        return _Part(cases, tested, resistant, figure, "", adjusted)
    if not tested or biased:
        return _Part(cases, tested, resistant)
    found = Figure.binomial(resistant, tested, confidence)
    estimate = found.estimate if tested >= DIRECT_SHARE * cases else math.nan
    figure = Figure(estimate, Figure.binomial(resistant, cases, confidence).lower, found.upper)
    return _Part(cases, tested, resistant, figure, "Few were tested.")


def _weights(cases: dict[tuple[str, str], int], share: PublicShare) -> SharesOfCases:
    """The true share of all cases in each group and sector."""
    public, private = ({g: n for (g, s), n in cases.items() if s == sector} for sector in SECTORS)
    sizes: SharesOfCases = {}
    if share.all is not None:
        # Each sector keeps its own mix of histories; one with no records takes the other's.
        mixes = (public or private, private or public)
        for sector, mix, size in zip(SECTORS, mixes, (share.all, 1 - share.all), strict=True):
            sizes |= {(group, sector): size * n / sum(mix.values()) for group, n in mix.items()}
        return sizes
    # The public register is complete, so it and the public share give each history's size.
    assert share.new and share.previous
    known = {NEW: share.new, PREVIOUS: share.previous}
    overall = sum(public.get(g, 0) for g in known) / sum(public.get(g, 0) / known[g] for g in known)
    for group, n in public.items():
        sizes |= {(group, "public"): n, (group, "private"): n / known.get(group, overall) - n}
    return {key: size / sum(sizes.values()) for key, size in sizes.items()}


def _rows(parts: dict[tuple[str, str], _Part], weights: SharesOfCases) -> list[dict[str, Any]]:
    rows = []
    for group in dict.fromkeys([ALL, *sorted(group for group, _ in weights)]):
        within = {key: weight for key, weight in weights.items() if group in (ALL, key[0])}
        public = sum(weight for (_, sector), weight in within.items() if sector == "public")
        for sector in ("both", *SECTORS):
            chosen = {key: w for key, w in within.items() if w > 0 and sector in ("both", key[1])}
            if chosen:
                row = {"group": group, "sector": sector, "share_of_cases": sum(chosen.values())}
                row["public_share"] = public / sum(within.values())
                rows.append(row | _sum([(w, parts.get(key, _Part())) for key, w in chosen.items()]))
    return rows


def _sum(parts: list[tuple[float, _Part]]) -> dict[str, Any]:
    """The parts come from like models of like testing, so their errors may well be shared."""
    total = sum(weight for weight, _ in parts)
    exact = all(part.tested == part.cases and not part.adjusted for _, part in parts)
    figure = weighted_sum([(w / total, part.figure) for w, part in parts], independent=exact)
    note = parts[0][1].note if len(parts) == 1 else ""
    if len(parts) > 1 and math.isnan(figure.estimate):
        note = "A part has only a range, so the whole has too."
    tallies = {name: sum(getattr(part, name) for _, part in parts) for name in TALLIES}
    return tallies | asdict(replace(figure, upper=min(figure.upper, 1.0))) | {"note": note}
