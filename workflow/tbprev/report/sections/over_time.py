"""Counts, the testing share, positivity and the headline, period by period."""

from typing import TYPE_CHECKING

from tbprev import periods
from tbprev.report import columns, plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table, Text
from tbprev.report.published import HIDDEN, Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FLAGS = {"jump": "Sudden rise", "drop": "Sudden fall", "incomplete": "Looks incomplete"}
MOST_HIDDEN = 0.25  # of a chart's periods; with more, years are drawn instead


def section(report: Published) -> Section | None:
    if len(report.periods) < 2 or not any(
        is_number(row["cases"]) for row in report.periods + report.headlines("year")
    ):
        return None
    positivity = _pooled_positivity(report) or _positivity(report)
    charts = [_counts(report), _testing_share(report), positivity]
    blocks: list[Block] = [
        *filter(None, charts),
        _by_year(report),
        _pooled(report),
        _by_period(report),
    ]
    if not positivity and report.overall["resistant"] != 0:
        blocks.insert(
            0, Text("Resistance is not drawn over time: too many of its counts are small.")
        )
    return Section("time", "Over time", _lead(report), blocks)


def _by_year(report: Published) -> Table:
    years = report.headlines("year")
    shown = [Column("name", "Year"), *columns.headline(report)]
    rows = columns.headline_rows(years)
    return Table("Years", "By year", shown, rows, place="open" if len(rows) > 1 else "workbook")


def _spans(report: Published) -> list[Row]:
    return [
        row | {"name": " to ".join(dict.fromkeys([row["first"], row["last"]]))}
        for row in report.rows("pooled_periods")
    ]


def _pooled(report: Published) -> Table:
    title = "Neighbouring periods, added up until their counts can be shown"
    shown = [Column("name", "Periods"), *columns.COUNTS]
    return Table("Pooled periods", title, shown, _spans(report), place="folded")


def _pooled_positivity(report: Published) -> Chart | None:
    """In place of a line that would be full of gaps."""
    rows = drawable_periods(report, "positivity")
    spans = [row for row in _spans(report) if is_number(row["positivity"])]
    if len(spans) < 2 or (rows and len(_hidden(rows, "positivity")) <= MOST_HIDDEN * len(rows)):
        return None

    def draw(axes: "Axes") -> None:
        half = 0.5 / periods.PERIODS_A_YEAR[periods.length_of(spans[0]["first"])]
        for row in spans:
            ends = [periods.midpoint(row["first"]) - half, periods.midpoint(row["last"]) + half]
            style = ":" if row["few_tested"] else "-"
            axes.plot(
                ends,
                [row["positivity"]] * 2,
                style,
                c=plots.BLUE,
                lw=3,
                clip_on=False,
                solid_capstyle="butt",
            )
        plots.percent_axis(axes, "y")
        plots.time_axis(axes, [spans[0]["first"], spans[-1]["last"]])

    caption = "Each line is a span of periods, pooled until its few resistant cases can be shown."
    if any(row["few_tested"] for row in spans):
        caption += " A dotted one rests on under 30 tests."
    alt = "; ".join(f"{row['name']}: {words.percent(row['positivity'])}" for row in spans)
    return Chart("positivity", "Resistant among the tested", caption, alt, draw)


def _lead(report: Published) -> str:
    years = report.headlines("year")
    rows = [
        row for row in (years if len(years) > 1 else report.periods) if is_number(row["tested"])
    ]
    said = [f"{words.whole_percent(row['testing_share'])} in {row['name']}" for row in rows]
    lead = "The counts for each period are too small to show."
    if len(said) > 1:
        lead = f"The share of cases tested was {said[0]} and {said[-1]}."
    elif said:
        lead = f"The share of cases tested was {said[0]}."
    if report.provisional:
        lead += f" Results for {words.listed(report.provisional)} may still be on their way."
    return lead


def drawable_periods(report: Published, key: str) -> list[Row]:
    """The shortest periods of which most can be shown; none if there is nothing to draw."""
    for rows in (report.periods, report.headlines("year")):
        if len(rows) > 1 and len(_hidden(rows, key)) <= MOST_HIDDEN * len(rows):
            break
    return rows if sum(is_number(row[key]) for row in rows) > 1 else []


def _hidden(rows: list[Row], key: str) -> list[str]:
    return [row["name"] for row in rows if row[key] == HIDDEN]


def _ends(rows: list[Row], key: str) -> str:
    shown = [row for row in rows if is_number(row[key])]
    say = words.count if key == "cases" else words.percent
    return " to ".join(f"{say(row[key])} in {row['name']}" for row in (shown[0], shown[-1]))


def _frame(axes: "Axes", rows: list[Row], key: str, keys_across: int = 3) -> None:
    plots.mark_hidden(axes, _hidden(rows, key))
    plots.time_axis(axes, [row["name"] for row in rows])
    plots.legend(axes, keys_across)


def _counts(report: Published) -> Chart | None:
    if not (rows := drawable_periods(report, "tested")):
        return None

    def draw(axes: "Axes") -> None:
        width = 0.8 / periods.PERIODS_A_YEAR[periods.length_of(rows[0]["name"])]
        known = [row for row in rows if is_number(row["tested"])]
        only_cases = [row for row in rows if row["tested"] == HIDDEN and is_number(row["cases"])]
        for shown, key, label, colour in (
            (known, "cases", "Untested", plots.SKY),
            (known, "tested", "Tested", plots.BLUE),
            (only_cases, "cases", "Split hidden", plots.RULE),
        ):
            if shown:
                across = [periods.midpoint(row["name"]) for row in shown]
                plots.bars(axes, across, [row[key] for row in shown], width, colour, label)
        axes.set_ylim(0, 1.05 * axes.dataLim.y1)
        plots.count_axis(axes, "y")
        _frame(axes, rows, "cases", 2 if only_cases and _hidden(rows, "cases") else 3)

    caption = "Each bar is all the cases of a period. A sudden step may be a change in reporting."
    return Chart(
        "cases",
        "Cases and tests",
        caption,
        f"Cases: {_ends(rows, 'cases')}.",
        draw,
        top=44 if _hidden(rows, "cases") else 30,
    )


def _share_chart(report: Published, key: str, title: str, caption: str) -> Chart | None:
    rows = drawable_periods(report, key)
    if not any(is_number(row[key]) and row[key] for row in rows):
        return None

    def draw(axes: "Axes") -> None:
        names = [row["name"] for row in rows]
        values = [row[key] for row in rows]
        plots.over_time(axes, names, values, c=plots.BLUE, marker="o", ms=4, clip_on=False)
        if any(map(is_number, shaky)):
            style = {"c": plots.BLUE, "ls": "", "marker": "o", "ms": 6, "mfc": "white"}
            plots.over_time(axes, names, shaky, **style)
        plots.percent_axis(axes, "y")
        _frame(axes, rows, key)

    few = key == "positivity"
    shaky = [
        row[key] if row["name"] in report.provisional or (row["few_tested"] and few) else None
        for row in rows
    ]
    if any(map(is_number, shaky)):
        caption += f" Hollow points are provisional{', or rest on under 30 tests' * few}."
    return Chart(key.replace("_", "-"), title, caption, f"{title}: {_ends(rows, key)}.", draw)


def _testing_share(report: Published) -> Chart | None:
    caption = "The more this moves, the more the data can tell about the untested."
    return _share_chart(report, "testing_share", "Share of cases tested", caption)


def _positivity(report: Published) -> Chart | None:
    caption = "If this falls as testing grows, the riskiest cases were being tested first."
    return _share_chart(report, "positivity", "Resistant among the tested", caption)


def _by_period(report: Published) -> Table:
    flags = {row["period"]: FLAGS.get(row["flag"]) for row in report.rows("reporting")}
    rows = []
    for row in report.headlines("period"):
        notes = ["Provisional" if row["name"] in report.provisional else "", flags.get(row["name"])]
        rows.append(row | {"note": ". ".join(filter(None, notes))})
    shown = [Column("name", "Period"), *columns.COUNTS, Column("note", "Note")]
    mostly_hidden = len(_hidden(rows, "tested")) > len(rows) / 2
    return Table(
        "Periods", "By period", shown, rows, place="workbook" if mostly_hidden else "folded"
    )
