"""Surveys, samples and second assays: what they found, and what they do to the headline."""

from collections.abc import Iterator

from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table
from tbprev.report.published import Published, Row, is_number

NAME = "evidence"
WORTH_A_MENTION = 0.85  # of the headline


def section(report: Published) -> Section | None:
    blocks = [*_evidence(report), *_agreement(report), *_own_survey(report)]
    if overruled := [row["message"] for row in report.rows("headline_doubts", kind="overruled")]:
        blocks.append(Bullets(overruled, "Signs that the programme's answers rule out"))
    if not blocks:
        return None
    lead = " ".join([*survey_advice(report), *second_opinions(report)])
    lead = lead or "This is what the register is checked against."
    return Section(NAME, "Surveys, samples and second tests", lead, blocks)


def survey_advice(report: Published) -> Iterator[str]:
    for row in report.rows("headline_evidence", used=False):
        if is_number(row["with"]):
            share, lower, upper = (
                words.percent(row[f"with{end}"]) for end in ("", "_lower", "_upper")
            )
            yield (
                f"The survey “{row['name']}” is not used. With use: true, the latest figure would "
                f"be {share} (likely {lower} to {upper})."
            )


def second_opinions(report: Published) -> Iterator[str]:
    latest = report.latest["estimate"]
    for row in report.rows("assay_agreement")[:1]:
        other = row["headline_if_second"]
        if is_number(other) and is_number(latest) and other < WORTH_A_MENTION * latest:
            yield (
                f"Where {row['second']} checked a resistant result of {row['first']}, it agreed in "
                f"about {words.whole_percent(row['confirmed'])} of cases. If it is the one that is "
                f"right, the figure could be as low as {words.percent(other)}."
            )


def _with_interval(key: str, heading: str) -> Column:
    return Column(key, heading, "share", (f"{key}_lower", f"{key}_upper"))


def _evidence(report: Published) -> Iterator[Block]:
    rows = [
        row | {"group": _whom(row), "use": _use(row)} for row in report.rows("headline_evidence")
    ]
    columns = [
        *(Column("name", "Evidence"), Column("group", "Group"), Column("period", "Period")),
        Column("estimate", "It found", "share", ("lower", "upper")),
        _with_interval("expected", "The register expected"),
        _with_interval("without", "Latest year, register alone"),
        _with_interval("with", "Latest year, with the evidence"),
        *(Column("use", "Use"), Column("note", "Note", "remark")),
    ]
    if rows:
        yield Table("Outside evidence", "Evidence from outside the register", columns, rows)


def _whom(row: Row) -> str:
    return "The untested" if row["kind"] == "sample" else words.group_name(row["group"])


def _use(row: Row) -> str:
    if row["used"]:
        return "Used; in conflict" if row["conflict"] else "Used"
    return "Not used; in conflict" if row["conflict"] else "Not used"


def _agreement(report: Published) -> Iterator[Block]:
    columns = [
        *(Column("first", "First test"), Column("second", "Second test")),
        Column("retested", "Resistant by the first, and retested", "count"),
        Column(
            "confirmed",
            "Resistant by the second too",
            "whole_share",
            ("confirmed_lower", "confirmed_upper"),
        ),
        Column("headline_if_second", "Latest year, if the second is right", "share"),
    ]
    note = (
        "The figures are rounded. Patients are often retested because a result was doubted, so the "
        "last column is the worst case. To allow for each test's errors, set assay_accuracy."
    )
    if rows := report.rows("assay_agreement"):
        yield Table("Assay agreement", "How two tests of one patient agree", columns, rows, note)


def _own_survey(report: Published) -> Iterator[Block]:
    yield from ()
