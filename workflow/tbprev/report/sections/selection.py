"""The selection model: what it says, and its fits and checks side by side."""

from tbprev.counts import ALL
from tbprev.report import columns, words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.language import N_, _
from tbprev.report.published import HIDDEN, Published, Row
from tbprev.report.sections.selection_charts import selection_charts

TITLE = N_("The selection model")
PREMISE = N_(
    "If clinicians test the riskiest cases first, positivity falls as testing grows, and "
    "how fast it falls tells how many resistant cases are left."
)
CHECKS = {
    "slope": N_("Slope of positivity on the testing share"),
    "first_stage": N_("First-stage F"),
    "first_stage_with_trend": N_("First-stage F, with the trend"),
    "random_testing": N_("Rival: tests fall at random"),
    "blanket_rollout": N_("Rival: blanket roll-out"),
    "previous_against_new": N_("Previously treated against new"),
}


def section(report: Published) -> Section | None:
    by_ml, by_gmm = (
        report.rows("estimates", outcome=report.outcome, by=ALL, method=method)[0]
        for method in ("selection_ml", "selection_gmm")
    )
    fits = [row for row in report.rows("selection_fits") if row["status"] != "skipped"]
    if not fits and not report.rows("outside_surveys"):
        return None  # the table of methods says why
    blocks: list[Block] = [
        *selection_charts(report),
        _fits(
            report,
            [row for row in fits if row["group"] == ALL],
            _("Fits"),
            _("Every fit, for all cases"),
        ),
        _fits(
            report,
            [row for row in fits if row["group"] != ALL and row["configured"]],
            _("Fits by history"),
            _("Fits for new and previously treated cases"),
        ),
        _checks(report),
        _surveys(report),
    ]
    return Section("selection", _(TITLE), f"{_(PREMISE)} {_finding(by_ml, by_gmm)}", blocks)


def _finding(by_ml: Row, by_gmm: Row) -> str:
    if by_ml["status"] == by_gmm["status"] == "skipped":
        return _("The model was skipped here. ") + by_ml["note"]
    if by_ml["status"] == by_gmm["status"] == "unreliable":
        return _("Here its fits are unreliable, and should not be quoted. ") + by_ml["note"]
    said = []
    for name, row in (("ML", by_ml), ("GMM", by_gmm)):
        said += [_fit_says(name, row), row["note"]]
    return " ".join(dict.fromkeys(filter(None, said)))


def _fit_says(method: str, row: Row) -> str:
    if row["upper"] == HIDDEN:
        return _("The {method} fit is hidden.", method=method)
    if row["status"] == "skipped":
        return _("The {method} fit is skipped.", method=method)
    if row["status"] == "unreliable":
        return _("The {method} fit is unreliable.", method=method)
    share = words.answer(row)
    return _("The {method} fit gives {share}.", method=method, share=share)


def _fits(report: Published, fits: list[Row], name: str, title: str) -> Table:
    truths = {row["group"]: row["truth"] for row in [report.overall, *report.headlines("history")]}
    rows = [
        row | {"fit": _fit_name(row), "remark": words.remark(row), "truth": truths[row["group"]]}
        for row in fits
    ]
    shown = [
        Column("fit", "Fit"),
        *columns.estimate(report),
        Column("signal_strength", "Signal β", "number", ("signal_lower", "signal_upper")),
        Column("missed_share", "Share missed", "share"),
        Column("hansen_j", "Hansen's J", "number"),
        Column("hansen_p", "Its p", "p_value"),
        Column("r2_variance", "R², variance", "number"),
        Column("r2_correlation", "R², correlation", "number"),
        Column("remark", "Note", "remark"),
    ]
    note = _(
        "Grey rows are not to be quoted. A fit is named by its method, instruments, "
        "trend and errors; a star marks those of the settings."
    )
    return Table(name, title, shown, rows, note, "folded")


def _fit_name(row: Row) -> str:
    method = "ML" if row["method"] == "selection_ml" else f"GMM, {_(row['instruments'])}"
    group = "" if row["group"] == ALL else f"{words.group_name(row['group'])}: "
    trend = _(row["trend"]) + " probit" * (row["link"] == "probit" and row["trend"] != "constant")
    return f"{group}{method}, {trend}, {_(row['errors'])}{'*' * row['configured']}"


def _checks(report: Published) -> Table:
    rows = [
        row
        | {
            "check": _(CHECKS.get(row["check"]) or row["check"]),
            "group": words.group_name(row["group"]),
        }
        for row in report.rows("selection_checks")
    ]
    shown = [
        *(Column("check", "Check"), Column("group", "Group")),
        Column("estimate", "Estimate", "number", ("lower", "upper")),
        *(Column("statistic", "Statistic", "number"), Column("p_value", "p-value", "p_value")),
        Column("note", "Note", "remark"),
    ]
    return Table(
        _("Selection checks"), _("Checks of the model's premise"), shown, rows, place="folded"
    )


def _surveys(report: Published) -> Table:
    rows = [
        row | {"group": words.group_name(row["group"])} for row in report.rows("outside_surveys")
    ]
    shown = [
        *(Column("name", "Survey"), Column("group", "Group"), Column("period", "Period")),
        Column("estimate", "Resistant", "share", ("lower", "upper")),
    ]
    return Table(
        _("Surveys"),
        _("Outside surveys"),
        shown,
        rows,
        _("The selection model does not use them."),
        "folded",
    )
