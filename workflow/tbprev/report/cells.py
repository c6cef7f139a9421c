"""A table as the page words it."""

from dataclasses import dataclass

from tbprev.counts import MISSING
from tbprev.report import words
from tbprev.report.blocks import Column, Table
from tbprev.report.language import _
from tbprev.report.published import HIDDEN, Row, is_number
from tbprev.thresholds import LEAST_TESTED

FORMATS = {
    "count": words.count,
    "share": words.percent,
    "whole_share": lambda cell: words.percent(cell, digits=0),
    "estimate": words.percent,
    "number": words.number,
    "p_value": words.p_value,
}
MARK = "†"
ROUGHLY = "≈"
UNBROKEN = 22  # characters: shorter text stays on one line


@dataclass(frozen=True)
class Cell:
    """`beside` is the interval that goes with the text, and `style` the cell's classes."""

    text: str
    beside: str
    style: str


@dataclass(frozen=True)
class Worded:
    """Each row comes with whether it is doubted. Columns with no figure at all are dropped."""

    columns: list[Column]
    rows: list[tuple[bool, list[Cell]]]
    notes: list[str]


def worded(table: Table) -> Worded:
    rows = table.rows[: table.most_rows]
    remarks: dict[str, int] = {}
    by_column = {column: [_cell(row, column, remarks) for row in rows] for column in table.columns}
    kept = {
        column: cells
        for column, cells in by_column.items()
        if any(cell.text not in ("", words.BLANK, _(HIDDEN)) for cell in cells)
    }
    note = [table.note]
    if any(cell.text.endswith(MARK) for cells in kept.values() for cell in cells):
        note.append(
            f"{MARK} " + _("Fewer than {few_tested} tested: unstable.", few_tested=LEAST_TESTED)
        )
    if any(cell.text.startswith(ROUGHLY) for cells in kept.values() for cell in cells):
        note.append(f"{ROUGHLY} " + _("Coarsely rounded, since the count behind it is hidden."))
    if dropped := [
        _("“{name}”", name=column.label)
        for column, cells in by_column.items()
        if column not in kept and any(cell.text == _(HIDDEN) for cell in cells)
    ]:
        note.append(
            _(
                "Hidden in every row, and so left out: {names}.",
                names=words.listed(dropped, len(dropped)),
            )
        )
    if len(table.rows) > len(rows):
        note.append(_("These are the first {count} rows; the workbook has all.", count=len(rows)))
    notes = [" ".join(note).strip(), *(f"[{number}] {text}" for text, number in remarks.items())]
    doubted = [row.get("status") in ("unreliable", "skipped") for row in rows]
    lines = [list(cells) for cells in zip(*kept.values(), strict=True)]
    return Worded(list(kept), list(zip(doubted, lines, strict=False)), list(filter(None, notes)))


def _cell(row: Row, column: Column, remarks: dict[str, int]) -> Cell:
    value, beside = row[column.key], ""
    if column.kind in FORMATS:
        text, beside = _figure(row, column)
    elif not isinstance(value, str) or not value:
        text = ""
    elif column.kind == "remark":
        status = _(words.STATUSES[row.get("status", "ok")])
        text = status.rstrip(".")
        if remark := value.removeprefix(status).strip():
            text = f"{text} [{remarks.setdefault(remark, len(remarks) + 1)}]".strip()
    else:
        text = _(value) if value in (HIDDEN, MISSING) else value
    styles = {
        column.kind: True,
        "hidden": text == _(HIDDEN),
        "unbroken": column.kind == "text" and len(text) <= UNBROKEN,
    }
    return Cell(text, beside, " ".join(name for name, applies in styles.items() if applies))


def _figure(row: Row, column: Column) -> tuple[str, str]:
    coarse = column.kind == "estimate" and column.interval and row.get("widened")

    def say(key: str) -> str:
        return words.figure(row, key) if coarse else FORMATS[column.kind](row[key])

    single = is_number(row[column.key])
    text, beside = f"{ROUGHLY}{say(column.key)}" if coarse and single else say(column.key), ""
    if column.interval:
        lower, upper = column.interval
        if is_number(row[lower]) and is_number(row[upper]):
            ends = words.span([say(lower), say(upper)])
            text, beside = (text, f"({ends})") if single else (ends, "")
        elif not single:
            text = _("up to {upper}", upper=say(upper)) if is_number(row[upper]) else say(upper)
    marked = column.kind == "estimate" and row.get("few_tested")
    return (f"{text} {MARK}" if marked and text not in (_(HIDDEN), words.BLANK) else text), beside
