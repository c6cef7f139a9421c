"""The report's heading, and its sections in order."""

from collections.abc import Callable
from dataclasses import dataclass

from tbprev.config.report import ReportConfig
from tbprev.report import words
from tbprev.report.blocks import Section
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
    "Findings": [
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
    "Planning": [
        extra_tests.section,
        random_sample.section,
        sector_weighted.section,
        sectors.section,
        survey.section,
        impact.section,
    ],
    "Behind the figure": [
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
    """`synthetic` is blank for real data. `hiding` says what was done about small counts."""

    title: str
    dates: str
    synthetic: str
    hiding: str
    safe: bool


def parts(report: Published) -> dict[str, list[Section]]:
    """A section with nothing to say returns None, and a part with no section is left out."""
    made = {name: [make(report) for make in makers] for name, makers in PARTS.items()}
    return {name: list(filter(None, found)) for name, found in made.items() if any(found)}


def sections(report: Published) -> list[Section]:
    return [section for part in parts(report).values() for section in part]


def heading(report: Published, settings: ReportConfig) -> Heading:
    names = [row["name"] for row in report.periods]
    span = " to ".join(dict.fromkeys(names[:1] + names[-1:]))
    made = words.day(report.provenance["made"])
    synthetic = "No real patient or place is in this report, so the true values can be shown."
    safe = report.hide_below > 1
    hiding = (
        f"Counts of {words.small_counts(report.hide_below)} are hidden to protect patients, with "
        "whatever would give them back. So “hidden” can be any number; it is never shown as 0."
    )
    if report.revisions_hidden:
        hiding += (
            " A number of resistant cases is also hidden where it differs by only a few from an "
            "earlier report. If none was passed on, set earlier_reports_shared to false."
        )
    return Heading(
        title=settings.title or "Drug resistance among all TB cases",
        dates=f"Cases of {span} · report made {made}" if span else f"Report made {made}",
        synthetic=synthetic if report.synthetic else "",
        hiding=hiding if safe else "Small counts are not hidden, and could identify patients.",
        safe=safe,
    )
