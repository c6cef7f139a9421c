"""The selection model: what it says, and its fits and checks side by side."""

from tbprev.counts import ALL
from tbprev.report import columns, words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.published import HIDDEN, Published, Row
from tbprev.report.sections.selection_charts import selection_charts

TITLE = "The selection model"
PREMISE = (
    "If clinicians test the riskiest cases first, positivity falls as testing grows, and how fast "
    "it falls tells how many resistant cases are left."
)
CHECKS = {
    "slope": "Slope of positivity on the testing share",
    "first_stage": "First-stage F",
    "first_stage_with_trend": "First-stage F, with the trend",
    "random_testing": "Rival: tests fall at random",
    "blanket_rollout": "Rival: blanket roll-out",
    "previous_against_new": "Previously treated against new",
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
            report, [row for row in fits if row["group"] == ALL], "Fits", "Every fit, for all cases"
        ),
        _fits(
            report,
            [row for row in fits if row["group"] != ALL and row["configured"]],
            "Fits by history",
            "Fits for new and previously treated cases",
        ),
        _checks(report),
        _surveys(report),
    ]
    return Section("selection", TITLE, f"{PREMISE} {_finding(by_ml, by_gmm)}", blocks)


def _finding(by_ml: Row, by_gmm: Row) -> str:
    if by_ml["status"] == by_gmm["status"] == "skipped":
        return f"The model was skipped here. {by_ml['note']}"
    if by_ml["status"] == by_gmm["status"] == "unreliable":
        return f"Here its fits are unreliable, and should not be quoted. {by_ml['note']}"
    said = []
    for name, row in (("ML", by_ml), ("GMM", by_gmm)):
        outcome = f"gives {words.answer(row)}" if row["status"] == "ok" else f"is {row['status']}"
        said += [
            f"The {name} fit {'is hidden' if row['upper'] == HIDDEN else outcome}.",
            row["note"],
        ]
    return " ".join(dict.fromkeys(filter(None, said)))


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
    note = (
        "Grey rows are not to be quoted. A fit is named by its method, instruments, trend and "
        "errors; a star marks those of the settings."
    )
    return Table(name, title, shown, rows, note, "folded")


def _fit_name(row: Row) -> str:
    method = "ML" if row["method"] == "selection_ml" else f"GMM, {row['instruments']}"
    group = "" if row["group"] == ALL else f"{words.group_name(row['group'])}: "
    trend = row["trend"] + " probit" * (row["link"] == "probit" and row["trend"] != "constant")
    return f"{group}{method}, {trend}, {row['errors']}{'*' * row['configured']}"


def _checks(report: Published) -> Table:
    rows = [
        row
        | {"check": CHECKS.get(row["check"], row["check"]), "group": words.group_name(row["group"])}
        for row in report.rows("selection_checks")
    ]
    shown = [
        *(Column("check", "Check"), Column("group", "Group")),
        Column("estimate", "Estimate", "number", ("lower", "upper")),
        *(Column("statistic", "Statistic", "number"), Column("p_value", "p-value", "p_value")),
        Column("note", "Note", "remark"),
    ]
    return Table("Selection checks", "Checks of the model's premise", shown, rows, place="folded")


def _surveys(report: Published) -> Table:
    rows = [
        row | {"group": words.group_name(row["group"])} for row in report.rows("outside_surveys")
    ]
    shown = [
        *(Column("name", "Survey"), Column("group", "Group"), Column("period", "Period")),
        Column("estimate", "Resistant", "share", ("lower", "upper")),
    ]
    return Table(
        "Surveys",
        "Outside surveys",
        shown,
        rows,
        "The selection model does not use them.",
        "folded",
    )
