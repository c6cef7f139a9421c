"""A survey of the public and private sectors: its estimate from counts, and designs for one."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from tbprev.config.calculators import Sample, SectorSurvey, SurveyGroup
from tbprev.planning.designs import Population, designs, sizes_needed
from tbprev.planning.figures import UNKNOWN_SHARE, Figure, weighted_sum
from tbprev.stats.intervals import critical_value
from tbprev.storage import Tables

# Public shares to draw beside the user's own, as in the paper's Figures 5 and 6.
PUBLIC_SHARES = (0.2, 0.5, 0.7, 0.9)
_COUNTS = ["public_tested", "public_resistant", "private_tested", "private_resistant"]
_ESTIMATES = ["cases", "public_share", "share_of_cases", *_COUNTS]
_ESTIMATES += ["estimate", "lower", "upper", "variance", "note"]

Row = dict[str, Any]
Parts = list[tuple[float, Sample]]


def tables(survey: SectorSurvey, confidence: float = 0.95) -> Tables:
    given = {"new": survey.new, "retreatment": survey.retreatment}
    groups = {name: group for name, group in given.items() if group}
    planned: list[Row] = []
    curves: list[Row] = []
    for name, group in groups.items():
        if group.public.tested + group.private.tested:
            planned += _designs(name, group, survey.wanted_width, confidence)
            curves += _curves(name, group)
    estimates = pd.DataFrame(_estimates(groups, survey, confidence), columns=_ESTIMATES)
    found = {
        "survey_estimates": estimates.astype(
            dict.fromkeys(_ESTIMATES[1:-1], float) | dict.fromkeys(_COUNTS, "Int64")
        ),
        "survey_designs": pd.DataFrame(planned),
        "survey_curves": pd.DataFrame(curves),
    }
    return {name: table for name, table in found.items() if len(table)}


def document(found: Tables) -> dict[str, Any]:
    """What `tbprev survey --json` prints."""
    figures = ["cases", "estimate", "lower", "upper", "variance", "note"]
    result = found["survey_estimates"][figures].set_index("cases").to_dict("index")
    for row in found.get("survey_designs", pd.DataFrame()).to_dict("records"):
        result[row.pop("cases")].setdefault("designs", {})[row.pop("design")] = row
    return result


def _estimates(
    groups: dict[str, SurveyGroup], survey: SectorSurvey, confidence: float
) -> Iterator[Row]:
    share = survey.retreatment_share
    shares = {} if share is None else {"new": 1 - share, "retreatment": share}
    combined: Parts = []
    for name, group in groups.items():
        parts = [(group.public_share, group.public), (1 - group.public_share, group.private)]
        counts = [count for _, sample in parts for count in (sample.tested, sample.resistant)]
        yield (
            {"cases": name, "public_share": group.public_share, "share_of_cases": shares.get(name)}
            | dict(zip(_COUNTS, counts, strict=True))
            | _estimate(parts, confidence)
        )
        combined += [(shares.get(name, 0) * weight, sample) for weight, sample in parts]
    if shares:
        yield {"cases": "combined", "share_of_cases": 1} | _estimate(combined, confidence)


def _estimate(parts: Parts, confidence: float) -> Row:
    parts = [(weight, sample) for weight, sample in parts if weight]
    if all(sample.resistant is None or not sample.tested for _, sample in parts):
        return {"note": "There are no results yet."}
    figures = [(weight, _found(sample, confidence)) for weight, sample in parts]
    total = weighted_sum(figures, independent=True)
    total = replace(total, upper=min(total.upper, 1.0))
    if math.isnan(total.estimate):
        note = "A sector has no results, so this is a range: from none of it resistant to all."
        return asdict(total) | {"note": note}
    variance = sum(
        weight**2 * part.estimate * (1 - part.estimate) / sample.tested
        for (weight, part), (_, sample) in zip(figures, parts, strict=True)
    )
    return asdict(total) | {"variance": variance, "note": ""}


def _found(sample: Sample, confidence: float) -> Figure:
    if sample.resistant is None or not sample.tested:
        return UNKNOWN_SHARE
    return Figure.binomial(sample.resistant, sample.tested, confidence)


def _prevalence(sample: Sample) -> float | None:
    """Results that are all alike would promise no error at all, so they gain half a case."""
    if sample.resistant is None or not sample.tested:
        return sample.expected
    if sample.resistant in (0, sample.tested):
        return (sample.resistant + 0.5) / (sample.tested + 1)
    return sample.resistant / sample.tested


def _population(group: SurveyGroup) -> tuple[Population, str]:
    public, private = _prevalence(group.public), _prevalence(group.private)
    known = public or private
    assert known
    guessed = (public is None and group.public_share > 0) or (
        private is None and group.public_share < 1
    )
    note = "One sector is taken to be as resistant as the other. Give its `expected` share."
    cases = Population(group.public_share, public or known, private or known)
    return cases, note if guessed else ""


def _designs(name: str, group: SurveyGroup, width: float, confidence: float) -> Iterator[Row]:
    cases, note = _population(group)
    needed = sizes_needed(cases, group.public.tested, width / 2 / float(critical_value(confidence)))
    for design in designs(cases, group.public.tested, group.private.tested):
        public, private = needed[design.design]
        yield {"cases": name, **asdict(design), "rmse": design.rmse} | {
            "wanted_width": width,
            "public_needed": public,
            "private_needed": private,
            "public_prevalence": cases.public,
            "private_prevalence": cases.private,
            "note": note,
        }


def _curves(name: str, group: SurveyGroup) -> Iterator[Row]:
    cases, _ = _population(group)
    highest = min(max(4 * cases.public, 1.5 * cases.private), 1)
    for share in sorted({cases.public_share, *PUBLIC_SHARES}):
        for private in np.linspace(0, highest, 41).tolist():
            varied = Population(share, cases.public, private)
            for design in designs(varied, group.public.tested, group.private.tested):
                yield {
                    "cases": name,
                    "public_share": share,
                    "private_prevalence": private,
                    "true": varied.prevalence,
                    "design": design.design,
                    "bias": design.bias,
                    "variance": design.variance,
                    "rmse": design.rmse,
                }
