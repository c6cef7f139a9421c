"""What changed since the last run, with revisions of earlier periods apart from new ones."""

from tbprev.report import columns, words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table
from tbprev.report.language import N_, _, ngettext
from tbprev.report.published import Published, is_number

CAUSES = {
    "files_added": N_("New files: {names}."),
    "files_changed": N_("Changed files: {names}."),
    "files_removed": N_("Files no longer read: {names}."),
    "settings_changed": N_("Changed settings: {names}."),
}
MOVED = [
    Column("period", "Period"),
    Column("cases", "Change in cases", "count"),
    Column("tested", "Change in tested", "count"),
    Column("resistant", "Change in resistant", "count"),
]


def section(report: Published) -> Section | None:
    since = report.provenance["since"]
    if not since:
        return None
    new, revised, removed = (
        report.rows("changed_periods", kind=kind) for kind in ("new", "revised", "removed")
    )
    causes = [_(text, names=words.listed(since[key])) for key, text in CAUSES.items() if since[key]]
    added = [Column("period", "Period"), columns.CASES, columns.TESTED, columns.RESISTANT]
    note = _(
        "Late reports and late results revise periods that the last report had already counted."
    )
    blocks: list[Block] = [
        Bullets(causes or [_("The files and settings are the same; tbprev's version changed.")]),
        Table(_("New periods"), _("New periods"), added, new),
        Table(_("Revisions"), _("Revisions of earlier periods"), MOVED, revised + removed, note),
    ]
    amount = ngettext(
        "{count} earlier period was revised.",
        "{count} earlier periods were revised.",
        len(revised + removed),
    )
    lead = [
        _("The last report was made on {day}.", day=words.day(since["made"])),
        _headline(report, since["verdicts"].get(report.outcome)),
        _("New in this one: {names}.", names=words.listed([row["period"] for row in new]))
        * bool(new),
        amount if revised + removed else _("No earlier period was revised."),
    ]
    return Section("changes", _("What changed since the last report"), " ".join(lead), blocks)


def _headline(report: Published, verdict_before: str | None) -> str:
    now, earlier = report.overall, report.rows("earlier_headline")
    said = ""
    if earlier and is_number(earlier[0]["upper"]) and is_number(now["upper"]):
        before, after = words.answer(earlier[0]), words.answer(now)
        said = _(
            "For all years together, the headline was {before}, and is now {after}.",
            before=before,
            after=after,
        )
    if verdict_before not in (None, now["verdict"]):
        before, after = (
            words.verdict_name(name).lower() for name in (verdict_before, now["verdict"])
        )
        said += _(" The verdict went from “{before}” to “{after}”.", before=before, after=after)
    return said
