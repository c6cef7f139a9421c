"""A random sample of the untested: its size, and the figure that it gives."""

from tbprev.planning.random_sample import ASSURANCE
from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table, Text
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.planning import shared

NAME, TITLE = "random-sample", "A random sample of the untested"
SHIFT = 0.05  # in the share tested, between the latest year and all years
HOW = [
    "Draw the sample by lot from the cases with no result, never by a clinician's choice. Draw "
    "spares: those who give no result are assumed to be like those who do.",
    "Add the results to the config: random_sample: {result: {tested: N, resistant: N, "
    "in_records: false}}. Put true if the extracts hold these results too.",
    "Run tbprev again. This section and the first screen then give the narrower figure.",
]
HIDDEN_HERE = "This figure is hidden, as it would give back a small count."


def section(report: Published) -> Section | None:
    if results := report.rows("random_sample_result"):
        return _result(results[0], report)
    if not (rows := report.rows("random_sample")):
        return None
    row = rows[0]
    if not is_number(row["sample"]):
        return Section(NAME, TITLE, HIDDEN_HERE, [Bullets(HOW, "How")])
    columns = [
        Column("sample", "Cases to test", "count"),
        Column("untested", "Untested", "count"),
        Column("present_width", "Width now", "share"),
        Column("wanted_width", "Width wanted", "share"),
        Column("promised_width", "Width after, at most", "share"),
    ]
    note = (
        f"Widths run from end to end. The sample gives this width at least {ASSURANCE:.0%} of the "
        f"time if up to {words.percent(row['highest_risk'])} of the untested are resistant, which "
        "is the most that the headline allows. Set another with random_sample.wanted_width."
    )
    blocks: list[Block] = [
        Table("Random sample", "The size of the sample", columns, rows, note),
        Bullets(HOW, "How"),
        *_shift(report),
    ]
    return Section(
        NAME, TITLE, f"{_size(row)} A random sample needs no model of who is tested.", blocks
    )


def next_step(report: Published) -> str:
    """For the first screen: what a sample found, or a range's advice with the sample's size."""
    overall = report.overall
    for row in report.rows("random_sample_result"):
        if is_number(row["upper"]):
            return f"Quote the random sample's figure: {_figure(row, report)}."
    for row in report.rows("random_sample"):
        if is_number(row["sample"]) and overall["verdict"] == "range":
            return f"{overall['advice']} {_size(row)}"
    return ""


def _size(row: Row) -> str:
    width, untested = shared.points(row["promised_width"]), words.count(row["untested"])
    now = shared.points(row["present_width"]).split()[0]
    if row["reachable"]:
        return (
            f"Testing {words.count(row['sample'])} of these {untested} untested cases at random "
            f"would give an interval at most {width} wide, against {now} now."
        )
    if row["promised_width"] < row["present_width"]:
        return (
            f"No sample is sure to give the wanted width. Testing all {untested} untested cases "
            f"would give an interval at most {width} wide, against {now} now."
        )
    return (
        f"Cases are so few that even testing all {untested} untested ones may not narrow the "
        "interval: more years of records would."
    )


def _figure(row: Row, report: Published) -> str:
    estimate, lower, upper = (words.percent(row[key]) for key in ("estimate", "lower", "upper"))
    return f"{estimate} of all cases are {report.label} (likely {lower} to {upper})"


def _result(row: Row, report: Published) -> Section:
    if not is_number(row["upper"]):
        return Section(NAME, TITLE, HIDDEN_HERE)
    columns = [
        Column("sample", "Tested at random", "count"),
        Column("sample_resistant", "Resistant", "count"),
        Column("estimate", "Resistant among all", "share", ("lower", "upper")),
    ]
    note = "It holds only if the sample was drawn by lot. The headline does not use it."
    blocks = [
        Table("Random sample", "What the sample shows", columns, [row], note),
        *_shift(report),
    ]
    return Section(NAME, TITLE, f"By the random sample, {_figure(row, report)}.", blocks)


def _shift(report: Published) -> list[Block]:
    """When testing changes, so do the untested."""
    shares = [row["testing_share"] for row in [report.overall, *report.headlines("year")[-1:]]]
    if not all(map(is_number, shares)) or abs(shares[0] - shares[-1]) < SHIFT:
        return []
    return [
        Text(
            "The share tested has changed over these years, so today's untested cases do not "
            "stand for earlier ones. Draw from stored specimens of all the years, or sample new "
            "patients and limit the run to the sample's dates with the cohort setting."
        )
    ]
