"""What to do next: a few steps that follow from the verdict and the data, the most urgent first."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from tbprev.report import words
from tbprev.report.published import Published, Row, is_number

MOST_STEPS = 4
WELL_TESTED = 0.8  # WHO's threshold for using routine results as surveillance
FAR_BEHIND = 0.8  # of the share tested overall


@dataclass(frozen=True)
class Step:
    text: str
    section: str = ""
    link: str = ""


def next_steps(report: Published) -> list[Step]:
    steps = list(islice(_steps(report), MOST_STEPS))
    return steps or [Step("Keep testing at this level, and run the report again with new data.")]


def _steps(report: Published) -> Iterator[Step]:
    overall = report.overall
    if alerts := report.rows("alerts"):
        text = f"Follow up {words.plural(len(alerts), 'alert')} from {alerts[0]['period']}."
        yield Step(text, "alerts", "See the alerts")
    if warnings := report.rows("findings", level="warning"):
        text = f"Have the data checked: they raised {words.plural(len(warnings), 'warning')}."
        yield Step(text, "quality", "See data quality")
    if overall["advice"]:
        yield Step(overall["advice"])
    if _share(overall) < WELL_TESTED:
        yield _test_more(report)
    regions = [row for row in report.headlines("region") if not row["few_tested"] or _large(row)]
    behind = [row for row in regions if _share(row) < FAR_BEHIND * min(_share(overall), 1)]
    if behind and is_number(overall["testing_share"]):
        behind.sort(key=lambda row: row["tested"] - row["cases"])
        names = words.listed([row["name"] for row in behind], 3)
        yield Step(f"Find out why testing lags in {names}.", "regions", "See the regions")


def _test_more(report: Published) -> Step:
    """It is today's coverage that matters, not the average over all the years."""
    years = [row for row in report.headlines("year") if is_number(row["testing_share"])]
    latest = years[-1] if years else report.overall
    when = f" in {latest['name']}" if years else ""
    share = words.whole_percent(latest["testing_share"])
    if latest["testing_share"] >= WELL_TESTED:
        return Step(f"Keep up testing: {share} of cases were tested{when}.")
    text = f"Test more cases: {share} were tested{when}, and at 80% no model is needed."
    previous = [row for row in report.headlines("history") if row["name"] == "previous"]
    if previous and _share(previous[0]) < WELL_TESTED:
        text += " Start with the previously treated."
    return Step(text)


def _share(row: Row) -> float:
    """A hidden share is no ground for advice."""
    return row["testing_share"] if is_number(row["testing_share"]) else float("inf")


def _large(row: Row) -> bool:
    return is_number(row["cases"]) and row["cases"] >= 100
