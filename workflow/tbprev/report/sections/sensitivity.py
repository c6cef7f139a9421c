"""The joint model: the sensitivity curve, its checks and its fits."""

from typing import TYPE_CHECKING

import pandas as pd

from tbprev.report import columns, plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table
from tbprev.report.language import N_, _, localised
from tbprev.report.published import Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = N_("How much selection matters")
MECHANISMS = {
    "threshold": (N_("New tests go to the next riskiest"), plots.BLUE, "-"),
    "blanket": (N_("New tests fall at random"), plots.GREEN, "--"),
}
TIMES = Column("times_as_likely", "Times as likely to be tested", "number")
FEWEST_TIMES, MOST_TIMES = 0.3, 30


def section(report: Published) -> Section | None:
    curve = report.table("sensitivity_curve")
    if len(curve):
        curve = curve[curve["times_as_likely"].between(FEWEST_TIMES, MOST_TIMES)]
    if curve.empty:
        return None
    lead = _(
        "The more likely a resistant case is to be tested than a susceptible one who "
        "looks the same on paper, the fewer resistant cases are left among the untested."
    )
    blocks: list[Block] = [_chart(report, curve), _checks(report), _fits(report), _points(report)]
    return Section("sensitivity", _(TITLE), lead, blocks)


def _chart(report: Published, curve: pd.DataFrame) -> Chart:
    overall = report.overall

    def draw(axes: "Axes") -> None:
        for mechanism, points in curve.sort_values("times_as_likely").groupby("mechanism"):
            label, colour, dash = MECHANISMS.get(mechanism, (mechanism, plots.INK, ":"))
            times = points["times_as_likely"]
            axes.fill_between(
                times, points["lower"], points["upper"], color=colour, alpha=0.13, lw=0
            )
            axes.plot(times, points["estimate"], c=colour, ls=dash, label=_(label))
            allowed = points[points["supported"]]
            axes.plot(allowed["times_as_likely"], allowed["estimate"], "o", c=colour, ms=4)
        if is_number(overall["truth"]):
            axes.axhline(overall["truth"], c=plots.ORANGE, ls=":")
        low, high = curve["times_as_likely"].min(), curve["times_as_likely"].max()
        plots.log_axis(axes, min(low, 0.9), max(high, 1.1), "×")
        plots.percent_axis(axes, "y")
        axes.xaxis.grid(True)
        axes.set_xlabel(_("Times as likely to be tested, if resistant"))
        plots.legend(axes, 1)

    caption = _(
        "Pick how much more likely you believe a resistant case is to be tested, and "
        "read off the share resistant, with its {interval} shaded. At 1×, only "
        "recorded factors decide who is tested.",
        interval=report.interval_name,
    )
    caption += _(" Dots mark the values that the headline allows for.")
    caption += _(" The dotted orange line is the true value.") * is_number(overall["truth"])
    ends = curve.sort_values("times_as_likely").iloc[[0, -1]].to_dict("records")
    first, last = (
        _(
            "{share} at {times} times",
            share=words.percent(row["estimate"]),
            times=localised(f"{row['times_as_likely']:.1f}"),
        )
        for row in ends
    )
    alt = _("The share resistant goes from {first} to {last}", first=first, last=last)
    return Chart("sensitivity", _("The sensitivity curve"), caption, alt, draw, 300, top=44)


def _checks(report: Published) -> Table:
    rows = [
        row | {"met": _("Yes") if row["passed"] else _("No")} for row in report.rows("joint_checks")
    ]
    shown = [Column("meaning", "Condition", "prose"), Column("met", "Met")]
    return Table(
        _("Joint checks"), _("What the verdict “Modelled” needs, over all years"), shown, rows
    )


def _mechanism(fit: Row) -> str:
    mechanism = _(fit["mechanism"])
    return (
        _("{mechanism}, random dips", mechanism=mechanism) if fit["dips_at_random"] else mechanism
    )


def _fits(report: Published) -> Table:
    shared = {"truth": report.overall["truth"]}
    rows = [
        row | shared | {"mechanism": _mechanism(row), "noise": _(row["noise"])}
        for row in report.rows("joint_fits")
    ]
    shown = [
        *(Column("mechanism", "Mechanism"), Column("noise", "Signal noise")),
        *(Column("ceiling", "Share who can be tested", "share"), TIMES),
        *(*columns.estimate(report), Column("weight", "Weight", "share")),
    ]
    note = _("Each row is one way in which testing may grow. The headline mixes them by weight.")
    return Table(_("Joint fits"), _("The joint model's fits"), shown, rows, note, "folded")


def _points(report: Published) -> Table:
    shown = [
        *(Column("mechanism", "Mechanism"), TIMES),
        Column("estimate", "Resistant among all", "share", ("lower", "upper")),
    ]
    rows = [row | {"mechanism": _(row["mechanism"])} for row in report.rows("sensitivity_curve")]
    return Table(_("Sensitivity"), _("The sensitivity curve"), shown, rows, place="workbook")
