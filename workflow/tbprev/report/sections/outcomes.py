"""The other outcomes: each for all cases, and by year, treatment history and region."""

from tbprev.counts import ALL
from tbprev.report import columns, words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table
from tbprev.report.published import Published, Row, is_number

BRANCHES = {"year": "Year", "history": "History", "region": "Region"}


def section(report: Published) -> Section | None:
    if len(report.labels) < 2:
        return None
    totals = [
        report.headlines(ALL, name)[0] | {"name": words.capital(label)}
        for name, label in report.labels.items()
    ]
    parts = [_breakdown(report, row, number) for number, row in enumerate(totals[1:], start=2)]
    note = "Pre-XDR and XDR are shares of rifampicin-resistant cases."
    note = note if {"pre_xdr", "xdr"} & set(report.labels) else ""
    shown = [Column("name", "Outcome"), *columns.headline(report)]
    blocks: list[Block] = [
        Table("Outcomes", "Each kind, over all years", shown, columns.headline_rows(totals), note),
        Bullets([f"{r['name']}: {r['caveat']}" for r in totals[1:] if r["caveat"]], tone="warning"),
        *parts,
    ]
    lead = "Each kind of resistance has its own estimate, from the cases tested for its drugs."
    if not all(part.rows for part in parts):
        lead += (
            " A kind is not broken down if too few were tested for it, or if its count is hidden "
            "for being small or within a few cases of another."
        )
    return Section("outcomes", "Other kinds of resistance", lead, blocks)


def _breakdown(report: Published, total: Row, number: int) -> Table:
    rows = []
    for by, heading in BRANCHES.items():
        branch = report.headlines(by, total["outcome"])
        if len(branch) > 1 and any(is_number(row["upper"]) for row in branch):
            rows += [row | {"by": heading, "name": _name(row)} for row in branch]
    shown = [Column("name", "Group"), Column("by", "By"), *columns.headline(report)[:-1]]
    title = f"{total['name']}: by year, treatment history and region"
    # Excel allows a sheet's name 31 characters.
    sheet = f"Outcome {number}, {total['outcome']}"[:31]
    return Table(sheet, title, shown, columns.headline_rows(rows), place="folded")


def _name(row: Row) -> str:
    return words.group_name(row["group"]) if row["by"] == "history" else row["name"]
