"""The joint model: the sensitivity curve, its checks and its fits."""

from typing import TYPE_CHECKING

import pandas as pd

from tbprev.report import columns, plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table
from tbprev.report.published import Published, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "How much selection matters"
MECHANISMS = {
    "threshold": ("New tests go to the next riskiest", plots.BLUE, "-"),
    "blanket": ("New tests fall at random", plots.GREEN, "--"),
}
TIMES = Column("times_as_likely", "Times as likely to be tested", "number")
FEWEST_TIMES, MOST_TIMES = 0.3, 30


def section(report: Published) -> Section | None:
    curve = report.table("sensitivity_curve")
    if len(curve):
        curve = curve[curve["times_as_likely"].between(FEWEST_TIMES, MOST_TIMES)]
    if curve.empty:
        return None
    lead = (
        "The more likely a resistant case is to be tested than a susceptible one who looks the "
        "same on paper, the fewer resistant cases are left among the untested."
    )
    blocks: list[Block] = [_chart(report, curve), _checks(report), _fits(report), _points(report)]
    return Section("sensitivity", TITLE, lead, blocks)


def _chart(report: Published, curve: pd.DataFrame) -> Chart:
    overall = report.overall

    def draw(axes: "Axes") -> None:
        for mechanism, points in curve.sort_values("times_as_likely").groupby("mechanism"):
            label, colour, dash = MECHANISMS.get(mechanism, (mechanism, plots.INK, ":"))
            times = points["times_as_likely"]
            axes.fill_between(
                times, points["lower"], points["upper"], color=colour, alpha=0.13, lw=0
            )
            axes.plot(times, points["estimate"], c=colour, ls=dash, label=label)
            allowed = points[points["supported"]]
            axes.plot(allowed["times_as_likely"], allowed["estimate"], "o", c=colour, ms=4)
        if is_number(overall["truth"]):
            axes.axhline(overall["truth"], c=plots.ORANGE, ls=":")
        low, high = curve["times_as_likely"].min(), curve["times_as_likely"].max()
        plots.log_axis(axes, min(low, 0.9), max(high, 1.1), "×")
        plots.percent_axis(axes, "y")
        axes.xaxis.grid(True)
        axes.set_xlabel("Times as likely to be tested, if resistant")
        plots.legend(axes, 1)

    caption = (
        "Pick how much more likely you believe a resistant case is to be tested, and read off the "
        f"share resistant, with its {report.interval_name} shaded. At 1×, only recorded factors "
        "decide who is tested."
    )
    caption += " Dots mark the values that the headline allows for."
    caption += " The dotted orange line is the true value." * is_number(overall["truth"])
    ends = curve.sort_values("times_as_likely").iloc[[0, -1]].to_dict("records")
    alt = "The share resistant goes from " + " to ".join(
        f"{words.percent(row['estimate'])} at {row['times_as_likely']:.1f} times" for row in ends
    )
    return Chart("sensitivity", "The sensitivity curve", caption, alt, draw, 300, top=44)


def _checks(report: Published) -> Table:
    rows = [row | {"met": "Yes" if row["passed"] else "No"} for row in report.rows("joint_checks")]
    shown = [Column("meaning", "Condition", "prose"), Column("met", "Met")]
    return Table("Joint checks", "What the verdict “Modelled” needs, over all years", shown, rows)


def _fits(report: Published) -> Table:
    shared = {"truth": report.overall["truth"]}
    rows = [
        row | shared | {"mechanism": row["mechanism"] + ", random dips" * row["dips_at_random"]}
        for row in report.rows("joint_fits")
    ]
    shown = [
        *(Column("mechanism", "Mechanism"), Column("noise", "Signal noise")),
        *(Column("ceiling", "Share who can be tested", "share"), TIMES),
        *(*columns.estimate(report), Column("weight", "Weight", "share")),
    ]
    note = "Each row is one way in which testing may grow. The headline mixes them by weight."
    return Table("Joint fits", "The joint model's fits", shown, rows, note, "folded")


def _points(report: Published) -> Table:
    shown = [
        *(Column("mechanism", "Mechanism"), TIMES),
        Column("estimate", "Resistant among all", "share", ("lower", "upper")),
    ]
    rows = report.rows("sensitivity_curve")
    return Table("Sensitivity", "The sensitivity curve", shown, rows, place="workbook")
