"""The share resistant with each sector counted by its true share of cases."""

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.language import N_, _
from tbprev.report.published import Published, is_number
from tbprev.report.sections.planning import shared

NAME, TITLE = "sector-weighted", N_("Counting the private sector")
SECTORS = {"both": N_("Both, weighted"), "public": N_("Public"), "private": N_("Private")}


def section(report: Published) -> Section | None:
    if not (rows := report.rows("sector_weighted")):
        return None
    overall = rows[0]
    if not is_number(overall["upper"]):
        hidden = _("The weighted figure is hidden, as it would give back a small count.")
        return Section(
            NAME, _(TITLE), hidden if is_number(overall["public_share"]) else overall["note"]
        )
    shown = [
        row | {"name": words.group_name(row["group"]), "sector": _(SECTORS[row["sector"]])}
        for row in rows
    ]
    columns = [
        Column("name", "Cases"),
        Column("sector", "Sector"),
        Column("share_of_cases", "True share of cases", "share"),
        Column("estimate", "Resistant among all", "share", ("lower", "upper")),
        Column("note", "Note", "remark"),
    ]
    note = _(
        "Each sector is estimated apart, as the headline is. The private patients on "
        "record are assumed to be like those who are not, and the public share to be "
        "exact."
    )
    blocks: list[Block] = [
        Table(_("Sector-weighted"), _("By history and sector"), columns, shown, note)
    ]
    weighted, headline = words.answer(overall), words.answer(report.overall)
    lead = _(
        "If the public sector treats {public_share} of all cases, {weighted} are "
        "{label}. The headline, which counts only the cases on record, is {headline}.",
        public_share=words.whole_percent(overall["public_share"]),
        weighted=weighted,
        label=report.label,
        headline=headline,
    )
    return shared.labelled(Section(NAME, _(TITLE), lead, blocks), report)
