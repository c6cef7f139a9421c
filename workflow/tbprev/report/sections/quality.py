"""Data quality: warnings, where each row went, what is missing and what was inferred."""

from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Column, Fold, Section, Table
from tbprev.report.published import Published, is_number

FATES = {
    "read": "Read",
    "case": "Counted",
    "merged": "Merged",
    "excluded": "Excluded",
    "rejected": "Rejected",
}
ROWS = Column("rows", "Rows", "count")


def section(report: Published) -> Section:
    warnings, notes = (
        [row["message"] for row in report.rows("findings", level=level)]
        for level in ("warning", "note")
    )
    blocks: list[Block] = [
        Bullets(warnings, "Warnings", "warning"),
        _flow(report),
        _missingness(report),
        _linkage(report),
        _unmapped(report),
        Table(
            "Warnings",
            "Warnings, and what was inferred",
            [Column("level", "Level"), Column("message", "Message", "prose")],
            report.rows("findings"),
            place="workbook",
        ),
    ]
    if notes:
        blocks.append(Fold("What was inferred in reading the files", [Bullets(notes)]))
    return Section("quality", "Data quality", _lead(report, len(warnings)), blocks)


def _lead(report: Published, warnings: int) -> str:
    read, cases = report.rows("flow", fate="read")[0]["rows"], report.overall["cases"]
    lead = ""
    if is_number(cases):
        source = words.plural(read, "row") if is_number(read) else "The files"
        lead = f"{source} gave {words.plural(cases, 'case')}. "
    raised = words.plural(warnings, "warning") if warnings else "no warning"
    return f"{lead}The checks raised {raised}."


def _flow(report: Published) -> Table:
    rows = [row | {"fate": FATES[row["fate"]]} for row in report.rows("flow")]
    shown = [Column("fate", "Step"), Column("reason", "Why"), ROWS]
    return Table("Rows", "From rows to cases", shown, rows)


def _missingness(report: Published) -> Table:
    rows = [
        row | {"factor": words.capital(words.factor_name(row["factor"]))}
        for row in report.rows("missingness")
        if row["missing_share"] != 0
    ]
    shown = [Column("factor", "Field"), Column("missing_share", "Missing, at most", "whole_share")]
    note = "Shares of cases, rounded up. The other fields are complete."
    return Table("Missing values", "Missing values", shown, rows, note, "folded")


def _linkage(report: Published) -> Table:
    rows = [row | {"status": words.capital(row["status"])} for row in report.rows("linkage")]
    shown = [Column("status", "Episodes"), Column("cases", "Number", "count")]
    return Table("Linkage", "The register against the laboratory's file", shown, rows)


def _unmapped(report: Published) -> Table:
    return Table(
        "Unmapped values",
        "Values that were not understood",
        [Column("column", "Column"), ROWS],
        report.rows("unmapped"),
        "They were read as missing. They are not printed, since one could be a patient's name; "
        "tbprev check lists them, each with its mend.",
        "folded",
    )
