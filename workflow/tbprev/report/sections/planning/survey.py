"""A survey of both sectors: what it found, and what each design would give."""

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table, Text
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
    return Section("survey", "A survey of both sectors", _lead(estimates, designs), blocks)


def _lead(estimates: list[Row], designs: list[Row]) -> str:
    names = {"new": "new cases", "retreatment": "the previously treated", "combined": "all cases"}
    found = [
        f"{words.answer(row)} of {names[row['cases']]}"
        for row in estimates
        if is_number(row["upper"])
    ]
    lead = f"Across both sectors, {words.listed(found)} are resistant. " if found else ""
    if best := next((row for row in designs if row["design"] == "optimal_split"), None):
        lead += (
            f"For {names[best['cases']]}, an interval {shared.points(best['wanted_width'])} wide "
            f"takes at best {_needed(best)} samples."
        )
    if not lead and any(row["upper"] == HIDDEN for row in estimates):
        return "The survey's figures are hidden, as they would give back a small count."
    return lead.strip() or "Nobody is in the survey yet. Give each sector's `tested`."


def _estimates(rows: list[Row]) -> Table:
    shown = [
        row
        | {"name": shared.CASES[row["cases"]], "variance": _variance(row)}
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
    note = "The interval takes the shares of cases as known, and each sample as simple random."
    return Table("Survey estimate", "The two-sector estimate", columns, shown, note)


def _variance(row: Row) -> str:
    variance = row["variance"]
    return (
        shared.exactly(float(f"{variance:.4g}")) if is_number(variance) else words.count(variance)
    )


def _counts(row: Row, sector: str) -> str:
    tested, resistant = row[f"{sector}_tested"], row[f"{sector}_resistant"]
    if not is_number(tested):
        return words.count(tested)
    return f"{words.count(resistant) if is_number(resistant) else '?'} of {words.count(tested)}"


def _designs(rows: list[Row]) -> Table:
    first, name = rows[0], shared.CASES[rows[0]["cases"]]
    shown = [
        row
        | {"name": DESIGNS[row["design"]], "variance": _variance(row), "needed": _needed(row)}
        | {"samples": f"{row['public_sample']:,} + {row['private_sample']:,}"}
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
    note = f"If {public} are resistant in the public sector and {private} in the private."
    return Table(f"Designs, {name.lower()}", f"Designs: {name.lower()} cases", columns, shown, note)


def _needed(row: Row) -> str:
    if not is_number(row["public_needed"]):
        return "no size is enough"
    return f"{row['public_needed']:,.0f} public + {row['private_needed']:,.0f} private"


def _sizes_note(width: float) -> str:
    return (
        f"Bias and error are in percentage points. The wanted width is {shared.points(width)} "
        "from end to end, by the normal approximation with the bias counted as error. Added "
        "private samples leave the public sample as it is. Allow more for clustering and for "
        "samples that give no result."
    )
