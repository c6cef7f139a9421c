"""Data quality: warnings, where each row went, what is missing and what was inferred."""

from tbprev.report import upstream, words
from tbprev.report.blocks import Block, Bullets, Column, Fold, Section, Table
from tbprev.report.language import N_, _, ngettext
from tbprev.report.published import Published, is_number

FATES = {
    "read": N_("Read"),
    "case": N_("Counted"),
    "merged": N_("Merged"),
    "excluded": N_("Excluded"),
    "rejected": N_("Rejected"),
}
ROWS = Column("rows", "Rows", "count")


def section(report: Published) -> Section:
    warnings, notes = (
        [row["message"] for row in report.rows("findings", level=level)]
        for level in ("warning", "note")
    )
    blocks: list[Block] = [
        Bullets(warnings, _("Warnings"), "warning"),
        _flow(report),
        _missingness(report),
        _linkage(report),
        _unmapped(report),
        Table(
            _("Warnings"),
            _("Warnings, and what was inferred"),
            [Column("level", "Level"), Column("message", "Message", "prose")],
            [row | {"level": _(row["level"])} for row in report.rows("findings")],
            place="workbook",
        ),
    ]
    if notes:
        blocks.append(Fold(_("What was inferred in reading the files"), [Bullets(notes)]))
    return Section("quality", _("Data quality"), _lead(report, len(warnings)), blocks)


def _lead(report: Published, warnings: int) -> str:
    read, cases = report.rows("flow", fate="read")[0]["rows"], report.overall["cases"]
    raised = _("The checks raised no warning.")
    if warnings:
        raised = ngettext(
            "The checks raised {count} warning.", "The checks raised {count} warnings.", warnings
        )
    if not is_number(cases):
        return raised
    cases = ngettext("{count} case", "{count} cases", cases)
    gave = _("The files gave {cases}.", cases=cases)
    if is_number(read):
        gave = ngettext(
            "{count} row gave {cases}.", "{count} rows gave {cases}.", read, cases=cases
        )
    return f"{gave} {raised}"


def _flow(report: Published) -> Table:
    rows = [
        row | {"fate": _(FATES[row["fate"]]), "reason": upstream.phrase(row["reason"])}
        for row in report.rows("flow")
    ]
    shown = [Column("fate", "Step"), Column("reason", "Why"), ROWS]
    return Table(_("Rows"), _("From rows to cases"), shown, rows)


def _missingness(report: Published) -> Table:
    rows = [
        row | {"factor": words.capital(words.factor_name(row["factor"]))}
        for row in report.rows("missingness")
        if row["missing_share"] != 0
    ]
    shown = [Column("factor", "Field"), Column("missing_share", "Missing, at most", "whole_share")]
    note = _("Shares of cases, rounded up. The other fields are complete.")
    return Table(_("Missing values"), _("Missing values"), shown, rows, note, "folded")


def _linkage(report: Published) -> Table:
    rows = [row | {"status": words.capital(_(row["status"]))} for row in report.rows("linkage")]
    shown = [Column("status", "Episodes"), Column("cases", "Number", "count")]
    return Table(_("Linkage"), _("The register against the laboratory's file"), shown, rows)


def _unmapped(report: Published) -> Table:
    return Table(
        _("Unmapped values"),
        _("Values that were not understood"),
        [Column("column", "Column"), ROWS],
        report.rows("unmapped"),
        _(
            "They were read as missing. They are not printed, since one could be a patient's "
            "name; tbprev check lists them, each with its mend."
        ),
        "folded",
    )
