"""report.xlsx: the page's tables, a sheet each, with numbers as numbers and text as text."""

import math
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from tbprev.config.report import ReportConfig
from tbprev.counts import MISSING
from tbprev.report import contents, language, upstream
from tbprev.report.blocks import Column, Table, unfolded
from tbprev.report.disclosure.publish import publish
from tbprev.report.language import _
from tbprev.report.published import HIDDEN, Published, is_number
from tbprev.results import Results
from tbprev.thresholds import LEAST_TESTED

NUMBER_FORMATS = {
    "count": "#,##0",
    "share": "0.0#%",
    "whole_share": "0%",
    "estimate": "0.0#%",
    "number": "#,##0.0##",
    "p_value": "0.000",
}
LONGEST_NAME = 31  # of a sheet
WIDTHS = {"text": 24, "prose": 80, "remark": 80}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "text_wrap": True, "bg_color": "#e8f1f8", "bottom": 1},
    "text": {},
    "prose": {"text_wrap": True},
    "remark": {"text_wrap": True},
    **{kind: {"num_format": code, "align": "right"} for kind, code in NUMBER_FORMATS.items()},
}


def write_workbook(results: Results, settings: ReportConfig, path: Path) -> None:
    with language.speaking(settings.language):
        _write(upstream.in_language(publish(results, settings.hide_counts_below)), settings, path)


def _write(report: Published, settings: ReportConfig, path: Path) -> None:
    heading = contents.heading(report, settings)
    blocks = [block for section in contents.sections(report) for block in unfolded(section.blocks)]
    tables = _as_sheets([block for block in blocks if isinstance(block, Table) and block.rows])
    with Workbook(path, {"in_memory": True}) as book:
        made = datetime.fromisoformat(report.provenance["made"])
        book.set_properties({"title": heading.title, "created": made.replace(tzinfo=None)})
        styles = {name: book.add_format({"valign": "top"} | look) for name, look in STYLES.items()}
        _read_me(book.add_worksheet(_("Read me")), heading, tables, styles)
        for table in tables:
            sheet = book.add_worksheet(table.name)
            _fill(sheet, table, styles)
            if heading.synthetic:
                sheet.set_header("&C" + _("Synthetic data"))


def _as_sheets(tables: list[Table]) -> list[Table]:
    """With names that Excel allows, whatever a translator wrote: short, plain and distinct."""
    sheets: dict[str, Table] = {}
    for number, table in enumerate(tables, start=2):
        name = re.sub(r"[][:*?/\\]", "-", table.name).replace("'", "’")[:LONGEST_NAME]
        if name.casefold() in sheets:
            name = f"{name[: LONGEST_NAME - 4]} {number}"
        sheets[name.casefold()] = replace(table, name=name)
    return list(sheets.values())


def _read_me(sheet: Any, heading: contents.Heading, tables: list[Table], styles: dict) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, 100)
    sheet.write_string(0, 0, heading.title, styles["title"])
    lines = [
        (_("Synthetic data"), heading.synthetic),
        (_("This run"), heading.dates),
        (_("Translation"), heading.translation),
        (_("Small counts"), heading.hiding),
        (
            _("Blank cells"),
            _("There is no such figure. Where only a range is known, the estimate is blank."),
        ),
        (
            _("Few tested"),
            _(
                "An estimate on fewer than {few_tested} tested cases is marked: it is unstable.",
                few_tested=LEAST_TESTED,
            ),
        ),
        (
            _("Exact figures"),
            _("The analyst has them in the run's tables folder, which is not for sharing."),
        ),
    ]
    lines = [line for line in lines if line[1]]
    for row, (label, text) in enumerate(lines, start=2):
        sheet.write_string(row, 0, label, styles["text"])
        sheet.write_string(row, 1, text, styles["prose"])
    top = len(lines) + 3
    sheet.write_row(top, 0, [_("Sheet"), _("What it holds")], styles["heading"])
    for row, table in enumerate(tables, start=top + 1):
        sheet.write_url(row, 0, f"internal:'{table.name}'!A1", string=table.name)
        sheet.write_string(row, 1, f"{table.title}. {table.note}".strip(), styles["prose"])


def _flat_columns(table: Table) -> list[Column]:
    """An interval's ends get columns of their own, and so does the page's mark for few tested."""
    columns = []
    for column in table.columns:
        columns.append(column)
        ends = [
            _("{heading}, lower", heading=column.label),
            _("{heading}, upper", heading=column.label),
        ]
        for key, heading in zip(column.interval or (), ends, strict=False):
            columns.append(Column(key, heading, column.kind))
    if any(column.kind == "estimate" for column in columns) and "few_tested" in table.rows[0]:
        columns.append(Column("few_tested", "Few tested"))
    if any(row.get("widened") for row in table.rows):
        columns.append(Column("widened", "Coarsely rounded"))
    return columns


def _fill(sheet: Any, table: Table, styles: dict) -> None:
    columns = _flat_columns(table)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(columns) - 1)
    sheet.set_row(0, 32)
    for across, column in enumerate(columns):
        sheet.set_column(across, across, WIDTHS.get(column.kind, 18))
        _write_text(sheet, 0, across, column.label, styles["heading"])
        for down, row in enumerate(table.rows, start=1):
            cell, style = row[column.key], styles[column.kind]
            if isinstance(cell, bool):
                _write_text(sheet, down, across, _("yes") if cell else _("no"), style)
            elif is_number(cell) and math.isfinite(cell):
                sheet.write_number(down, across, cell, style)
            elif isinstance(cell, str) and cell:
                _write_text(
                    sheet, down, across, _(cell) if cell in (HIDDEN, MISSING) else cell, style
                )


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never a formula or a link. XlsxWriter takes `<r>…</r>` for its own markup, unless in runs."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
