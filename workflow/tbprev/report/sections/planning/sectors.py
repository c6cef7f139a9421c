"""How far a survey of the public sector alone would mislead."""

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table, Text
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.planning import shared
from tbprev.report.sections.planning.sector_maps import maps
from tbprev.storage import Tables

CONDITIONS = (
    "A public survey is sure to be unbiased for new cases if susceptible and resistant ones are "
    "equally likely to go public; for the previously treated, if where they go does not depend "
    "on where they were treated before; and for all cases, if both hold and the two groups go "
    "public in equal shares."
)
PARADOX = (
    "Simpson's paradox: the survey errs one way for new and for previously treated cases, and the "
    "other way for all together, as the public sector sees a different mix of the two. Report "
    "them apart."
)


def section(report: Published) -> Section | None:
    if "sector_bias" not in report.tables:
        return None
    return shared.labelled(describe(report.tables), report)


def describe(tables: Tables) -> Section:
    rows = tables["sector_bias"].to_dict("records")
    shown = [
        row
        | {
            "name": shared.CASES[row["cases"]],
            "bias": row["percent_bias"] / 100,
            "condition": "holds" if row["unbiased_condition_holds"] else "does not hold",
        }
        for row in rows
    ]
    columns = [
        Column("name", "Cases"),
        Column("true", "Both sectors", "share"),
        Column("public", "Public", "share"),
        Column("private", "Private", "share"),
        Column("bias", "Bias of a public survey", "share"),
        Column("condition", "Condition for no bias"),
    ]
    note = f"The bias is a percentage of the true share. {CONDITIONS}"
    blocks: list[Block] = [
        *shared.notes(rows),
        *([Text(PARADOX)] if any(row["simpsons_paradox"] for row in rows) else []),
        Table("Sector bias", "Share resistant in the model, at equilibrium", columns, shown, note),
        *maps(tables),
        shared.inputs_table("Sector inputs", tables["sector_inputs"]),
    ]
    return Section("sectors", "Bias of a public survey", _lead(shown), blocks)


def _lead(rows: list[Row]) -> str:
    names = ("new cases", "the previously treated", "all together")
    errors = [
        f"{_error(row['bias'])} for {name}"
        for row, name in zip(rows, names, strict=True)
        if is_number(row["bias"])
    ]
    if not errors:
        return "With these parameters the model gives no percent bias."
    return (
        "With these parameters, the share resistant in a survey of the public sector alone would "
        f"be {words.listed(errors)}."
    )


def _error(bias: float) -> str:
    if not bias:
        return "unbiased"
    return f"{shared.figure(abs(100 * bias))}% too {'high' if bias > 0 else 'low'}"
