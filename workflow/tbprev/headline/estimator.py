"""The rows `joint` and `headline` of estimates.csv, and the tables behind them."""

from dataclasses import replace

from tbprev import periods
from tbprev.config.base import suggestion
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, LATEST, Counts, Group, Scope
from tbprev.errors import InputError
from tbprev.findings import Estimate, Findings
from tbprev.headline import model_tables, tables
from tbprev.headline.answer import Answer
from tbprev.headline.assessment import assess
from tbprev.headline.evidence_tables import evidence_tables


def best_estimate(
    counts: Counts, settings: HeadlineConfig | None = None, period: str = ALL, group: str = ALL
) -> Answer:
    """The headline of one group in one period."""
    scope = _chosen(counts, str(period), str(group))
    latest = counts.select(scope.of, counts.latest_year)
    scopes = [scope, latest] if scope.period == ALL and latest.cases else [scope]
    assessment = assess(counts, settings or HeadlineConfig())
    answer, *others = assessment.answers(scopes)
    if scope.of == Group() and assessment.sufficient and assessment.trend:
        answer, *others = (replace(a, trend=assessment.trend.sentence) for a in (answer, *others))
    return replace(answer, latest=others[0]) if others else answer


def estimate(counts: Counts, settings: HeadlineConfig | None = None) -> Findings:
    """Methods `joint` and `headline`, the tables of headlines, and the model's own tables."""
    assessment = assess(counts, settings or HeadlineConfig())
    answers = list(zip(counts.scopes, assessment.answers(counts.scopes), strict=True))
    found = tables.headline_tables(assessment) | evidence_tables(assessment)
    if assessment.has_model:
        found |= model_tables.model_tables(assessment)
    rows = [make(counts, *pair) for make in (_joint_row, _headline_row) for pair in answers]
    return Findings(rows, found)


def _chosen(counts: Counts, period: str, group: str) -> Scope:
    groups = [one.label for one in counts.groups]
    if group not in groups:
        raise InputError(f"There is no group `{group}`. {suggestion(group, groups)}")
    spans = list(dict.fromkeys(scope.period for scope in counts.scopes))
    if period not in (*spans, LATEST):
        years = [span for span in spans if not periods.is_part_of_year(span)]
        raise InputError(f"No case is of `{period}`. Choose from: {', '.join([LATEST, *years])}.")
    scope = counts.select(Group.parse(group), counts.latest_year if period == LATEST else period)
    if not scope.cases:
        raise InputError(f"`{group}` has no case in {scope.period}. Choose another period.")
    return scope


def _joint_row(counts: Counts, scope: Scope, answer: Answer) -> Estimate:
    if counts.caveat or answer.verdict == "insufficient":
        return Estimate("joint", scope, status="skipped", note=counts.caveat or answer.reason)
    row = Estimate("joint", scope, answer.central, answer.lower, answer.upper)
    return (
        replace(row, status="unreliable", note=answer.reason) if answer.verdict == "range" else row
    )


def _headline_row(counts: Counts, scope: Scope, answer: Answer) -> Estimate:
    if answer.verdict == "insufficient":
        return Estimate("headline", scope, status="skipped", note=answer.reason)
    note = answer.reason.removeprefix(counts.caveat).strip()  # every row gets the caveat later
    return Estimate("headline", scope, answer.estimate, answer.lower, answer.upper, note=note)
