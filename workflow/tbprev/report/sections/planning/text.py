"""A section as plain text, for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tbprev.report.blocks import Chart, Section, Table, Text, unfolded
from tbprev.report.cells import worded

WIDTH = 100
_NARROWEST_COLUMN = 10


def as_text(section: Section) -> str:
    parts = [textwrap.fill(section.lead, WIDTH)]
    for block in unfolded(section.blocks):
        if isinstance(block, Text):
            parts.append(textwrap.fill(block.text, WIDTH))
        elif isinstance(block, Table) and block.rows and block.place != "workbook":
            parts.append("\n".join(_lines(block)))
    return "\n\n".join(parts)


def captions(charts: Sequence[Chart]) -> str:
    """A figure's file holds no caption, so these go beside it."""
    return "".join(
        f"{chart.name}: {chart.title}\n{textwrap.fill(chart.caption, WIDTH)}\n\n"
        for chart in charts
    )


def _lines(table: Table) -> Iterator[str]:
    yield table.title
    shown, columns = worded(replace(table, most_rows=len(table.rows))), []
    for position, column in enumerate(shown.columns):
        cells = [f"{row[position].text} {row[position].beside}".strip() for _, row in shown.rows]
        width = max(_NARROWEST_COLUMN, *map(len, [*cells, *column.label.split()]))
        texts = [*textwrap.wrap(column.label, width), *cells]
        pad = str.ljust if column.kind == "text" else str.rjust
        columns.append([pad(text, max(map(len, texts))) for text in texts])
    height = max(map(len, columns))
    columns = [[" " * len(cells[0])] * (height - len(cells)) + cells for cells in columns]
    for line in zip(*columns, strict=True):
        yield "  ".join(["", *line]).rstrip()
    for note in shown.notes:
        yield from textwrap.wrap(note, WIDTH, initial_indent="  ", subsequent_indent="  ")
