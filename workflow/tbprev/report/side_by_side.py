"""Every method's answer on one scale, each with its assumption."""

from typing import TYPE_CHECKING

from tbprev.counts import ALL
from tbprev.estimators.registry import REGISTRY
from tbprev.report import plots, words
from tbprev.report.blocks import Chart
from tbprev.report.published import Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROW_HEIGHT = 54


def methods_chart(report: Published) -> Chart | None:
    found = {row["method"]: row for row in report.rows("estimates", outcome=report.outcome, by=ALL)}
    rows = [found[method] for method in words.HEADLINE_FIRST if method in found]
    rows = [row for row in rows if row["method"] != "joint"]  # it is the headline
    rows = [r for r in rows if not (r["status"] == "skipped" and REGISTRY[r["method"]].optional)]
    drawn = [row for row in rows if is_number(row["upper"])]
    if len(drawn) < 2 or report.overall["verdict"] == "insufficient":
        return None
    truth = report.overall["truth"]
    sound = [row for row in drawn if row["status"] == "ok"] or drawn
    top = min(1.12 * max([row["upper"] for row in sound] + [truth] * is_number(truth)), 1.02)

    def draw(axes: "Axes") -> None:
        for position, row in enumerate(rows):
            _draw_row(axes, position, row, truth)
        plots.rows_axis(axes, len(rows))
        plots.percent_axis(axes, "x", top)
        axes.xaxis.grid(False)
        axes.set_xlabel(plots.short(f"Share of cases that are {report.label}", 52))

    caption = (
        "Each method makes its own assumption about the untested, over all years. Quote the "
        "headline. "
        f"A line is a {report.interval_name}, a band is a range."
    )
    if any(row["status"] != "ok" for row in rows):
        caption += " The table of methods says why some are grey."
    if is_number(truth):
        caption += f" The orange stroke is the true value, {words.percent(truth)}."
    alt = "; ".join(f"{words.method_name(row['method'])}: {_value(row)}" for row in rows)
    height = ROW_HEIGHT * len(rows) + 48
    return Chart("methods", "What each method says", caption, alt, draw, height, left=14, top=4)


def _value(row: Row) -> str:
    return {"skipped": "skipped", "unreliable": "unreliable"}.get(row["status"], words.answer(row))


def _draw_row(axes: "Axes", position: int, row: Row, truth: float) -> None:
    method = REGISTRY[row["method"]]
    sound, leading = row["status"] == "ok", row["method"] == "headline"
    colour = plots.GREY if not sound else plots.BLUE if leading else plots.INK
    style = {"c": colour, "weight": "bold" if sound else "normal", "size": 13}
    plots.row_text(axes, 0, position - 0.3, method.label, **style)
    plots.row_text(axes, 1, position - 0.3, _value(row), ha="right", **style)
    plots.row_text(axes, 0, position - 0.03, method.assumption, c=plots.GREY, size=12)
    if row["status"] == "skipped":
        return
    track = position + 0.24
    axes.axhline(track, c=plots.WASH, lw=11, solid_capstyle="butt", zorder=0)
    plots.interval(axes, track, (row["estimate"], row["lower"], row["upper"]), colour, sound)
    if is_number(truth):
        plots.true_mark(axes, truth, track)
