"""Interventions ranked by the events they prevent and their cost."""

from typing import TYPE_CHECKING

from tbprev.planning.impact import FACTORS, SWING
from tbprev.report import plots
from tbprev.report.blocks import Block, Chart, Column, Kind, Section, Table, Text
from tbprev.report.language import N_, _, localised
from tbprev.report.published import Published, Row, is_number
from tbprev.report.sections.planning import shared
from tbprev.storage import Tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN = 6
NO_INTERVALS = N_(
    "No input has an interval, so the results show no uncertainty, and each chance is "
    "all or nothing. Give any number as {value: , lower: , upper: } to see it."
)


def section(report: Published) -> Section | None:
    if "impact" not in report.tables:
        return None
    return shared.labelled(describe(report.tables), report)


def describe(tables: Tables) -> Section:
    rows, inputs = (tables[name].to_dict("records") for name in ("impact", "impact_inputs"))
    uncertain = any(row["has_interval"] for row in inputs)
    blocks: list[Block] = [
        _events(rows, uncertain),
        _costs(rows, uncertain),
        *(Text(f"{row['intervention']}: {row['note']}") for row in rows if row["note"]),
        *([] if uncertain else [Text(_(NO_INTERVALS))]),
        _tornado(rows[:MOST_DRAWN], inputs, cut=len(rows) > MOST_DRAWN),
        _inputs(inputs),
    ]
    return Section("impact", _("Impact of interventions"), _lead(rows), blocks)


def _lead(rows: list[Row]) -> str:
    top = rows[0]
    if top["events_prevented"] <= 0:
        return _("With these inputs, no intervention prevents any event.")
    events = shared.figure(top["events_prevented"])
    name = top["intervention"]
    if len(rows) == 1:
        lead = _("Events prevented by {name}: {events}.", name=name, events=events)
    elif rows[1]["rank"] == 1:
        lead = _(
            "Events prevented by {name}: {events}, tied for the most.", name=name, events=events
        )
    else:
        lead = _(
            "Events prevented by {name}: {events}, more than any other.", name=name, events=events
        )
    if costed := [row for row in rows if is_number(row["cost_per_event"])]:
        best = min(costed, key=lambda row: row["cost_per_event"])
        cost, name = shared.figure(best["cost_per_event"]), best["intervention"]
        lead += (
            _(" The lowest cost per event is {cost}, for {name}.", cost=cost, name=name)
            if len(costed) > 1
            else _(" The cost per event is {cost}, for {name}.", cost=cost, name=name)
        )
    return lead


def _events(rows: list[Row], uncertain: bool) -> Table:
    ends = ("lower", "upper") if uncertain else None
    columns = [
        Column("intervention", "Intervention"),
        Column("rank", "Rank", "count"),
        Column("events_prevented", "Events prevented", "number", ends),
        Column("probability_best", "Chance that it prevents most", "share"),
    ]
    note = _(
        "Population × disease rate × eligible share × adherence × baseline risk × "
        "relative risk reduction. Effects on transmission are not counted."
    )
    return Table(_("Impact"), _("Events prevented"), columns, rows, note)


def _costs(rows: list[Row], uncertain: bool) -> Table:
    shown = [
        row | {"ends": shared.ends(row["cost_per_event_lower"], row["cost_per_event_upper"])}
        for row in rows
        if is_number(row["cost"])
    ]
    columns = [
        Column("intervention", "Intervention"),
        Column("cost_rank", "Rank", "count"),
        Column("cost", "Cost", _money(shown, "cost")),
        Column("cost_per_event", "Cost per event", _money(shown, "cost_per_event")),
        *([Column("ends", "Its interval")] if uncertain else []),
        Column("probability_best_value", "Chance that it is the lowest", "share"),
    ]
    return Table(_("Impact costs"), _("Costs, in the currency of the inputs"), columns, shown)


def _money(rows: list[Row], key: str) -> Kind:
    """A `number` in the billions reads as no limit, but some currencies run that high."""
    return "count" if any(row[key] >= 1e9 for row in rows) else "number"


def _inputs(inputs: list[Row]) -> Table:
    shown = []
    for row in inputs:
        ends = (row["low"], row["high"]) if row["has_interval"] else (None, None)
        shown.append(row | {"given": shared.given(row["value"], *ends)})
    columns = [
        Column("intervention", "Intervention"),
        Column("input", "Input"),
        Column("given", "Value"),
    ]
    return Table(_("Impact inputs"), _("The figures this rests on"), columns, shown, place="folded")


def _tornado(rows: list[Row], inputs: list[Row], cut: bool) -> Chart:
    step = len(FACTORS) + 1.4

    def draw(axes: "Axes") -> None:
        for position, row in enumerate(rows):
            top = position * step
            name = plots.short(row["intervention"], 40)
            plots.row_text(axes, -0.66, top, name, weight="bold", backgroundcolor="white")
            own = [one for one in inputs if one["intervention"] == row["intervention"]]
            _bars(axes, top + 1, [one for one in own if one["input"] in FACTORS])
            ends = [top + 0.5, top + len(FACTORS) + 0.5]
            axes.plot([row["events_prevented"]] * 2, ends, c=plots.INK, lw=1.2)
        plots.rows_axis(axes, len(rows) * step - 0.4)
        axes.update_datalim([(0, 0)])
        axes.autoscale_view(scaley=False)
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter(lambda events, _: plots.compact(events))
        axes.xaxis.grid(True)
        axes.set_xlabel(_("Events prevented"))

    caption = _(
        "Each bar moves one input and holds the rest: a thick blue bar across its "
        "95% interval, a thin grey one by {swing} either way where it has none. The "
        "stroke is the best figure.",
        swing=localised(f"{SWING:.0%}"),
    )
    caption += _(" These are the first {count} interventions.", count=len(rows)) if cut else ""
    alt = _("For each intervention, the events prevented as each input moves from low to high.")
    height = 17 * step * len(rows) + 52
    return Chart(
        "impact-sensitivity", _("Which input matters most"), caption, alt, draw, height, 158, 8
    )


def _bars(axes: "Axes", top: float, inputs: list[Row]) -> None:
    def reach(row: Row) -> float:
        return float(f"{abs(row['events_at_high'] - row['events_at_low']):.6g}")

    for position, row in enumerate(sorted(inputs, key=reach, reverse=True)):
        colour, width = (plots.BLUE, 10) if row["has_interval"] else (plots.GREY, 4)
        ends = [row["events_at_low"], row["events_at_high"]]
        axes.plot(ends, [top + position] * 2, c=colour, lw=width, solid_capstyle="butt")
        name = _(row["input"].replace("_", " "))
        plots.row_text(axes, -0.03, top + position, name, ha="right", size=11.5)
