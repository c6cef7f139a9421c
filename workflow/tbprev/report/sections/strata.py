"""The estimates that trust the recorded factors: stratum corrections, and weighting."""

from tbprev.counts import ALL
from tbprev.report import columns, words
from tbprev.report.blocks import Block, Column, Fold, Section, Table, Text
from tbprev.report.language import N_, _
from tbprev.report.published import Published, Row, is_number

TITLE = N_("Correcting for recorded factors")
COLUMNS = [
    Column("factors", "Factors"),
    *(columns.CASES, columns.TESTED, columns.RESISTANT),
    Column("positivity", "Crude", "estimate"),
    Column("untested", "Untested", "count"),
    Column("resistant_untested", "Resistant untested", "count"),
    Column("resistant_all", "Resistant in all", "count"),
    Column("estimate", "Resistant among all", "estimate", ("lower", "upper")),
    Column("missing_share", "Left out", "whole_share"),
]


def section(report: Published) -> Section | None:
    method = report.rows("estimates", outcome=report.outcome, by=ALL, method="strata")[0]
    rows = [_worded(row) for row in report.rows("strata_corrections")]
    if not any(is_number(row["estimate"]) for row in rows if row["preferred"]) or len(rows) < 2:
        return None
    note = _(
        "In each stratum the untested are taken to be as resistant as the tested, so the "
        "two columns after Untested are estimates, and rounded. A case that lacks a "
        "factor is left out of that row; the share left out is rounded up, and grey rows "
        "lose a tenth or more."
    )
    preferred = next((row for row in rows if row["preferred"]), rows[0])
    if preferred["borrowed_cases"]:
        borrowed = words.count(preferred["borrowed_cases"])
        note += (
            _(
                " In the preferred row, about {borrowed} cases are in strata with nobody "
                "tested, and take the rate of a coarser one.",
                borrowed=borrowed,
            )
            if is_number(preferred["borrowed_cases"])
            else _(
                " In the preferred row, a few cases are in strata with nobody tested, and take "
                "the rate of a coarser one."
            )
        )
    if is_number(truth := report.overall["truth"]):
        note += _(" The true value is {truth}.", truth=words.percent(truth))
    table = Table(
        _("Strata"),
        _("Stratum corrections, for each set of factors"),
        COLUMNS,
        rows,
        note,
        "folded",
    )
    return Section("strata", _(TITLE), _lead(report, method), [table, *_weighting(report)])


def _worded(row: Row) -> Row:
    names = words.capital(", ".join(map(words.factor_name, row["factors"].split(" + "))))
    return row | {
        "factors": _("{factors} (preferred)", factors=names) if row["preferred"] else names,
        "status": "unreliable" if row["flagged"] else "ok",
    }


def _lead(report: Published, method: Row) -> str:
    limit = _("No correction of this kind can allow for what clinicians saw but nobody recorded.")
    crude = report.overall["positivity"]
    if method["status"] != "ok":
        return f"{words.remark(method)} {limit}"
    if not (is_number(method["estimate"]) and is_number(crude) and crude):
        return limit
    before, after = words.percent(crude), words.percent(method["estimate"])
    moves = (
        _(
            "Allowing for the kinds of patient who get tested leaves the figure at {after}.",
            after=after,
        )
        if before == after
        else _(
            "Allowing for the kinds of patient who get tested moves the figure from "
            "{before} to {after}.",
            before=before,
            after=after,
        )
    )
    return f"{moves} {limit}"


def _worth(row: Row) -> str:
    worth = _(
        "After weighting, the tested cases are worth about {effective_sample_size} "
        "picked at random.",
        effective_sample_size=words.count(row["effective_sample_size"]),
    )
    clustering = _(
        "Clustering by facility multiplies the variance by {design_effect}.",
        design_effect=words.number(row["design_effect"]),
    )
    return worth if row["design_effect"] == 1 else f"{worth} {clustering}"  # as with no facilities


def _weighting(report: Published) -> list[Block]:
    blocks: list[Block] = [Text(_worth(row)) for row in report.rows("weighting")]
    rows = [
        row | {"factor": words.capital(words.factor_name(row["factor"]))}
        for row in report.rows("balance")
    ]
    shown = [
        Column("factor", "Factor"),
        Column("difference_before", "Before weighting", "number"),
        Column("difference_after", "After weighting", "number"),
    ]
    note = _("The largest standardised difference of any level. Under 0.1 is good balance.")
    blocks.append(Table(_("Balance"), _("How the tested differ from all cases"), shown, rows, note))
    return [Fold(_("The weighted estimate: sample size and balance"), blocks)] if rows else []
