"""Regions, and how facilities differ in testing."""

from typing import TYPE_CHECKING

import numpy as np

from tbprev.counts import MISSING
from tbprev.report import columns, plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table
from tbprev.report.language import N_, _
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.facilities import facility_table, funnel_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN = 20
NAME_WIDTH = 19
FEWEST_COMPARED = 30  # cases, for a region to be named as testing least or most
POOLS = {
    "unnamed": N_("Regions too small to name, together"),
    "hidden": N_("All regions whose results are hidden, together"),
}


def section(report: Published) -> Section | None:
    regions, facilities = report.headlines("region"), facility_table(report)
    pools = [row | {"name": _(POOLS[row["pool"]])} for row in report.rows("pooled_regions")]
    if len(regions) + len(pools) < 2:
        regions, pools = [], []
    if not regions and not pools and len(facilities.rows) < 2:
        return None
    sized = [row for row in regions if is_number(row["cases"])]
    largest = sorted(sized, key=lambda row: -row["cases"])[:MOST_DRAWN]
    largest.sort(key=lambda row: row["name"])
    cut = (
        _(" These are the {count} largest regions.", count=len(largest))
        if len(sized) > len(largest)
        else ""
    )
    charts = [
        _resistance(report, largest, cut),
        _roll_out(report, largest, cut),
        funnel_chart(report),
    ]
    shown = [Column("name", "Region"), *columns.headline(report)]
    blank = dict.fromkeys(["estimate", "lower", "upper", "truth", "verdict", "widened"])
    rows = columns.headline_rows(regions) + [blank | row for row in pools]
    blocks: list[Block] = [
        *filter(None, charts),
        Table(
            _("Regions"), _("By region"), shown, rows, place="open" if len(rows) <= 12 else "folded"
        ),
        facilities,
    ]
    title = _("Regions and facilities") if facilities.rows else _("Regions")
    return Section("regions", title if rows else _("Facilities"), _lead(regions), blocks)


def _lead(regions: list[Row]) -> str:
    known = [
        row
        for row in regions
        if is_number(row["testing_share"]) and row["cases"] >= FEWEST_COMPARED
    ]
    known = [row for row in known if row["name"] != MISSING]
    if len(known) < 2:
        return _("Where a patient is treated can decide whether they are tested.")
    known.sort(key=lambda row: row["testing_share"])
    low, high = (
        _(
            "{share} in {place}",
            share=words.whole_percent(row["testing_share"]),
            place=words.place(row["name"]),
        )
        for row in (known[0], known[-1])
    )
    return _("The share of cases tested runs from {low} to {high}.", low=low, high=high)


def _name_rows(axes: "Axes", rows: list[Row]) -> None:
    plots.rows_axis(axes, len(rows))
    for position, row in enumerate(rows):
        plots.row_text(
            axes,
            -0.03,
            position,
            plots.short(words.region_name(row["name"]), NAME_WIDTH),
            ha="right",
        )


def _size(rows: list[Row]) -> tuple[float, float]:
    """The chart's height and left margin."""
    names = [plots.short(words.region_name(row["name"]), NAME_WIDTH) for row in rows]
    return max(22 * len(rows), 130) + 74, plots.margin_for(names)


def _resistance(report: Published, rows: list[Row], cut: str) -> Chart | None:
    drawn = [row for row in rows if is_number(row["upper"])]
    if len(drawn) < 2:
        return None
    if len(drawn) < len(rows) / 2:
        rows, cut = drawn, cut + _(" Those with too few tests, or a hidden count, are left out.")

    def draw(axes: "Axes") -> None:
        for position, row in enumerate(rows):
            ends = (row["estimate"], row["lower"], row["upper"])
            plots.interval(axes, position, ends, sound=not row["caveat"])
            if not is_number(row["upper"]):
                why = _("too few tested") if row["verdict"] == "insufficient" else _("hidden")
                plots.row_text(axes, 0.02, position, why, c=plots.GREY, style="italic")
            if is_number(row["truth"]):
                plots.true_mark(axes, row["truth"], position)
        _name_rows(axes, rows)
        plots.percent_axis(axes, "x")
        axes.set_xlabel(_("Resistant among all cases"))

    caption = columns.marks(report, drawn) + _(" Regions that overlap may not differ.") + cut
    alt = "; ".join(f"{row['name']}: {words.answer(row)}" for row in drawn)
    return Chart("regions", _("Resistance by region"), caption, alt, draw, *_size(rows))


def _roll_out(report: Published, rows: list[Row], cut: str) -> Chart | None:
    bands = {(r["region"], int(r["year"])): r["band"] for r in report.rows("roll_out")}
    bands = {key: band for key, band in bands.items() if is_number(band)}
    years = sorted({year for _, year in bands})
    if len(years) < 2 or len(rows) < 2:
        return None
    years = list(range(years[0], years[-1] + 1))
    grid = np.array([[bands.get((row["name"], year), np.nan) for year in years] for row in rows])

    def draw(axes: "Axes") -> None:
        edges = np.arange(years[0], years[-1] + 2), np.arange(len(rows) + 1) - 0.5
        plots.tenths(axes, *edges, grid)
        _name_rows(axes, rows)
        named = years[:: -(-len(years) // 5)]
        axes.set_xticks([year + 0.5 for year in named], [str(year) for year in named])
        axes.set_xlabel(_("Year"))

    caption = _(
        "Darker is more testing. Regions that darken in different years let the model "
        "tell selection from a real trend."
    )
    caption += _(" A blank cell has too few cases to show.") * bool(np.isnan(grid).any()) + cut
    alt = _(
        "The share tested in each region from {first} to {last}, in bands of ten points.",
        first=years[0],
        last=years[-1],
    )
    return Chart(
        "roll-out", _("Share tested, by region and year"), caption, alt, draw, *_size(rows)
    )
