"""The cascade from falling ill to a resistant result, and tests and resistance by drug."""

import math
from typing import TYPE_CHECKING

from tbprev.report import columns, plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table
from tbprev.report.language import N_, _, localised
from tbprev.report.published import HIDDEN, WHO_COLUMNS, Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FELL_ILL = N_("Fell ill (estimated)")


def section(report: Published) -> Section:
    steps = _steps(report)
    shown = [Column("step", "Step"), columns.CASES, Column("share", "Share", "share")]
    blocks: list[Block] = [
        *([_chart(steps)] if is_number(report.overall["cases"]) else []),
        Table(
            _("Cascade"), _("The cascade"), [*shown, Column("of", "Of")], steps, place="workbook"
        ),
        _drugs(report),
        _who(report),
    ]
    return Section("cascade", _("From notification to result"), _lead(report.overall), blocks)


def _lead(overall: Row) -> str:
    if not is_number(overall["tested"]):
        return _("The number tested is hidden, since it or the number untested is very small.")
    cases, tested = overall["cases"], overall["tested"]
    share = words.whole_percent(overall["testing_share"])
    return _(
        "Of {cases} cases, {tested} ({share}) have a test result.",
        cases=localised(f"{cases:,}"),
        tested=localised(f"{tested:,}"),
        share=share,
    )


def _steps(report: Published) -> list[Row]:
    """Some unconfirmed cases are tested, so the tested are a share of the notified."""
    overall, extra = report.overall, (report.rows("cascade") or [{}])[0]
    cases, incident, confirmed = overall["cases"], extra.get("incident"), extra.get("confirmed")
    confirmed_share = confirmed / cases if is_number(confirmed) else HIDDEN
    steps = [
        (_(FELL_ILL), incident, math.nan, ""),
        (_("Notified"), cases, extra.get("notified_share"), _("those ill")),
        (_("Confirmed"), confirmed, confirmed_share, _("notified")),
        (_("Tested"), overall["tested"], overall["testing_share"], _("notified")),
        (_("Resistant"), overall["resistant"], overall["positivity"], _("tested")),
    ]
    return [
        {"step": step, "cases": count, "share": share, "of": of if is_number(share) else ""}
        for step, count, share, of in steps
        if is_number(count) or count == HIDDEN
    ]


def _label(step: Row) -> str:
    share = (
        _(" ({share} of {whole})", share=words.whole_percent(step["share"]), whole=step["of"])
        if step["of"]
        else ""
    )
    return words.count(step["cases"]) + share


def _chart(steps: list[Row]) -> Chart:
    def draw(axes: "Axes") -> None:
        for row, step in enumerate(steps):
            plots.row_text(axes, 0, row - 0.25, step["step"], weight="bold")
            plots.row_text(axes, 1, row - 0.25, _label(step), ha="right")
            if is_number(step["cases"]):
                colour = plots.SKY if step["step"] == _(FELL_ILL) else plots.BLUE
                axes.barh(row + 0.16, step["cases"], 0.36, color=colour)
        plots.rows_axis(axes, len(steps))
        plots.count_axis(axes, "x")
        axes.xaxis.grid(False)
        axes.set_xlabel(_("Cases"))

    caption = _(
        "Resistance can be found only in the cases that reach a test. The gap between "
        "the notified and the tested is what the estimates have to fill."
    )
    alt = "; ".join(f"{step['step']}: {_label(step)}" for step in steps)
    return Chart("cascade", _("The cascade"), caption, alt, draw, 46 * len(steps) + 50, 14, 6)


def _drugs(report: Published) -> Table:
    rows = [
        row | {"drug": words.capital(words.drug_name(row["drug"]))} for row in report.rows("drugs")
    ]
    shown = [
        Column("drug", "Drug"),
        *columns.COUNTS[1:],
        Column("conflicts", "Results conflict", "count"),
        Column("late_results", "Late results", "count"),
    ]
    note = _("Late results came after the baseline window, and are not counted.")
    return Table(_("Drugs"), _("Tests and resistance by drug"), shown, rows, note)


def _who(report: Published) -> Table:
    names = [name for tallies in WHO_COLUMNS.values() for name in tallies]
    shown = [Column("year", "year"), *(Column(name, name, "count") for name in names)]
    note = _(
        "Confirmed pulmonary cases (pulm_labconf), those with a rifampicin result "
        "(r_rlt) and those resistant (rr), among new and previously treated (ret) cases."
    )
    title = _("Counts under WHO's annual reporting names")
    return Table(_("WHO annual"), title, shown, report.rows("who_annual"), note, "folded")
