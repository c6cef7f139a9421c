"""The share resistant with each sector counted by its true share of cases."""

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.published import Published, is_number
from tbprev.report.sections.planning import shared

NAME, TITLE = "sector-weighted", "Counting the private sector"
SECTORS = {"both": "Both, weighted", "public": "Public", "private": "Private"}


def section(report: Published) -> Section | None:
    if not (rows := report.rows("sector_weighted")):
        return None
    overall = rows[0]
    if not is_number(overall["upper"]):
        hidden = "The weighted figure is hidden, as it would give back a small count."
        return Section(
            NAME, TITLE, hidden if is_number(overall["public_share"]) else overall["note"]
        )
    shown = [
        row | {"name": words.group_name(row["group"]), "sector": SECTORS[row["sector"]]}
        for row in rows
    ]
    columns = [
        Column("name", "Cases"),
        Column("sector", "Sector"),
        Column("share_of_cases", "True share of cases", "share"),
        Column("estimate", "Resistant among all", "share", ("lower", "upper")),
        Column("note", "Note", "remark"),
    ]
    note = (
        "Each sector is estimated apart, as the headline is. The private patients on record are "
        "assumed to be like those who are not, and the public share to be exact."
    )
    blocks: list[Block] = [Table("Sector-weighted", "By history and sector", columns, shown, note)]
    lead = (
        f"If the public sector treats {words.whole_percent(overall['public_share'])} of all cases, "
        f"{words.answer(overall)} are {report.label}. The headline, which counts only the cases "
        f"on record, is {words.answer(report.overall)}."
    )
    return shared.labelled(Section(NAME, TITLE, lead, blocks), report)
