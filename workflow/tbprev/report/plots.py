"""Colours and strokes that the charts share. Shape or dash always repeats what colour says."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal

from tbprev import periods
from tbprev.report import ladders
from tbprev.report.language import _, localised
from tbprev.report.published import is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 400
LETTER = 8
# After Okabe and Ito's palette for colour-blind readers, darkened where it is used for text.
BLUE, ORANGE, GREEN, SKY = "#0b63a5", "#c2570c", "#00795c", "#a9cfea"
INK, GREY, RULE, WASH = "#1d2733", "#66707c", "#e3e7eb", "#f1f4f7"


def short(label: str, width: int) -> str:
    """The label, cut to the room that `width` ordinary letters take."""
    if _width(label) <= width * LETTER:
        return label
    fitting = sum(used <= (width - 1.5) * LETTER for used in accumulate(map(_width, label)))
    return f"{label[:fitting]}…"


def _width(text: str) -> float:
    """In points, a little over what the widest of the fonts needs."""
    wide = sum(letter in "mwMW@%" or letter > "\u2dff" for letter in text)
    narrow = sum(letter in " .,:fijlrtI" for letter in text)
    capitals = sum(letter.isupper() for letter in text)
    return LETTER * len(text) + 4 * wide - 3 * narrow + 1.6 * capitals


def percent_axis(axes: "Axes", which: Literal["x", "y"], top: float | None = None) -> None:
    """Shares from zero, with grid lines. Call it after drawing."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    top = min(axis.get_data_interval()[1] * 1.08, 1.02) if top is None else top
    axes.set(**{f"{which}lim": (0, top if top > 0 else 0.01)})
    axes.locator_params(axis=which, nbins=5, steps=[1, 2, 5, 10])
    axis.set_major_formatter(lambda share, _: localised(f"{share * 100:.4g}%"))
    axis.grid(True)


def count_axis(axes: "Axes", which: Literal["x", "y"]) -> None:
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.locator_params(axis=which, nbins=5, steps=[1, 2, 5, 10], integer=True)
    axis.set_major_formatter(lambda count, _: compact(count, axis.get_view_interval()[1]))
    axis.grid(True)


def compact(count: float, largest: float = 0) -> str:
    """In thousands or millions, as suits the largest number on the axis."""
    size = max(abs(count), largest) if count else 0
    if size >= 1e6:
        return _("{number}M", number=localised(f"{count / 1e6:g}"))
    return (
        _("{number}k", number=localised(f"{count / 1e3:g}"))
        if size >= 1e4
        else localised(f"{count:,g}")
    )


def log_axis(axes: "Axes", low: float, high: float, suffix: str = "") -> None:
    """A logarithmic x axis with a few plain numbers."""
    axes.set_xscale("log")
    axes.minorticks_off()
    for steps in (ladders.SIX, ladders.THREE, ladders.TWO, ladders.ONE):
        ticks = [tick for tick in ladders.rungs(steps, range(-3, 9)) if low <= tick <= high]
        if len(ticks) <= (7 if high < 100 else 5):
            break
    axes.set_xticks(ticks, [compact(tick) + suffix for tick in ticks])
    axes.set_xlim(low, high)


def time_axis(axes: "Axes", labels: Sequence[str]) -> None:
    """Periods stand at their midpoints; only years are named, unless there are few periods."""
    first, last = min(labels), max(labels)
    half = 0.5 / periods.PERIODS_A_YEAR[periods.length_of(first)]
    axes.set_xlim(periods.midpoint(first) - half, periods.midpoint(last) + half)
    names = periods.span(first, last)
    if len(names) > 5:
        years = periods.span(periods.year_of(first), periods.year_of(last))
        names = years[:: -(-len(years) // 7)]
    low, high = axes.get_xlim()
    axes.set_xticks([min(max(periods.midpoint(name), low), high) for name in names], names)


def legend(axes: "Axes", columns: int = 3, **style: Any) -> None:
    """The key, in the chart's top margin."""
    if not axes.get_legend_handles_labels()[0]:
        return
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.3, borderpad=0,
        handlelength=1.4, handletextpad=0.4, columnspacing=1.1, labelspacing=0.3, fontsize=12,
        **style,
    )  # fmt: skip


def rows_axis(axes: "Axes", rows: float) -> None:
    """Rows numbered from the top, with no ticks: label them with `row_text`."""
    axes.set_ylim(rows - 0.5, -0.5)
    axes.set_yticks([])


def row_text(axes: "Axes", across: float, row: float, text: str, **style: Any) -> None:
    """Text on a row, `across` of the way along the axes; under 0 it is in the left margin."""
    axes.text(across, row, text, transform=axes.get_yaxis_transform(), va="center", **style)


def margin_for(labels: Sequence[str]) -> float:
    """The left margin that these labels need, in points."""
    return max(map(_width, labels), default=0) + 14


def interval(
    axes: "Axes",
    row: float,
    ends: tuple[Any, Any, Any],
    colour: str = BLUE,
    sound: bool = True,
    upright: bool = False,
) -> None:
    """A dot on a line, or a band where there is only a range. Unsound ones are hollow, dashed."""
    estimate, lower, upper = ends
    colour = colour if sound else GREY
    way = -1 if upright else 1
    if is_number(lower) and is_number(upper):
        line = ([lower, upper], [row, row])[::way]
        if not sound:
            axes.plot(*line, c=colour, lw=1.2, ls=(0, (2, 2)))
        elif is_number(estimate):
            axes.plot(*line, c=colour, lw=2, solid_capstyle="butt")
        else:
            # Pale and capped at both ends, or it would be read as a bar that shows its top.
            axes.plot(
                *line, c=f"{colour}38", lw=7, solid_capstyle="butt", clip_on=False,
                marker="_" if upright else "|", ms=11, mew=1.8, mec=colour,
            )  # fmt: skip
    if is_number(estimate):
        face = colour if sound else "white"
        axes.plot(*(estimate, row)[::way], "o", ms=7, c=colour, mfc=face, clip_on=estimate > 0)


def bars(
    axes: "Axes",
    across: Sequence[float],
    heights: Sequence[float],
    width: float,
    colour: str,
    label: str,
) -> None:
    """Upright bars as one shape, which draws many times faster than a shape for each."""
    corners = [at + side * width / 2 for at in across for side in (-1, -1, 1, 1)]
    tops = [top for height in heights for top in (0, height, height, 0)]
    axes.fill(corners, tops, color=colour, lw=0, label=label)


def tenths(axes: "Axes", across: Any, down: Any, shares: Any) -> None:
    """A grid of shares in ten shades of blue, with its key in the top margin."""
    shades: dict[str, Any] = {
        "cmap": "Blues",
        "vmin": -0.15,
        "vmax": 0.9,
        "edgecolor": "white",
        "lw": 1,
    }
    axes.pcolormesh(across, down, shares, **shades)
    key: dict[str, Any] = {"transform": axes.transAxes, "clip_on": False}
    point = axes.figure.dpi / 72 / axes.bbox.height
    steps = [0.14 + 0.064 * step for step in range(11)]
    limits = axes.get_xlim()
    axes.pcolormesh(
        steps, [1 + 8 * point, 1 + 20 * point], [[n / 10 for n in range(10)]], **shades, **key
    )
    axes.set_xlim(limits)
    axes.text(0.12, 1 + 14 * point, localised("0%"), ha="right", va="center", **key)
    axes.text(0.8, 1 + 14 * point, localised("100%"), va="center", **key)


def true_mark(axes: "Axes", truth: float, row: float) -> None:
    axes.plot(truth, row, "|", ms=13, mew=2, c=ORANGE, zorder=3)


def over_time(axes: "Axes", labels: Sequence[str], values: Sequence[Any], **style: Any) -> None:
    """A line over periods, broken where a value is hidden or a period is absent."""
    known = dict(zip(labels, values, strict=True))
    names = periods.span(min(labels), max(labels))
    heights = [known[name] if is_number(known.get(name)) else float("nan") for name in names]
    axes.plot([periods.midpoint(name) for name in names], heights, **style)


def mark_hidden(axes: "Axes", labels: Sequence[str]) -> None:
    """Crosses along the top, so that a hidden period is not read as a zero or as no data."""
    if labels:
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
        across = [periods.midpoint(label) for label in labels]
        axes.plot(
            across, [0.97] * len(across), "x", ms=5, c=GREY, label=_("Hidden"),
            transform=axes.get_xaxis_transform(),
        )  # fmt: skip
