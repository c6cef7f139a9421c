"""The report's heading, and its sections in order."""

from collections.abc import Callable
from dataclasses import dataclass

from tbprev.config.report import ReportConfig
from tbprev.report import language, words
from tbprev.report.blocks import Section
from tbprev.report.language import N_, _
from tbprev.report.published import Published
from tbprev.report.sections import (
    alerts,
    areas,
    cascade,
    changes,
    estimates,
    evidence,
    methods,
    methods_paragraph,
    outcomes,
    over_time,
    predictors,
    provenance,
    quality,
    regions,
    selection,
    sensitivity,
    strata,
)
from tbprev.report.sections.planning import (
    extra_tests,
    impact,
    random_sample,
    sector_weighted,
    sectors,
    survey,
)

PARTS: dict[str, list[Callable[[Published], Section | None]]] = {
    N_("Findings"): [
        estimates.section,
        evidence.section,
        outcomes.section,
        changes.section,
        alerts.section,
        quality.section,
        cascade.section,
        over_time.section,
        regions.section,
        areas.section,
    ],
    N_("Planning"): [
        extra_tests.section,
        random_sample.section,
        sector_weighted.section,
        sectors.section,
        survey.section,
        impact.section,
    ],
    N_("Behind the figure"): [
        predictors.section,
        strata.section,
        selection.section,
        sensitivity.section,
        methods.section,
        methods_paragraph.section,
        provenance.section,
    ],
}


@dataclass(frozen=True)
class Heading:
    """`synthetic` is blank for real data, and `translation` for English.

    `hiding` says what was done about small counts.
    """

    title: str
    dates: str
    synthetic: str
    hiding: str
    safe: bool
    translation: str


def parts(report: Published) -> dict[str, list[Section]]:
    """A section with nothing to say returns None, and a part with no section is left out."""
    made = {name: [make(report) for make in makers] for name, makers in PARTS.items()}
    return {_(name): list(filter(None, found)) for name, found in made.items() if any(found)}


def sections(report: Published) -> list[Section]:
    return [section for part in parts(report).values() for section in part]


def heading(report: Published, settings: ReportConfig) -> Heading:
    names = [row["name"] for row in report.periods]
    span = words.span(dict.fromkeys(names[:1] + names[-1:]))
    made = words.day(report.provenance["made"])
    synthetic = _("No real patient or place is in this report, so the true values can be shown.")
    safe = report.hide_below > 1
    hiding = _(
        "Counts of {range} are hidden to protect patients, with whatever would give "
        "them back. So “hidden” can be any number; it is never shown as 0.",
        range=words.small_counts(report.hide_below),
    )
    if report.revisions_hidden:
        hiding += _(
            " A number of resistant cases is also hidden where it differs by only a few from "
            "an earlier report. If none was passed on, set earlier_reports_shared to false."
        )
    translation = _(
        "This translation was made by a language model, and has not yet been reviewed by "
        "a native speaker."
    )
    return Heading(
        title=settings.title or _("Drug resistance among all TB cases"),
        dates=_("Cases of {span} · report made {made}", span=span, made=made)
        if span
        else _("Report made {made}", made=made),
        synthetic=synthetic if report.synthetic else "",
        hiding=hiding if safe else _("Small counts are not hidden, and could identify patients."),
        safe=safe,
        translation="" if language.current() == language.ENGLISH else translation,
    )
