"""Words and blocks that the planning sections share."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import pandas as pd

from tbprev.report import words
from tbprev.report.blocks import Column, Section, Table, Text
from tbprev.report.language import N_, _, localised
from tbprev.report.published import Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CASES = {"new": N_("New"), "retreatment": N_("Previously treated"), "combined": N_("All cases")}
ILLUSTRATIVE = N_(
    "The inputs here are illustrative. They are not evidence about any real programme."
)


def figure(number: Any) -> str:
    """Three significant digits, however small the number."""
    if not is_number(number) or abs(number) >= 100:
        return words.count(number)
    return localised(f"{number:.3g}").replace("-", "−")


def ends(lower: Any, upper: Any) -> str:
    """An interval whose upper end is blank where it has no limit."""
    if not is_number(lower):
        return ""
    return words.span([figure(lower), figure(upper) if is_number(upper) else _("no limit")])


def exactly(number: float) -> str:
    return localised(f"{Decimal(f'{number:.10g}'):,f}")


def points(share: float) -> str:
    number = float(f"{share * 100:.2g}")
    return _("{number} percentage points", number=localised(f"{number:g}"))


def notes(rows: Sequence[Row]) -> list[Text]:
    return [Text(note) for note in dict.fromkeys(row["note"] for row in rows) if note]


def inputs_table(name: str, inputs: pd.DataFrame) -> Table:
    rows = [
        {"input": row["input"], "value": given(row["value"], row["lower"], row["upper"])}
        for row in inputs.to_dict("records")
    ]
    columns = [Column("input", "Setting"), Column("value", "Value")]
    return Table(name, _("The figures this rests on"), columns, rows, place="folded")


def given(value: float, lower: Any, upper: Any) -> str:
    interval = f" ({words.span([exactly(lower), exactly(upper)])})" if is_number(lower) else ""
    return exactly(value) + interval


def labelled(section: Section, report: Published) -> Section:
    """In the demo, nobody should take the config's figures for facts."""
    if not report.synthetic:
        return section
    return replace(section, blocks=[Text(_(ILLUSTRATIVE)), *section.blocks])


def four_panels(axes: "Axes", across: str, up: str) -> list["Axes"]:
    """Two rows of two in place of the axes, which keep only their labels."""
    axes.set(xticks=[], yticks=[], xlabel=across, frame_on=False)
    axes.set_ylabel(up, labelpad=40)
    panels = [axes.inset_axes((x, y, 0.46, 0.43)) for y in (0.57, 0) for x in (0, 0.54)]
    for position, panel in enumerate(panels):
        panel.tick_params(labelleft=position % 2 == 0, labelbottom=position > 1, labelsize=11.5)
    return panels
