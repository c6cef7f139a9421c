"""Who gets tested: a forest plot of odds ratios, and their table."""

from typing import TYPE_CHECKING

from tbprev.counts import MISSING
from tbprev.report import plots, words
from tbprev.report.blocks import Block, Chart, Column, Section, Table
from tbprev.report.published import Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Who gets tested"
MOST_DRAWN = 32
LEVEL_WIDTH, RIGHT = 17, 46
WIDEST = 20  # odds ratios beyond this, either way, run off the plot


def section(report: Published) -> Section | None:
    rows = _levels(report)
    if not any(is_number(row["odds_ratio"]) for row in rows):
        return None
    clustered = ("clustered_lower", "clustered_upper")
    shown = [
        *(Column("factor", "Factor"), Column("level", "Level"), Column("reference", "Against")),
        Column("testing_share", "Share tested", "whole_share"),
        Column("crude", "Crude odds ratio", "number", ("crude_lower", "crude_upper")),
        Column("odds_ratio", "Adjusted odds ratio", "number", ("lower", "upper")),
        Column("none", "Interval clustered by facility", "number", clustered),
        Column("note", "Note", "remark"),
    ]
    blocks: list[Block] = [
        *filter(None, [_forest(report, rows)]),
        Table("Who is tested", "Odds ratios of being tested", shown, rows, place="folded"),
    ]
    return Section("predictors", TITLE, _lead(rows), blocks)


def _levels(report: Published) -> list[Row]:
    """A row for each level, with the crude ratio beside the adjusted."""
    crude = {(r["factor"], r["level"]): r for r in report.rows("testing_predictors", model="crude")}
    rows = []
    for row in report.rows("testing_predictors", model="adjusted"):
        plain = crude[row["factor"], row["level"]]
        rows.append(
            row
            | {"factor": words.capital(words.factor_name(row["factor"])), "none": None}
            | {"crude": plain["odds_ratio"]}
            | {f"crude_{end}": plain[end] for end in ("lower", "upper")}
        )
    return rows


def _interval(row: Row) -> tuple[float, float]:
    """Clustered by facility where that is known."""
    prefix = "clustered_" if is_number(row["clustered_lower"]) else ""
    return row[f"{prefix}lower"], row[f"{prefix}upper"]


def _lead(rows: list[Row]) -> str:
    known = [row for row in rows if is_number(row["odds_ratio"])]
    clear = [row for row in known if not _interval(row)[0] <= 1 <= _interval(row)[1]]
    if not clear:
        return "No recorded factor clearly changes the chance of being tested."
    factors = words.listed(list(dict.fromkeys(_in_sentence(row["factor"]) for row in clear)), 8)
    lead = f"Testing is not random: it depends on {factors}."
    plain = [
        r for r in clear if is_number(r["testing_share"]) and r["level"] not in (MISSING, "unknown")
    ]
    if plain:
        row = max(plain, key=lambda row: abs(row["testing_share"] - row["reference_share"]))
        lead += (
            f" Where {_in_sentence(row['factor'])} is “{row['level']}”, {row['testing_share']:.0%} "
            f"are tested; where it is “{row['reference']}”, {row['reference_share']:.0%}."
        )
    return lead


def _in_sentence(factor: str) -> str:
    return factor if factor.isupper() else factor[:1].lower() + factor[1:]


def _forest(report: Published, rows: list[Row]) -> Chart | None:
    drawn = [row for row in rows if is_number(row["odds_ratio"])][:MOST_DRAWN]
    if not drawn:
        return None
    lines: list[Row | str] = []
    for row in drawn:
        heading = f"{row['factor']}, against {row['reference']}"
        lines += [row] if heading in lines else [heading, row]

    left = plots.margin_for([plots.short(row["level"], LEVEL_WIDTH) for row in drawn]) + 24
    across = plots.WIDTH - left - RIGHT

    def draw(axes: "Axes") -> None:
        for position, line in enumerate(lines):
            if isinstance(line, str):
                backdrop = {"color": "white", "pad": 1}
                text = plots.short(line, 40)
                plots.row_text(
                    axes, (6 - left) / across, position, text, weight="bold", bbox=backdrop
                )
                continue
            plots.row_text(
                axes, (16 - left) / across, position, plots.short(line["level"], LEVEL_WIDTH)
            )
            plots.row_text(
                axes,
                1 + (RIGHT - 4) / across,
                position,
                words.number(line["odds_ratio"]),
                ha="right",
            )
            plots.interval(axes, position, (line["odds_ratio"], *_interval(line)))
        ends = [end for row in drawn for end in _interval(row)]
        low, high = max(min(*ends, 0.7) / 1.1, 1 / WIDEST), min(max(*ends, 1.5) * 1.1, WIDEST)
        axes.axvline(1, c=plots.INK, lw=1, zorder=1)
        plots.log_axis(axes, low, high)
        plots.rows_axis(axes, len(lines))
        axes.xaxis.grid(True)
        axes.set_xlabel("Adjusted odds ratio")

    caption = (
        "Right of the line at 1, a group is tested more often than the one it is set against, "
        f"other factors being equal. Where its {report.interval_name} crosses that line, there may "
        "be no difference."
    )
    if any(is_number(row["clustered_lower"]) for row in drawn):
        caption += " Intervals allow for clustering by facility."
    if len(drawn) < len(rows):
        caption += " The table also lists the levels that are hidden or not drawn."
    alt = "; ".join(f"{r['factor']} {r['level']}: {words.number(r['odds_ratio'])}" for r in drawn)
    height = max(20 * len(lines), 80) + 52
    return Chart("predictors", "Odds of being tested", caption, alt, draw, height, left, 8, RIGHT)
