"""Figures 2 and 3 of Cohen, Hedt and Pagano (2010), for the user's parameters."""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tbprev.report import plots, words
from tbprev.report.blocks import Chart
from tbprev.report.language import N_, _, localised
from tbprev.report.sections.planning import shared
from tbprev.storage import Tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KEY = N_(
    "Lines give the percent bias. Where it is blue a public survey is too high; where it "
    "is red, with dashed lines, too low."
)
REDS = ["#dc8063", "#eaa588", "#f5c8b3", "#fdebe1"]
BLUES = ["#e6f0f7", "#bfdaec", "#94c0df", "#68a3cf"]


def maps(tables: Tables) -> list[Chart]:
    inputs = tables["sector_inputs"].set_index("input")["value"].to_dict()
    new, retreatment = tables["sector_map_new"], tables["sector_map_retreatment"]
    return [
        make(grid, inputs)
        for make, grid in ((_new_cases, new), (_retreatment, retreatment))
        if grid["percent_bias"].notna().any()
    ]


def _new_cases(grid: pd.DataFrame, inputs: dict[str, float]) -> Chart:
    def draw(axes: "Axes") -> None:
        across, up = "susceptible_public_share", "resistant_public_share"
        _contours(axes, grid.pivot(index=up, columns=across, values="percent_bias"), [20, 50, 90])
        _mark(axes, inputs["new_public_share.susceptible"], inputs["new_public_share.resistant"])
        axes.set(xlim=(0, 1), xlabel=_("Susceptible new cases who go public"))
        axes.set(ylim=(0, 1), ylabel=_("Resistant new cases who go public"))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda share, _: localised(f"{share:.0%}"))

    caption = _(KEY) + _(" The dot marks your parameters.")
    alt = _("A map of the bias among new cases: none where both public shares are equal.")
    return Chart("sectors-new", _("Bias among new cases"), caption, alt, draw, 380, 66, 22, 22)


def _retreatment(grid: pd.DataFrame, inputs: dict[str, float]) -> Chart:
    patterns = list(grid.groupby(["return_to_public", "return_to_private"], sort=False))
    own = _own_risks(inputs)

    def draw(axes: "Axes") -> None:
        labels = (
            _("Risk of failure, private ÷ public"),
            _("Acquired resistance, private ÷ public"),
        )
        panels = shared.four_panels(axes, *labels)
        for panel, ((public, private), rows) in zip(panels, patterns, strict=True):
            across, up = "failure_relative_risk", "acquired_relative_risk"
            bias = rows.pivot(index=up, columns=across, values="percent_bias")
            _contours(panel, bias.rename(index=math.log2, columns=math.log2), [5, 15, 30])
            yours = _("Yours: ") if panel is panels[0] else ""
            panel.set_title(
                yours + words.listed([words.percent(public, 0), words.percent(private, 0)]),
                size=12,
                pad=4,
            )
            for axis in (panel.xaxis, panel.yaxis):
                axis.set_ticks([-1, 0, 1, 2], ["½", "1", "2", "4"])
        if own:
            _mark(panels[0], *own)

    caption = _(KEY) + _(
        " Each panel is a pattern of return: the shares of public and of private "
        "patients who go back to the same sector."
    )
    caption += _(" The dot marks your parameters.") if own else ""
    caption += _(" Blank: there is no such figure.") if grid["percent_bias"].isna().any() else ""
    alt = _("Four maps of the bias among the previously treated, over the private sector's risks.")
    title = _("Bias among the previously treated")
    return Chart("sectors-retreatment", title, caption, alt, draw, 380, 66, 22)


def _own_risks(inputs: dict[str, float]) -> tuple[float, float] | None:
    """Where the user's parameters lie, if on the map: it scales both strains' failure alike."""
    names = ("failure.{}.susceptible", "failure.{}.resistant", "acquired_resistance.{}")
    pairs = [(inputs[name.format("private")], inputs[name.format("public")]) for name in names]
    if not all(private and public for private, public in pairs):
        return None
    failure, of_resistant, acquired = (math.log2(private / public) for private, public in pairs)
    on_map = all(-1 <= risk <= 2 for risk in (failure, acquired))
    return (failure, acquired) if on_map and abs(failure - of_resistant) < 0.01 else None


def _contours(axes: "Axes", bias: pd.DataFrame, steps: list[int]) -> None:
    grid = (bias.columns, bias.index, np.ma.masked_invalid(bias.to_numpy()))
    axes.set(xlim=bias.columns[[0, -1]], ylim=bias.index[[0, -1]])
    if not np.ma.filled(grid[2], 0).any():
        word = _("No bias") if bias.notna().any(axis=None) else _("No figure")
        axes.text(0.5, 0.6, word, transform=axes.transAxes, ha="center", c=plots.GREY)
        return
    levels = [*(-step for step in steps[::-1]), 0, *steps]
    axes.contourf(*grid, levels=levels, colors=REDS + BLUES, extend="both")
    lines = axes.contour(*grid, levels=levels, colors=plots.INK, linewidths=0.7)
    axes.clabel(
        lines,
        fmt=lambda level: localised(f"{level:+g}").replace("-", "−") if level else "0",
        fontsize=11.5,
    )


def _mark(axes: "Axes", across: float, up: float) -> None:
    axes.plot(across, up, "o", ms=8, c=plots.INK, mec="white", clip_on=False, zorder=5)
