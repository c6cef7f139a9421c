"""Where to test next."""

from typing import TYPE_CHECKING

from tbprev.counts import ALL, Group
from tbprev.report import plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table, Text
from tbprev.report.language import N_, _, localised
from tbprev.report.published import HIDDEN, Published, Row, is_number
from tbprev.report.sections.planning import shared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAME = "test-next"
MOST_DRAWN = 16
PLANS = {"targeted": N_("Highest risk first"), "even": N_("Spread evenly")}
HISTORIES = {"new": N_("new"), "previous": N_("treated before"), "unknown": N_("history unknown")}


def section(report: Published) -> Section | None:
    if not (plans := report.rows("extra_tests")):
        return None
    title = _("Where to test next")
    if not is_number(plans[0]["found_upper"]):
        hidden = _("The plan is hidden, as it would give back a small count.")
        return Section(NAME, title, hidden if plans[0]["tests"] == HIDDEN else plans[0]["note"])
    groups = [row | {"name": _name(row)} for row in report.rows("extra_tests_groups")]
    blocks: list[Block] = [
        *shared.notes(plans),
        _plans(plans, report),
        *filter(None, [_chart(groups, report)]),
        _groups(groups),
        Text(
            _(
                "Risks come from the headline's model, for a year like the latest. They hold for "
                "untested cases picked at random within a group; clinicians who pick will find "
                "more at first. This plan finds cases, and does not replace testing everyone."
            )
        ),
        shared.inputs_table(_("Extra tests, inputs"), report.table("extra_tests_inputs")),
    ]
    targeted, even = plans
    by_risk, evenly = _found(targeted), _found(even)
    lead = _(
        "Given to the groups at highest risk, {tests} more tests a year would find "
        "{by_risk} resistant cases. Spread evenly over the untested, they would find "
        "{evenly}.",
        tests=words.count(targeted["tests"]),
        by_risk=by_risk,
        evenly=evenly,
    )
    times = _gain(targeted)
    lead += _(" Targeting is likely to find {times} times as many.", times=times)
    return shared.labelled(Section(NAME, title, lead, blocks), report)


def next_step(report: Published) -> str:
    """For the first screen; empty if there is no plan."""
    plans, groups = report.rows("extra_tests"), report.rows("extra_tests_groups")
    chosen = [row for row in groups if row["targeted"]]
    if not chosen or not is_number(plans[0]["found_upper"]):
        return ""
    group, found = _name(chosen[0]), _found(plans[0])
    return _(
        "Use the {tests} extra tests where the risk is highest, starting with "
        "{group}: they would find {found} resistant cases a year.",
        tests=words.count(plans[0]["tests"]),
        group=group,
        found=found,
    )


def _name(row: Row) -> str:
    history = _(HISTORIES.get(Group.parse(row["group"]).name, ""))
    if row["region"] == ALL:
        return _("all regions ({history})", history=history) if history else _("all untested cases")
    return f"{row['region']} ({history})" if history else row["region"]


def _found(plan: Row) -> str:
    return _("about {count}", count=shared.figure(plan["found"]))


def _gain(plan: Row) -> str:
    return words.span(
        dict.fromkeys(localised(f"{plan[f'times_even_{e}']:.1f}") for e in ("lower", "upper"))
    )


def _plans(plans: list[Row], report: Published) -> Table:
    columns = [
        Column("name", "Plan"),
        Column("tests", "Tests", "count"),
        Column("found", "Resistant cases found", "count", ("found_lower", "found_upper")),
    ]
    note = _(
        "The {interval} of cases found allows for the model's error and for chance.",
        interval=report.interval_name,
    )
    if is_number(plans[0]["cost"]):
        columns += [Column("cost", "Cost", "count"), Column("each", "Cost per case found")]
    if is_number(plans[0]["deaths_upper"]):
        columns.append(Column("deaths", "Deaths prevented"))
        note += _(" Deaths prevented: cases found × adherence × baseline risk × its reduction.")
    rows = [
        row
        | {
            "name": _(PLANS[row["plan"]]),
            "each": _with_ends(row, "cost_per_case"),
            "deaths": _with_ends(row, "deaths"),
        }
        for row in plans
    ]
    return Table(_("Extra tests"), _("What the tests would find in a year"), columns, rows, note)


def _with_ends(plan: Row, key: str) -> str:
    ends = shared.ends(plan[f"{key}_lower"], plan[f"{key}_upper"])
    return f"{shared.figure(plan[key])} ({ends})" if is_number(plan[key]) else ends


def _groups(groups: list[Row]) -> Table:
    columns = [
        Column("name", "Group"),
        Column("rank", "Rank", "count"),
        Column("testable", "Untested but testable", "count"),
        Column("targeted", "Tests to add", "count"),
        Column("risk", "Resistant among them", "share", ("lower", "upper")),
        Column("marginal_risk", "The next one a clinician picks", "share"),
    ]
    note = _("Counts are rounded. Groups too small to show are left out, but count in the totals.")
    if groups and groups[0]["first_period"] != ALL:
        span = dict.fromkeys(groups[0][key] for key in ("first_period", "last_period"))
        note = _("Cases of {span}. ", span=words.span(span)) + note
    title = _("Regions and patient groups, by risk")
    return Table(_("Extra tests, groups"), title, columns, groups, note, "folded")


def _chart(groups: list[Row], report: Published) -> Chart | None:
    drawn = [row for row in groups if is_number(row["upper"])][:MOST_DRAWN]
    if len(drawn) < 2:
        return None
    names = [_name(row | {"region": plots.short(row["region"], 11)}) for row in drawn]

    def draw(axes: "Axes") -> None:
        for position, (row, name) in enumerate(zip(drawn, names, strict=True)):
            colour = plots.BLUE if row["targeted"] else plots.GREY
            plots.interval(axes, position, (row["risk"], row["lower"], row["upper"]), colour)
            plots.row_text(axes, -0.03, position, name, ha="right", size=11.5)
            if row["targeted"]:
                tests = words.count(row["targeted"])
                plots.row_text(axes, 1.3, position, tests, ha="right", c=plots.BLUE, size=11.5)
        axes.text(
            1.3, 1.02, _("Tests"), transform=axes.transAxes, ha="right", c=plots.BLUE, size=11.5
        )
        plots.rows_axis(axes, len(drawn))
        plots.percent_axis(axes, "x")
        axes.locator_params(axis="x", nbins=3)
        axes.set_xlabel(_("Resistant among the untested"))

    caption = _(
        "Dots are estimates with their {confidence} intervals. Groups in blue get "
        "the tests. Where lines overlap, the order matters little.",
        confidence=report.confidence,
    )
    alt = _("From the highest risk down: ") + "; ".join(names)
    size = (max(20 * len(drawn), 100) + 68, 180, 24, 56)
    return Chart("test-next", _("What the next test would find"), caption, alt, draw, *size)
