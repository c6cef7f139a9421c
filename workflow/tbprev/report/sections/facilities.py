"""The funnel plot of facilities' testing, and their table."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tbprev.report import columns, plots, words
from tbprev.report.blocks import Chart, Column, Table
from tbprev.report.published import Published

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LIMIT = 3.09  # standard errors: chance takes 1 facility in 1,000 below it, and 1 above
MOST_POINTS = 6000
LEFT_OUT = "Facilities with a hidden count are left out."


def _limits(share: float, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """On the arcsine scale, where they hold for shares near 0 and 1 too."""
    middle, reach = np.arcsin(np.sqrt(share)), LIMIT / (2 * np.sqrt(cases))
    low, high = (np.sin(np.clip(middle + way * reach, 0, np.pi / 2)) ** 2 for way in (-1, 1))
    return low, high


def _compared(report: Published) -> tuple[pd.DataFrame, float]:
    """The facilities, those furthest short of the average first, and that average."""
    table = report.table("facilities")
    if table.empty:
        return table, 0
    share = report.overall["testing_share"]
    low, high = _limits(share, table["cases"].to_numpy())
    sides = [table["testing_share"] < low, table["testing_share"] > high]
    table = table.assign(side=np.select(sides, ["Below", "Above"], ""))
    shortfall = table["cases"] * share - table["tested"]
    return table.iloc[np.argsort(-shortfall, kind="stable")], share


def facility_table(report: Published) -> Table:
    table, _ = _compared(report)
    shown = [
        Column("facility", "Facility"),
        *([Column("region", "Region")] if report.headlines("region") else []),
        *columns.COUNTS[:3],
        Column("side", "Against the average"),
    ]
    note = f"Those most tests short of the average come first. {LEFT_OUT}"
    rows = table.to_dict("records")
    return Table("Facilities", "Testing by facility", shown, rows, note, "folded", most_rows=25)


def funnel_chart(report: Published) -> Chart | None:
    table, share = _compared(report)
    if len(table) < 3:
        return None
    below, above = (int((table["side"] == side).sum()) for side in ("Below", "Above"))

    def draw(axes: "Axes") -> None:
        smallest, largest = table["cases"].min() / 1.2, table["cases"].max() * 1.2
        # Points that fall on the same spot are drawn once, which bounds the page's size.
        spots = pd.DataFrame({"x": np.log(table["cases"]) * 30, "y": table["testing_share"] * 100})
        crowded = len(table) > MOST_POINTS
        points = table[~(spots.round().duplicated() & crowded)]
        size = 5 if len(points) < 300 else 2.5
        for side, label, marker, colour in (
            ("Below", "Below", "v", plots.ORANGE),
            ("", "Within chance", "o", plots.GREY),
            ("Above", "Above", "^", plots.BLUE),
        ):
            own = points[points["side"] == side]
            axes.plot(
                own["cases"], own["testing_share"], marker, ms=size, mew=0, c=colour, label=label
            )
        sizes = np.geomspace(smallest, largest, 60)
        for limit in _limits(share, sizes):
            axes.plot(sizes, limit, "--", c=plots.INK, lw=1)
        axes.axhline(share, c=plots.INK, lw=1)
        plots.log_axis(axes, smallest, largest)
        plots.percent_axis(axes, "y")
        axes.set_xlabel("Cases at the facility")
        plots.legend(axes, markerscale=7 / size)

    found = (
        f"Of {words.plural(len(table), 'facility', 'facilities')}, {below:,} test less than "
        f"chance can explain, and {above:,} test more."
    )
    caption = f"{found} The solid line is the average; the dashed ones are 99.8% limits. {LEFT_OUT}"
    return Chart("facilities", "Share tested at each facility", caption, found, draw, 290)
