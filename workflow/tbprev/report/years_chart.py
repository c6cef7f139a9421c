"""The headline year by year, beside the share resistant among those tested."""

from typing import TYPE_CHECKING

from tbprev import periods
from tbprev.report import plots, words
from tbprev.report.blocks import Chart
from tbprev.report.language import _
from tbprev.report.published import Published, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_YEARS = 12


def years_chart(report: Published) -> Chart | None:
    """From the first year with enough tests to say something of its own."""
    years = report.headlines("year")
    shown = [is_number(row["upper"]) and not row["few_tested"] for row in years]
    first = shown.index(True) if any(shown) else 0
    left_out, years = len(years) > MOST_YEARS or first > 0, years[first:][-MOST_YEARS:]
    rows = [row for row in years if is_number(row["upper"])]
    if len(rows) < 2:
        return None
    names = [row["name"] for row in rows]
    crude = [None if row["few_tested"] else row["positivity"] for row in rows]

    def draw(axes: "Axes") -> None:
        for row in rows:
            ends = (row["estimate"], row["lower"], row["upper"])
            at = periods.midpoint(row["name"])
            plots.interval(axes, at, ends, sound=not row["caveat"], upright=True)
        axes.plot([], [], "o-", c=plots.BLUE, label=_("All cases"))
        if any(map(is_number, crude)):
            style = {"c": plots.INK, "ls": "", "marker": "D", "ms": 5, "mfc": "white"}
            plots.over_time(axes, names, crude, **style, label=_("Those tested"))
        if report.synthetic:
            style = {"c": plots.ORANGE, "ls": "", "marker": "_", "ms": 14, "mew": 2}
            plots.over_time(
                axes, names, [row["truth"] for row in rows], **style, label=_("True value")
            )
        plots.percent_axis(axes, "y")
        plots.mark_hidden(axes, [row["name"] for row in years if row not in rows])
        plots.time_axis(axes, [row["name"] for row in years])
        plots.legend(axes, 3)

    caption = _(
        "A dot is the share of all cases that are {label}, and its line the {interval}.",
        label=report.label,
        interval=report.interval_name,
    )
    caption += _(" A diamond is the share among those tested.") * any(map(is_number, crude))
    caption += _(" Dashed lines are unreliable.") * any(row["caveat"] for row in rows)
    if any(row["widened"] for row in rows):
        caption += _(" Years whose counts are hidden have rounded figures and no diamond.")
    caption += _(" Earlier years are in the section “Over time”.") * left_out
    alt = "; ".join(f"{row['name']}: {words.answer(row)}" for row in rows)
    return Chart("years", _("Resistance by year"), caption, alt, draw, 330)
