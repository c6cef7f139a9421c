"""The funnel plot of facilities' testing, and their table."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrik

from tbprev.report import columns, plots, words
from tbprev.report.blocks import Chart, Column, Table
from tbprev.report.language import N_, _, localised
from tbprev.report.published import Published

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TAIL = 0.001  # chance takes this share of facilities below the limits, and as many above
MOST_POINTS = 6000
AGAINST_AVERAGE = {"below": N_("Below"), "above": N_("Above"), "": ""}


def _limits(share: float, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Exact binomial limits, with a gap where no result at all would be that unlikely."""
    low, high = bdtrik(TAIL, cases, share) / cases, (bdtrik(1 - TAIL, cases, share) + 1) / cases
    return np.where(low > 0, low, np.nan), np.where(high < 1, high, np.nan)


def _compared(report: Published) -> tuple[pd.DataFrame, float]:
    """The facilities, those furthest short of the average first, and that average."""
    table = report.table("facilities")
    if table.empty:
        return table, 0
    share = report.overall["testing_share"]
    cases, tested = table["cases"].to_numpy(), table["tested"].to_numpy()
    sides = [bdtr(tested, cases, share) < TAIL, bdtr(cases - tested, cases, 1 - share) < TAIL]
    table = table.assign(side=np.select(sides, ["below", "above"], ""))
    shortfall = table["cases"] * share - table["tested"]
    return table.iloc[np.argsort(-shortfall, kind="stable")], share


def _left_out(report: Published, table: pd.DataFrame) -> str:
    if table.empty or table["cases"].sum() == report.overall["cases"]:
        return ""
    share = words.whole_percent(1 - table["cases"].sum() / report.overall["cases"])
    return _(
        " Facilities with a hidden count or no name, with {share} of cases, are left out.",
        share=share,
    )


def facility_table(report: Published) -> Table:
    table = _compared(report)[0]
    shown = [
        Column("facility", "Facility"),
        *([Column("region", "Region")] if report.headlines("region") else []),
        *columns.COUNTS[:3],
        Column("side", "Against the average"),
    ]
    note = _("Those furthest short of the average, in tests, come first.") + _left_out(
        report, table
    )
    rows = [row | {"side": _(AGAINST_AVERAGE[row["side"]])} for row in table.to_dict("records")]
    return Table(
        _("Facilities"), _("Testing by facility"), shown, rows, note, "folded", most_rows=25
    )


def funnel_chart(report: Published) -> Chart | None:
    table, share = _compared(report)
    if len(table) < 3:
        return None
    below, above = (int((table["side"] == side).sum()) for side in ("below", "above"))

    def draw(axes: "Axes") -> None:
        smallest, largest = table["cases"].min() / 1.2, table["cases"].max() * 1.2
        # Points that fall on the same spot are drawn once, which bounds the page's size.
        spots = pd.DataFrame({"x": np.log(table["cases"]) * 30, "y": table["testing_share"] * 100})
        crowded = len(table) > MOST_POINTS
        points = table[~(spots.round().duplicated() & crowded)]
        size = 6.5 if len(points) < 60 else 5 if len(points) < 300 else 2.5
        for side, label, marker, colour in (
            ("below", _(AGAINST_AVERAGE["below"]), "v", plots.ORANGE),
            ("", _("Within chance"), "o", plots.GREY),
            ("above", _(AGAINST_AVERAGE["above"]), "^", plots.BLUE),
        ):
            own = points[points["side"] == side]
            axes.plot(
                own["cases"],
                own["testing_share"],
                marker,
                ms=size,
                mew=0,
                clip_on=False,
                c=colour,
                label=label,
            )
        sizes = np.geomspace(smallest, largest, 60)
        for limit in _limits(share, sizes):
            axes.plot(sizes, limit, "--", c=plots.INK, lw=1)
        axes.axhline(share, c=plots.INK, lw=1)
        plots.log_axis(axes, smallest, largest)
        plots.percent_axis(axes, "y")
        axes.set_xlabel(_("Cases at the facility"))
        plots.legend(axes, markerscale=7 / size)

    found = _(
        "Outside the limits of chance: {below} of these {count} facilities below the "
        "average, and {above} above.",
        below=localised(f"{below:,}"),
        count=localised(f"{len(table):,}"),
        above=localised(f"{above:,}"),
    )
    caption = found + _(" The solid line is the average; the dashed ones are 99.8% limits.")
    caption += _left_out(report, table)
    return Chart("facilities", _("Share tested at each facility"), caption, found, draw, 290)
