"""The headline of each group and outcome, and every method's answer with its status."""

from tbprev.counts import ALL, WHO
from tbprev.report import columns, words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.published import HIDDEN, Published, Row, is_number
from tbprev.report.side_by_side import methods_chart
from tbprev.report.years_chart import years_chart

MISSED = Column("missed", "Resistant cases missed", "count", ("missed_lower", "missed_upper"))
REMARK = Column("remark", "Note", "remark")


def section(report: Published) -> Section:
    groups = [report.overall, *report.headlines("history"), *report.headlines("confirmed")]
    rows = [row | {"name": words.group_name(row["group"])} for row in groups]
    shown = [
        *(Column("name", "Group"), *columns.estimate(report), Column("verdict", "Verdict")),
        *(MISSED, columns.CASES, columns.TESTED, columns.RESISTANT),
    ]
    note = f"Brackets hold the {report.interval_name}."
    blocks: list[Block] = [
        Table(
            "Headlines",
            "The headline for each group, over all years",
            shown,
            columns.headline_rows(rows),
            note,
        ),
        _by_year(report),
        *filter(None, [years_chart(report) and methods_chart(report)]),
        _methods(report),
        _methods_by_history(report),
    ]
    return Section("estimates", "The estimates", _lead(report.overall), blocks)


def _lead(overall: Row) -> str:
    if not is_number(overall["positivity"]):
        return "Each group has its own headline and verdict."
    crude = words.percent(overall["positivity"])
    lead = f"Of the cases that were tested, {crude} were resistant."
    if overall["tested"] == overall["cases"]:
        return lead
    return f"{lead} That holds for all cases only if the untested are like the tested."


def _by_year(report: Published) -> Table:
    rows = [
        row
        | {"name": words.group_name(row["group"]) + ", confirmed pulmonary" * (row["by"] == WHO)}
        for row in report.rows("headlines_by_year")
        if row["name"] != "unknown"
    ]
    shown = [Column("name", "Group"), Column("period", "Year"), *columns.estimate(report)]
    shown.append(Column("verdict", "Verdict"))
    title = "The latest year by treatment history, with WHO's figure"
    rows = rows if any(is_number(row["upper"]) for row in rows) else []
    return Table("Latest year", title, shown, columns.headline_rows(rows), place="folded")


def _method_rows(report: Published, by: str) -> list[Row]:
    rows = report.rows("estimates", outcome=report.outcome, by=by)
    rows = [row for row in rows if row["method"] != "joint"]  # it is the headline
    rows.sort(key=lambda row: (row["group"], words.HEADLINE_FIRST.index(row["method"])))
    return [
        row
        | {"method": words.method_name(row["method"]), "remark": words.remark(row)}
        | {"group": words.group_name(row["group"])}
        for row in rows
    ]


def _methods(report: Published) -> Table:
    shown = [Column("method", "Method"), *columns.estimate(report), REMARK]
    rows = _method_rows(report, ALL) if report.overall["resistant"] != HIDDEN else []
    note = "Grey rows are not to be quoted." * any(row["status"] != "ok" for row in rows)
    if bounds := report.rows("no_assumption_bounds"):
        lower, upper = (words.percent(bounds[0][end]) for end in ("lower", "upper"))
        note += f" With no assumption at all, the share lies between {lower} and {upper}."
    return Table("Methods", "Every method, for all cases", shown, rows, note)


def _methods_by_history(report: Published) -> Table:
    shown = [
        Column("group", "Group"),
        Column("method", "Method"),
        *columns.estimate(report),
        REMARK,
    ]
    title = "Every method, by treatment history"
    rows = _method_rows(report, "history")
    rows = [row for row in rows if is_number(row["resistant"]) and row["name"] != "unknown"]
    return Table("Methods by history", title, shown, rows, place="folded")
