"""A random sample of the untested: its size, and the figure that it gives."""

from tbprev.planning.random_sample import ASSURANCE
from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table
from tbprev.report.language import N_, _, localised
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.planning import shared

NAME, TITLE = "random-sample", N_("A random sample of the untested")
HOW = [
    N_(
        "Sample patients as they are diagnosed, at every site: sputum turns negative within "
        "weeks of treatment. Pick them by lot or in strict rotation, never by a clinician's "
        "choice."
    ),
    N_(
        "Mark them with yes in a column named sampled. Or add their totals to the config: "
        "random_sample: {result: {tested: N, resistant: N, in_records: false, period: YEAR}}."
    ),
    N_("Run tbprev again. The headline then uses the sample."),
]
HIDDEN_HERE = N_("This figure is hidden, as it would give back a small count.")


def section(report: Published) -> Section | None:
    parts = [_result(row, report) for row in report.rows("random_sample_result")]
    parts += [_advised(row) for row in report.rows("random_sample")]
    blocks = [block for part in parts for block in part.blocks]
    lead = " ".join(dict.fromkeys(part.lead for part in parts))
    return Section(NAME, _(TITLE), lead, blocks) if parts else None


def _advised(row: Row) -> Section:
    if not is_number(row["sample"]):
        return Section(NAME, _(TITLE), _(HIDDEN_HERE), [Bullets([*map(_, HOW)], _("How"))])
    columns = [
        Column("sample", "Cases to test", "count"),
        Column("untested", "Untested in a year", "count"),
        Column("present_ratio", "Upper limit over lower, now", "number"),
        Column("typical_ratio", "Upper limit over lower, typically after", "number"),
    ]
    note = _(
        "The limits are those of one year's interval, in a year like the latest. Cases "
        "who cannot give a specimen are not counted. Ask for a width with "
        "random_sample.wanted_width."
    )
    if row["promised_width"] < row["present_width"]:
        note += _(
            " The chance is {assurance} that the interval would be no wider than {promised_width}.",
            assurance=localised(f"{ASSURANCE:.0%}"),
            promised_width=shared.points(row["promised_width"]),
        )
    if not row["reachable"]:
        note += _(
            " No sample is sure to give the wanted {wanted_width}.",
            wanted_width=shared.points(row["wanted_width"]),
        )
    blocks: list[Block] = [
        Table(_("Random sample"), _("The size of the sample"), columns, [row], note),
        Bullets([*map(_, HOW)], _("How")),
    ]
    return Section(NAME, _(TITLE), _advice(row), blocks)


def next_step(report: Published) -> str:
    """For the first screen: the sample that would firm up a rough figure."""
    for row in report.rows("random_sample"):
        if is_number(row["sample"]) and report.latest["verdict"] == "range":
            return _advice(row)
    return ""


def _advice(row: Row) -> str:
    months, one_in, tests = row["months"], row["one_in"], words.count(row["sample"])
    advice = (
        _(
            "For the next {months} months, test every newly diagnosed patient who can "
            "give a specimen: about {tests} more tests.",
            months=months,
            tests=tests,
        )
        if one_in == 1
        else _(
            "For the next {months} months, test one in {one_in} of newly diagnosed "
            "patients who would go untested, picked by lot: about {tests} more tests.",
            months=months,
            one_in=one_in,
            tests=tests,
        )
    )
    return advice + (
        _(
            " The year's upper limit would then be about {typical_ratio} times its lower "
            "one, against {present_ratio} now.",
            typical_ratio=localised(f"{row['typical_ratio']:.1f}"),
            present_ratio=localised(f"{row['present_ratio']:.1f}"),
        )
    )


def _figure(row: Row, report: Published) -> str:
    estimate, lower, upper = (words.percent(row[key]) for key in ("estimate", "lower", "upper"))
    return _(
        "By the random sample and the counts alone, {estimate} of all cases are "
        "{label} (likely {lower} to {upper}).",
        estimate=estimate,
        label=report.label,
        lower=lower,
        upper=upper,
    )


def _result(row: Row, report: Published) -> Section:
    if not is_number(row["upper"]):
        return Section(NAME, _(TITLE), _(HIDDEN_HERE))
    columns = [
        Column("sample", "Tested at random", "count"),
        Column("sample_resistant", "Resistant", "count"),
        Column("estimate", "Resistant among all", "share", ("lower", "upper")),
    ]
    note = _("This figure needs no model, but holds only if the sample was drawn by lot.")
    blocks = [
        Table(_("Random sample"), _("What the sample shows"), columns, [row], note),
    ]
    return Section(NAME, _(TITLE), _figure(row, report), blocks)
