"""Surveys, samples and second assays: what they found, and what they do to the headline."""

from collections.abc import Iterator

from tbprev.counts import ALL
from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Code, Column, Section, Table, Text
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
    lead = lead or "These results come from outside routine testing."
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
    rows = report.rows("survey_design")
    columns = [
        Column("name", "Group"),
        Column("estimate", "Resistant", "share", ("lower", "upper")),
        Column("design_effect", "Design effect", "number"),
        *(Column("clusters", "Clusters", "count"), Column("strata", "Strata", "count")),
    ]
    if rows:
        named = [row | {"name": words.group_name(row["group"])} for row in rows]
        note = "Quote these figures for the survey: unlike the headline, they allow for its design."
        yield Table("Survey design", "The survey's design-based estimates", columns, named, note)
    # The figure for all cases would count the histories' patients again.
    rows = [row for row in rows if is_number(row["upper"])]
    if lines := [
        _as_setting(row, report) for row in [r for r in rows if r["group"] != ALL] or rows
    ]:
        yield Text("To use this survey with a routine register, paste these lines into its config.")
        yield Code("\n".join(["surveys:", *lines]))


def _as_setting(row: Row, report: Published) -> str:
    period = "YEAR" if row["period"] == ALL else row["period"]
    figures = ", ".join(f"{key}: {row[key]:.4f}" for key in ("estimate", "lower", "upper"))
    return (
        f"  - {{name: Survey, outcome: {report.outcome}, period: {period}, group: {row['group']}, "
        f"{figures}, use: true}}"
    )
