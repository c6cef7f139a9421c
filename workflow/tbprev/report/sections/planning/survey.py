"""A survey of both sectors: what it found, and what each design would give."""

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table, Text
from tbprev.report.language import _, localised
from tbprev.report.published import HIDDEN, Published, Row, is_number
from tbprev.report.sections.planning import shared
from tbprev.report.sections.planning.survey_charts import DESIGNS, charts
from tbprev.storage import Tables


def section(report: Published) -> Section | None:
    if "survey_estimates" not in report.tables:
        return None
    return shared.labelled(describe(report.tables, every_chart=False), report)


def describe(tables: Tables, every_chart: bool) -> Section:
    estimates = tables["survey_estimates"].to_dict("records")
    designs = tables["survey_designs"].to_dict("records") if "survey_designs" in tables else []
    blocks: list[Block] = [_estimates(estimates), *shared.notes(estimates)]
    for cases in dict.fromkeys(row["cases"] for row in designs):
        own = [row for row in designs if row["cases"] == cases]
        blocks += [_designs(own), *shared.notes(own)]
    if designs:
        blocks.append(Text(_sizes_note(designs[0]["wanted_width"])))
        drawn = charts(tables)
        blocks += drawn if every_chart else drawn[:1]
    return Section("survey", _("A survey of both sectors"), _lead(estimates, designs), blocks)


def _lead(estimates: list[Row], designs: list[Row]) -> str:
    names = {
        "new": _("new cases"),
        "retreatment": _("the previously treated"),
        "combined": _("all cases"),
    }
    found = [
        _("{share} of {cases}", share=words.answer(row), cases=names[row["cases"]])
        for row in estimates
        if is_number(row["upper"])
    ]
    lead = (
        _("Across both sectors, {names} are resistant. ", names=words.listed(found))
        if found
        else ""
    )
    if best := next((row for row in designs if row["design"] == "optimal_split"), None):
        needed = _needed(best)
        lead += _(
            "For {cases}, an interval {wanted_width} wide takes at best {needed} samples.",
            cases=names[best["cases"]],
            wanted_width=shared.points(best["wanted_width"]),
            needed=needed,
        )
    if not lead and any(row["upper"] == HIDDEN for row in estimates):
        return _("The survey's figures are hidden, as they would give back a small count.")
    return lead.strip() or _("Nobody is in the survey yet. Give each sector's `tested`.")


def _estimates(rows: list[Row]) -> Table:
    shown = [
        row
        | {"name": _(shared.CASES[row["cases"]]), "variance": _variance(row)}
        | {sector: _counts(row, sector) for sector in ("public", "private")}
        for row in rows
    ]
    columns = [
        Column("name", "Cases"),
        Column("share_of_cases", "Share of cases", "share"),
        Column("public_share", "Share who go public", "share"),
        Column("public", "Resistant, public"),
        Column("private", "Resistant, private"),
        Column("estimate", "Resistant in both sectors", "share", ("lower", "upper")),
        Column("variance", "Variance"),
    ]
    note = _("The interval takes the shares of cases as known, and each sample as simple random.")
    return Table(_("Survey estimate"), _("The two-sector estimate"), columns, shown, note)


def _variance(row: Row) -> str:
    variance = row["variance"]
    return (
        shared.exactly(float(f"{variance:.4g}")) if is_number(variance) else words.count(variance)
    )


def _counts(row: Row, sector: str) -> str:
    tested, resistant = row[f"{sector}_tested"], row[f"{sector}_resistant"]
    if not is_number(tested):
        return words.count(tested)
    return _(
        "{resistant} of {tested}",
        resistant=words.count(resistant) if is_number(resistant) else "?",
        tested=words.count(tested),
    )


def _designs(rows: list[Row]) -> Table:
    first, name = rows[0], _(shared.CASES[rows[0]["cases"]])
    shown = [
        row
        | {"name": _(DESIGNS[row["design"]]), "variance": _variance(row), "needed": _needed(row)}
        | {"samples": " + ".join(words.count(row[f"{s}_sample"]) for s in ("public", "private"))}
        for row in rows
    ]
    columns = [
        Column("name", "Design"),
        Column("samples", "Public + private"),
        Column("bias", "Bias", "share"),
        Column("variance", "Variance"),
        Column("rmse", "Root mean squared error", "share"),
        Column("needed", "Samples for the wanted width"),
    ]
    public, private = (words.percent(first[f"{s}_prevalence"]) for s in ("public", "private"))
    note = _(
        "If {public} are resistant in the public sector and {private} in the private.",
        public=public,
        private=private,
    )
    return Table(
        _("Designs, {group}", group=name.lower()),
        _("Designs: {group} cases", group=name.lower()),
        columns,
        shown,
        note,
    )


def _needed(row: Row) -> str:
    if not is_number(row["public_needed"]):
        return _("no size is enough")
    return _(
        "{public_needed} public + {private_needed} private",
        public_needed=localised(f"{row['public_needed']:,.0f}"),
        private_needed=localised(f"{row['private_needed']:,.0f}"),
    )


def _sizes_note(width: float) -> str:
    return _(
        "Bias and error are in percentage points. The wanted width is {width} from "
        "end to end, by the normal approximation with the bias counted as error. "
        "Added private samples leave the public sample as it is. Allow more for "
        "clustering and for samples that give no result.",
        width=shared.points(width),
    )
