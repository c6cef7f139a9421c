"""A table's cells as the page words them."""

from tbprev.report import words
from tbprev.report.blocks import Column
from tbprev.report.published import HIDDEN, Row, is_number

FORMATS = {
    "count": words.count,
    "share": words.percent,
    "estimate": words.percent,
    "number": words.number,
}


def worded(row: Row, column: Column) -> tuple[str, str]:
    """The cell's text, and the interval that goes beside it."""
    cell = row[column.key]
    if column.kind not in FORMATS:
        return (cell if isinstance(cell, str) else ""), ""
    say = FORMATS[column.kind]
    text, beside = say(cell), ""
    if column.interval:
        lower, upper = (row[key] for key in column.interval)
        if is_number(lower) and is_number(upper):
            ends = f"{say(lower)} to {say(upper)}"
            text, beside = (text, f"({ends})") if is_number(cell) else (ends, "")
        elif not is_number(cell):
            text = f"at most {say(upper)}" if is_number(upper) else say(upper)
    marked = column.kind == "estimate" and row.get("few_tested")
    return (f"{text} †" if marked and text not in (HIDDEN, words.BLANK) else text), beside
