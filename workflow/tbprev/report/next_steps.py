"""What to do next: a few steps that follow from the verdict and the data, the most urgent first."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from tbprev.counts import ALL, MISSING
from tbprev.report import words
from tbprev.report.language import _, ngettext
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections import evidence
from tbprev.report.sections.planning import extra_tests, random_sample
from tbprev.thresholds import DIRECT_SHARE

MOST_STEPS = 4
FAR_BEHIND = 0.9  # of the share tested overall
FEW_CASES = 100


@dataclass(frozen=True)
class Step:
    text: str
    section: str = ""
    link: str = ""


def next_steps(report: Published) -> list[Step]:
    steps = list(islice(_steps(report), MOST_STEPS))
    return steps or [Step(_("Keep up testing, and run the report again with new data."))]


def _steps(report: Published) -> Iterator[Step]:
    latest = report.latest
    if alerts := report.rows("alerts"):
        text = ngettext(
            "Follow up {count} alert from {period}.",
            "Follow up {count} alerts from {period}.",
            len(alerts),
            period=alerts[0]["period"],
        )
        yield Step(text, "alerts", _("See the alerts"))
    if warnings := report.rows("findings", level="warning"):
        text = ngettext(
            "Have the data checked: they raised {count} warning.",
            "Have the data checked: they raised {count} warnings.",
            len(warnings),
        )
        yield Step(text, "quality", _("See data quality"))
    for text in islice(evidence.survey_advice(report), 1):
        yield Step(text, evidence.NAME, _("See the survey"))
    if advice := random_sample.next_step(report):
        yield Step(advice, random_sample.NAME, _("See the sample"))
    elif latest["advice"]:
        yield Step(latest["advice"])
    if plan := extra_tests.next_step(report):
        yield Step(plan, extra_tests.NAME, _("See the plan"))
    if _share(latest) < DIRECT_SHARE:
        yield from _test_more(report, latest)
    if behind := _regions_behind(report, latest):
        text = _("Find out why testing lags in {names}.", names=words.listed(behind, 3))
        yield Step(text, "regions", _("See the regions"))


def _test_more(report: Published, latest: Row) -> Iterator[Step]:
    if not latest["advice"]:
        share, year = words.whole_percent(latest["testing_share"]), latest["period"]
        yield Step(
            _("Test more cases: {share} were tested, and at 80% no model is needed.", share=share)
            if year == ALL
            else _(
                "Test more cases: {share} were tested in {year}, and at 80% no model is needed.",
                share=share,
                year=year,
            )
        )
    for row in report.headlines("history"):
        if row["name"] == "previous" and _share(row) < DIRECT_SHARE:
            share = words.whole_percent(row["testing_share"])
            yield Step(
                _(
                    "Test every previously treated case: {share} of them have a result so far.",
                    share=share,
                )
            )


def _regions_behind(report: Published, latest: Row) -> list[str]:
    """The largest first. In one year only the tenth is known, and all of it must be behind."""
    regions = [row for row in report.headlines("region") if is_number(row["cases"])]
    regions = [row for row in regions if row["name"] != MISSING]
    shares = {row["name"]: _share(row) for row in regions if row["cases"] >= FEW_CASES}
    if len(report.headlines("year")) > 1:
        bands = report.rows("roll_out", year=latest["name"])
        shares = {row["region"]: row["band"] + 0.1 for row in bands if is_number(row["band"])}
    limit = FAR_BEHIND * latest["testing_share"] if is_number(latest["testing_share"]) else 0
    regions.sort(key=lambda row: -row["cases"])
    return [words.place(row["name"]) for row in regions if shares.get(row["name"], 1) < limit]


def _share(row: Row) -> float:
    """A hidden share is no ground for advice."""
    return row["testing_share"] if is_number(row["testing_share"]) else float("inf")
