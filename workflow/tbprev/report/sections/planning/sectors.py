"""How far a survey of the public sector alone would mislead."""

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table, Text
from tbprev.report.language import N_, _, localised
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.planning import shared
from tbprev.report.sections.planning.sector_maps import maps
from tbprev.storage import Tables

CONDITIONS = N_(
    "A public survey is sure to be unbiased for new cases if susceptible and resistant "
    "ones are equally likely to go public; for the previously treated, if where they go "
    "does not depend on where they were treated before; and for all cases, if both hold "
    "and the two groups go public in equal shares."
)
PARADOX = N_(
    "Simpson's paradox: the survey errs one way for new and for previously treated "
    "cases, and the other way for all together, as the public sector sees a different "
    "mix of the two. Report them apart."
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
            "name": _(shared.CASES[row["cases"]]),
            "bias": row["percent_bias"] / 100,
            "condition": _("holds") if row["unbiased_condition_holds"] else _("does not hold"),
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
    note = _("The bias is a percentage of the true share. ") + _(CONDITIONS)
    blocks: list[Block] = [
        *shared.notes(rows),
        *([Text(_(PARADOX))] if any(row["simpsons_paradox"] for row in rows) else []),
        Table(
            _("Sector bias"),
            _("Share resistant in the model, at equilibrium"),
            columns,
            shown,
            note,
        ),
        *maps(tables),
        shared.inputs_table(_("Sector inputs"), tables["sector_inputs"]),
    ]
    return Section("sectors", _("Bias of a public survey"), _lead(shown), blocks)


def _lead(rows: list[Row]) -> str:
    names = (_("new cases"), _("the previously treated"), _("all together"))
    errors = [
        _("{error} for {cases}", error=_error(row["bias"]), cases=name)
        for row, name in zip(rows, names, strict=True)
        if is_number(row["bias"])
    ]
    if not errors:
        return _("With these parameters the model gives no percent bias.")
    return _(
        "With these parameters, the share resistant in a survey of the public sector "
        "alone would be {names}.",
        names=words.listed(errors),
    )


def _error(bias: float) -> str:
    if not bias:
        return _("unbiased")
    share = shared.figure(abs(100 * bias)) + localised("%")
    return _("{share} too high", share=share) if bias > 0 else _("{share} too low", share=share)
