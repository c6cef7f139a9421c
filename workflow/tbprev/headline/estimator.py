"""The rows `joint` and `headline` of estimates.csv, and the tables behind them."""

from dataclasses import asdict

import pandas as pd

from tbprev import periods
from tbprev.config.headline import Accuracy, HeadlineConfig
from tbprev.counts import Counts, Scope
from tbprev.findings import Estimate, Findings
from tbprev.headline import reasons
from tbprev.headline.accuracy import corrected
from tbprev.headline.answer import Answer
from tbprev.headline.joint.risk import untested_risk
from tbprev.headline.joint.tables import fits_table, sensitivity_curve
from tbprev.headline.reflex_testing import in_two_steps, without_assumptions
from tbprev.headline.verdicts import Assessment

_FIGURES = ["estimate", "lower", "upper"]
_MISSED = ["missed", "missed_lower", "missed_upper"]
_CORRECTED = ["corrected", "corrected_lower", "corrected_upper"]


def best_estimate(counts: Counts, settings: HeadlineConfig | None = None) -> Answer:
    """The headline for all cases."""
    return _answers(Assessment(counts, settings or HeadlineConfig()))[0]


def estimate(counts: Counts, settings: HeadlineConfig | None = None) -> Findings:
    """Methods `joint` and `headline`, the table `headlines`, and the joint model's tables."""
    assessment = Assessment(counts, settings or HeadlineConfig())
    answers = list(zip(assessment.scopes, _answers(assessment), strict=True))
    accuracy = assessment.settings.test_accuracy.get(counts.outcome)
    tables = {"headlines": _headlines(answers, accuracy)}
    if counts.caveat:
        joint = [Estimate("joint", s, status="skipped", note=counts.caveat) for s in counts.scopes]
    else:
        joint = [row for row, _ in assessment.joint[: len(counts.scopes)]]
        tables |= _model_tables(assessment)
    return Findings(joint + [_row(counts, *pair) for pair in answers[: len(counts.scopes)]], tables)


def _answers(assessment: Assessment) -> list[Answer]:
    counts, settings, scopes = assessment.counts, assessment.settings, assessment.scopes
    if counts.steps:
        return in_two_steps(scopes, *(Assessment(step, settings) for step in counts.steps))
    if counts.caveat:
        return [without_assumptions(counts, scope, settings.confidence) for scope in scopes]
    return assessment.answers


def _row(counts: Counts, scope: Scope, answer: Answer) -> Estimate:
    if answer.verdict == "insufficient":
        return Estimate("headline", scope, status="skipped", note=answer.reason)
    note = answer.reason.removeprefix(counts.caveat).strip()  # every row gets the caveat later
    return Estimate("headline", scope, answer.estimate, answer.lower, answer.upper, note=note)


def _headlines(answers: list[tuple[Scope, Answer]], accuracy: Accuracy | None) -> pd.DataFrame:
    rows = [
        {"group": scope.group, "period": scope.period}
        | asdict(answer)
        | {"cases": scope.cases, "tested": scope.tested, "resistant": scope.resistant}
        | dict(zip(_CORRECTED, corrected(answer, accuracy), strict=True))
        for scope, answer in answers
        if not periods.is_part_of_year(scope.period)
    ]
    table = pd.DataFrame(rows).astype(dict.fromkeys(_FIGURES + _CORRECTED, float))
    for name, figure in zip(_MISSED, _FIGURES, strict=True):
        missed = table[figure] * table["cases"] - table["resistant"]
        missed = missed.clip(0, table["cases"] - table["tested"])
        table.insert(table.columns.get_loc("corrected"), name, missed)
    return table


def _model_tables(assessment: Assessment) -> dict[str, pd.DataFrame]:
    model, everyone = assessment.model, assessment.scopes[0]
    if model is None:
        return {}
    checks = [
        (check.name, reasons.CHECKS[check.name][0], check.value, check.limit, check.passed)
        for check in assessment.checks
    ]
    identified = assessment.joint[0][1] is None
    tables = {
        "sensitivity_curve": sensitivity_curve(model, everyone),
        "joint_checks": pd.DataFrame(
            checks, columns=["check", "meaning", "value", "limit", "passed"]
        ),
        "untested_risk": untested_risk(model, assessment.counts, identified),
    }
    if model.testing_varies:
        tables["joint_fits"] = fits_table(model, everyone)
    return tables
