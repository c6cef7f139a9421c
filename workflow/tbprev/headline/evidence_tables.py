"""What the headline made of the doubts about the records, and of each survey and sample."""

from typing import Any

import numpy as np
import pandas as pd

from tbprev.config.evidence import OutsideSurvey
from tbprev.counts import Group
from tbprev.errors import InputError
from tbprev.headline.assays import agreement_table
from tbprev.headline.assessment import Assessment
from tbprev.headline.doubts import assumptions
from tbprev.headline.evidence import Evidence, of_survey
from tbprev.headline.scope_draws import ScopeDraws
from tbprev.stats.intervals import binomial_interval, median_and_ends
from tbprev.storage import Tables

_ENDS = ("", "_lower", "_upper")
_FIGURES = ["estimate", "lower", "upper"]
_FIGURES += [f"{name}{end}" for name in ("expected", "without", "with") for end in _ENDS]
_COLUMNS = ["name", "kind", "group", "period", "used", "conflict", "tested", "resistant"]
_COLUMNS += [*_FIGURES, "note"]
NO_MODEL = "It cannot be used, as this outcome's headline has no model of its own."
NO_INTERVAL = "It cannot be used without its interval."
CARRIED = "The records have no case of its period, so it counts for less."
UNDATED = "The records have no dates, so it is taken to be of their time."


def evidence_tables(assessment: Assessment) -> Tables:
    counts, tables = assessment.counts, {"headline_doubts": _doubts(assessment)}
    if rows := _evidence_rows(assessment):
        types = dict.fromkeys([*_FIGURES, "tested", "resistant"], float)
        tables["headline_evidence"] = pd.DataFrame(rows, columns=_COLUMNS).astype(types)
    if assessment.sufficient and counts.agreement is not None and counts.assays is not None:
        # Once the headline allows for each assay's errors, it must not be lowered for them again.
        latest = np.nan if assessment.assays.differ else _latest(assessment)[0]
        tables["assay_agreement"] = agreement_table(counts, latest, assessment.settings.confidence)
    return tables


def _doubts(assessment: Assessment) -> pd.DataFrame:
    rows = [("warning", message) for message in assessment.warnings]
    if assessment.sufficient:
        rows += [("assumption", message) for message in assumptions(assessment.doubts)]
        overruled = [d for d in assessment.doubts if d.state == "said_absent" and d.message]
        rows += [("overruled", doubt.message) for doubt in overruled]
    return pd.DataFrame(rows, columns=["kind", "message"], dtype="str")


def _evidence_rows(assessment: Assessment) -> list[dict[str, Any]]:
    """`without` and `with` are the latest year's headline: with no evidence, and with this too."""
    surveys = [s for s in assessment.settings.surveys if s.outcome == assessment.counts.outcome]
    rows = [_survey_row(survey, assessment) for survey in surveys]
    for one in assessment.evidence if assessment.has_model else []:
        if one.kind != "survey":
            lower, upper = binomial_interval(one.resistant, one.tested, 0.95)
            found = {"estimate": one.resistant / one.tested, "lower": lower, "upper": upper}
            tallies = {"tested": one.tested, "resistant": one.resistant, "used": True}
            rows.append(_effect(one, assessment) | found | tallies)
    return rows


def _survey_row(survey: OutsideSurvey, assessment: Assessment) -> dict[str, Any]:
    row = survey.model_dump() | {"kind": "survey", "used": False, "conflict": False}
    if not assessment.has_model or not survey.has_interval:
        return row | {"note": NO_INTERVAL if assessment.has_model else NO_MODEL}
    try:
        of_survey(survey, assessment.counts)
    except InputError as error:
        if survey.use:
            raise
        return row | {"note": error.problems[0].replace("`", "")}
    used = [other for other in assessment.settings.surveys if other.use and other is not survey]
    if not survey.use:
        assessment = assessment.given(surveys=[survey.model_copy(update={"use": True}), *used])
    key = ("survey", survey.name, survey.period, survey.group)
    own = next(e for e in assessment.evidence if (e.kind, e.name, e.period, e.scope.group) == key)
    return row | _effect(own, assessment) | {"used": survey.use}


def _effect(evidence: Evidence, assessment: Assessment) -> dict[str, Any]:
    counts, update = assessment.counts, assessment.update
    latest = counts.select(Group(), counts.latest_year)
    before = assessment.posterior.with_draws(update.before.log_odds, update.before.candidate)
    figures = {
        "expected": _summary(evidence.predicted(update.before, counts), assessment),
        "without": _summary(ScopeDraws(before, counts, [latest]).shares()[0], assessment),
        "with": _latest(assessment),
    }
    undated = not counts.years and evidence.kind == "survey"
    return {
        "name": evidence.name,
        "kind": evidence.kind,
        "group": evidence.scope.group,
        "period": evidence.period,
        "conflict": evidence in update.conflicts,
        "note": CARRIED if evidence.years_after else UNDATED if undated else "",
    } | {
        f"{name}{end}": value
        for name, values in figures.items()
        for end, value in zip(_ENDS, values, strict=True)
    }


def _latest(assessment: Assessment) -> np.ndarray:
    counts = assessment.counts
    return _summary(assessment.shares([counts.select(Group(), counts.latest_year)])[0], assessment)


def _summary(draws: np.ndarray, assessment: Assessment) -> np.ndarray:
    return np.quantile(draws, median_and_ends(assessment.settings.confidence))
