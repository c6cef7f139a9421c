"""A random sample of the untested: its size, and the figure that it gives."""

from tbprev.planning.random_sample import ASSURANCE
from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.planning import shared

NAME, TITLE = "random-sample", "A random sample of the untested"
HOW = [
    "Sample patients as they are diagnosed, at every site: sputum turns negative within weeks "
    "of treatment. Pick them by lot or in strict rotation, never by a clinician's choice.",
    "Mark them with yes in a column named sampled. Or add their totals to the config: "
    "random_sample: {result: {tested: N, resistant: N, in_records: false, period: YEAR}}.",
    "Run tbprev again. The headline then uses the sample.",
]
HIDDEN_HERE = "This figure is hidden, as it would give back a small count."


def section(report: Published) -> Section | None:
    parts = [_result(row, report) for row in report.rows("random_sample_result")]
    parts += [_advised(row) for row in report.rows("random_sample")]
    blocks = [block for part in parts for block in part.blocks]
    lead = " ".join(dict.fromkeys(part.lead for part in parts))
    return Section(NAME, TITLE, lead, blocks) if parts else None


def _advised(row: Row) -> Section:
    if not is_number(row["sample"]):
        return Section(NAME, TITLE, HIDDEN_HERE, [Bullets(HOW, "How")])
    columns = [
        Column("sample", "Cases to test", "count"),
        Column("untested", "Untested in a year", "count"),
        Column("present_ratio", "Upper limit over lower, now", "number"),
        Column("typical_ratio", "Upper limit over lower, typically after", "number"),
    ]
    note = (
        "The limits are those of one year's interval, in a year like the latest. Cases who cannot "
        "give a specimen are not counted. Ask for a width with random_sample.wanted_width."
    )
    if row["promised_width"] < row["present_width"]:
        note += (
            f" The chance is {ASSURANCE:.0%} that the interval would be no wider than "
            f"{shared.points(row['promised_width'])}."
        )
    if not row["reachable"]:
        note += f" No sample is sure to give the wanted {shared.points(row['wanted_width'])}."
    blocks: list[Block] = [
        Table("Random sample", "The size of the sample", columns, [row], note),
        Bullets(HOW, "How"),
    ]
    return Section(NAME, TITLE, _advice(row), blocks)


def next_step(report: Published) -> str:
    """For the first screen: the sample that would firm up a rough figure."""
    for row in report.rows("random_sample"):
        if is_number(row["sample"]) and report.latest["verdict"] == "range":
            return _advice(row)
    return ""


def _advice(row: Row) -> str:
    whom = (
        f"one in {row['one_in']} of newly diagnosed patients who would go untested, picked by lot"
    )
    if row["one_in"] == 1:
        whom = "every newly diagnosed patient who can give a specimen"
    return (
        f"For the next {row['months']} months, test {whom}: about {words.count(row['sample'])} "
        f"more tests. The year's upper limit would then be about {row['typical_ratio']:.1f} times "
        f"its lower one, against {row['present_ratio']:.1f} now."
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
    note = "This figure needs no model, but holds only if the sample was drawn by lot."
    blocks = [
        Table("Random sample", "What the sample shows", columns, [row], note),
    ]
    return Section(
        NAME, TITLE, f"By the random sample and the counts alone, {_figure(row, report)}.", blocks
    )
