"""Survey designs against the private sector's prevalence, after Cohen's Figures 5 and 6."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from tbprev.planning.survey import PUBLIC_SHARES
from tbprev.report import plots, words
from tbprev.report.blocks import Chart
from tbprev.report.language import N_, _, localised
from tbprev.report.sections.planning import shared
from tbprev.storage import Tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DESIGNS = {
    "public_only": N_("Public only"),
    "added_private": N_("Added private"),
    "even_split": N_("Even split"),
    "optimal_split": N_("Optimal split"),
}
STROKES: dict[str, dict[str, Any]] = {
    "public_only": {"c": plots.ORANGE, "ls": "-"},
    "added_private": {"c": plots.GREEN, "ls": "--"},
    "even_split": {"c": plots.BLUE, "ls": ":"},
    "optimal_split": {"c": plots.INK, "ls": "-", "lw": 1},
}
ACROSS = N_("Resistant in the private sector")


def charts(tables: Tables) -> list[Chart]:
    shares = tables["survey_estimates"].set_index("cases")["public_share"]
    found = []
    for cases, curves in tables["survey_curves"].groupby("cases"):
        own = curves[curves["public_share"] == shares[cases]]
        if own["rmse"].notna().any():
            found += [_errors(cases, own), _estimates(cases, curves), _variances(cases, curves)]
    return found


def _errors(cases: str, curves: pd.DataFrame) -> Chart:
    def draw(axes: "Axes") -> None:
        _lines(axes, curves, "rmse")
        plots.percent_axis(axes, "y")
        plots.percent_axis(axes, "x", curves["private_prevalence"].max())
        axes.set(xlabel=_(ACROSS), ylabel=_("Root mean squared error"))
        plots.legend(axes, 2)

    caption = _(
        "Lower is better. With {share} of cases in the public sector, a survey of it "
        "alone does well only if the private sector is like it.",
        share=words.whole_percent(curves["public_share"].iloc[0]),
    )
    alt = _("The error of four survey designs, against the share resistant in the private sector.")
    title = _("Error of each design: {group} cases", group=_(shared.CASES[cases]).lower())
    return Chart(f"survey-{cases}-error", title, caption, alt, draw, 290, 66, 46, 22)


def _estimates(cases: str, curves: pd.DataFrame) -> Chart:
    curves = curves.assign(centre=curves["true"] + curves["bias"], sd=curves["variance"] ** 0.5)
    top = min((curves["centre"] + curves["sd"]).max() * 1.05, 1)

    def draw(axes: "Axes") -> None:
        for panel, rows in _panels(axes, curves, _("Expected estimate")):
            for design in list(DESIGNS)[:3]:
                own = rows[rows["design"] == design]
                stroke: dict[str, Any] = STROKES[design] | {"lw": 1.2}
                across = own["private_prevalence"]
                panel.plot(across, own["centre"] - own["sd"], **stroke, label=_(DESIGNS[design]))
                panel.plot(across, own["centre"] + own["sd"], **stroke)
            panel.plot(across, own["true"], c=plots.INK, label=_("True share"))
            plots.percent_axis(panel, "y", top)
        _key(axes, panel)

    caption = _(
        "Each pair of lines lies one standard error either side of a design's expected "
        "estimate. Designs that sample both sectors follow the true share; a public "
        "survey cannot."
    )
    title = _("Estimates: {group} cases", group=_(shared.CASES[cases]).lower())
    return Chart(f"survey-{cases}-estimate", title, caption, caption, draw, 420, 72, 66, 22)


def _variances(cases: str, curves: pd.DataFrame) -> Chart:
    def draw(axes: "Axes") -> None:
        for panel, rows in _panels(
            axes, curves.eval("scaled = 1000 * variance"), _("Variance × 1000")
        ):
            _lines(panel, rows, "scaled")
            panel.set_ylim(0, 1050 * curves["variance"].max())
            panel.yaxis.grid(True)
        _key(axes, panel)

    caption = _(
        "The variance of each design. That of a public survey is small, but omits its bias."
    )
    title = _("Variances: {group} cases", group=_(shared.CASES[cases]).lower())
    return Chart(f"survey-{cases}-variance", title, caption, caption, draw, 420, 72, 66, 22)


def _lines(axes: "Axes", curves: pd.DataFrame, height: str) -> None:
    for design, rows in curves.groupby("design", sort=False):
        axes.plot(
            rows["private_prevalence"], rows[height], label=_(DESIGNS[design]), **STROKES[design]
        )


def _panels(axes: "Axes", curves: pd.DataFrame, up: str) -> list[tuple["Axes", pd.DataFrame]]:
    """One for each of the standard public shares."""
    panels = list(zip(shared.four_panels(axes, _(ACROSS), up), PUBLIC_SHARES, strict=True))
    for panel, share in panels:
        panel.set_title(_("{share} go public", share=localised(f"{share:.0%}")), size=12, pad=4)
        plots.percent_axis(panel, "x", curves["private_prevalence"].max())
        panel.locator_params(axis="x", nbins=4, prune="upper")
    return [(panel, curves[curves["public_share"] == share]) for panel, share in panels]


def _key(axes: "Axes", panel: "Axes") -> None:
    key = panel.get_legend_handles_labels()
    axes.legend(*key, loc="lower left", bbox_to_anchor=(0, 1.05), ncols=2, borderpad=0, fontsize=12)
