"""What changed since the last run, with revisions of earlier periods apart from new ones."""

from tbprev.report import columns, words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table
from tbprev.report.published import Published, is_number

CAUSES = {
    "files_added": "New files",
    "files_changed": "Changed files",
    "files_removed": "Files no longer read",
    "settings_changed": "Changed settings",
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
    causes = [f"{name}: {words.listed(since[key])}." for key, name in CAUSES.items() if since[key]]
    added = [Column("period", "Period"), columns.CASES, columns.TESTED, columns.RESISTANT]
    note = "Late reports and late results revise periods that the last report had already counted."
    blocks: list[Block] = [
        Bullets(causes or ["The files and settings are the same; tbprev's version changed."]),
        Table("New periods", "New periods", added, new),
        Table("Revisions", "Revisions of earlier periods", MOVED, revised + removed, note),
    ]
    amount = words.plural(len(revised + removed), "earlier period was", "earlier periods were")
    lead = [
        f"The last report was made on {words.day(since['made'])}.",
        _headline(report, since["verdicts"].get(report.outcome)),
        f"New in this one: {words.listed([row['period'] for row in new])}." * bool(new),
        f"{amount} revised." if revised + removed else "No earlier period was revised.",
    ]
    return Section("changes", "What changed since the last report", " ".join(lead), blocks)


def _headline(report: Published, verdict_before: str | None) -> str:
    now, earlier = report.overall, report.rows("earlier_headline")
    said = ""
    if earlier and is_number(earlier[0]["upper"]) and is_number(now["upper"]):
        before, after = words.answer(earlier[0]), words.answer(now)
        said = f"For all years together, the headline was {before}, and is now {after}."
    if verdict_before not in (None, now["verdict"]):
        before, after = (words.VERDICTS[name].lower() for name in (verdict_before, now["verdict"]))
        said += f" The verdict went from “{before}” to “{after}”."
    return said
