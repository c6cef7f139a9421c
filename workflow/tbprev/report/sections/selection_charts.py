"""The selection model's figures. Only sound fits are drawn."""

from typing import TYPE_CHECKING

from tbprev import periods
from tbprev.counts import ALL
from tbprev.report import plots, words
from tbprev.report.blocks import Chart
from tbprev.report.language import _
from tbprev.report.published import Published, Row, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TRENDS = {
    "constant": (plots.BLUE, "-"),
    "linear": (plots.GREEN, "--"),
    "quadratic": (plots.INK, "-."),
}


def selection_charts(report: Published) -> list[Chart]:
    return list(filter(None, [_efficiency(report), _fitted(report), _trends(report)]))


def _sound_fits(report: Published) -> dict[str, list[Row]]:
    """Each trend's periods, by ML where that fit is sound and otherwise by GMM."""
    fits = {
        trend: report.rows("selection_trend", method="selection_ml", trend=trend)
        or report.rows("selection_trend", method="selection_gmm", trend=trend)
        for trend in TRENDS
    }
    return {trend: rows for trend, rows in fits.items() if rows}


def _efficiency(report: Published) -> Chart | None:
    by_ml, by_gmm, smooth = (
        report.table("efficiency_curves", group=ALL, source=source, status="ok")
        for source in ("selection_ml", "selection_gmm", "smooth")
    )
    model, fitted_by = (by_ml, "ML") if len(by_ml) else (by_gmm, "GMM")
    if model.empty and smooth.empty:
        return None

    def draw(axes: "Axes") -> None:
        for curve, name, colour in (
            (model, fitted_by, plots.BLUE),
            (smooth, _("Data"), plots.ORANGE),
        ):
            if len(curve):
                dots = "o" * (curve is smooth)
                curve = curve[curve["testing_share"] >= min(0.05, curve["testing_share"].median())]
                for key, dash, of in (
                    ("average", "-", _("all tests")),
                    ("marginal", "--", _("next test")),
                ):
                    line = (curve["testing_share"], curve[key], dash + dots)
                    axes.plot(*line, c=colour, ms=4, markevery=6, label=f"{name}: {of}")
        plots.percent_axis(axes, "y")
        plots.percent_axis(axes, "x")
        axes.set_xlabel(_("Share of cases tested"))
        plots.legend(axes, 2)

    caption = _(
        "The chance that a test finds resistance: over all tests so far, and for the "
        "next one. Lines that slope down mean that the riskiest are tested first. The "
        "data's lines are a smooth curve, over the testing shares that were seen."
    )
    caption += _(" The model's own curve is left out, as its fit is unreliable.") * model.empty
    curve = smooth if model.empty else model
    first, last = (
        _(
            "{positivity} with {share} tested",
            positivity=words.percent(row["average"]),
            share=words.percent(row["testing_share"], 0),
        )
        for row in curve.iloc[[0, -1]].to_dict("records")
    )
    alt = _("Positivity goes from {first} to {last}", first=first, last=last)
    return Chart("efficiency", _("What a test yields as testing grows"), caption, alt, draw, top=44)


def _fitted(report: Published) -> Chart | None:
    fits = _sound_fits(report)
    observed = {row["name"]: row["positivity"] for row in report.periods}
    if not fits or sum(map(is_number, observed.values())) < 3:
        return None

    def draw(axes: "Axes") -> None:
        style = {"c": plots.GREY, "ls": "", "marker": "o", "ms": 4}
        plots.over_time(axes, list(observed), list(observed.values()), **style, label=_("Observed"))
        for trend, rows in fits.items():
            _line(axes, trend, rows, "fitted_positivity")
        plots.percent_axis(axes, "y")
        plots.time_axis(axes, list(observed))
        plots.legend(axes, 2)

    caption = _(
        "A good fit follows the dots. Each line lets prevalence change over time in its own way."
    )
    trends = words.listed([*map(_, fits)])
    alt = _("Observed positivity by period, with the {trends} fit.", trends=trends)
    return Chart("fitted", _("Fitted and observed positivity"), caption, alt, draw, top=44)


def _line(axes: "Axes", trend: str, rows: list[Row], key: str) -> None:
    colour, dash = TRENDS[trend]
    names, values = [row["period"] for row in rows], [row[key] for row in rows]
    label = words.capital(_(trend)) + " (GMM)" * (rows[0]["method"] == "selection_gmm")
    plots.over_time(axes, names, values, c=colour, ls=dash, lw=1.6, label=label)


def _trends(report: Published) -> Chart | None:
    if not (fits := _sound_fits(report)):
        return None
    surveys = report.rows("outside_surveys", group=ALL)
    names = [row["name"] for row in report.periods]

    def draw(axes: "Axes") -> None:
        for trend, rows in fits.items():
            _line(axes, trend, rows, "prevalence")
            across = [periods.midpoint(row["period"]) for row in rows]
            lower, upper = ([row[end] for row in rows] for end in ("lower", "upper"))
            axes.fill_between(across, lower, upper, color=TRENDS[trend][0], alpha=0.1, lw=0)
        if report.synthetic:
            truths = [row["truth"] for row in report.periods]
            plots.over_time(axes, names, truths, c=plots.ORANGE, ls=":", label=_("True value"))
        for survey in surveys:
            at = periods.midpoint(survey["period"])
            axes.plot([at, at], [survey["lower"], survey["upper"]], c=plots.INK, lw=1)
            axes.plot(
                at, survey["estimate"], "D", c=plots.INK, label=_("Survey") * (survey is surveys[0])
            )
        plots.percent_axis(axes, "y")
        spanned = [*names, *(survey["period"] for survey in surveys)]
        plots.time_axis(axes, [*map(periods.year_of, spanned)] if surveys else names)
        plots.legend(axes, 2)

    caption = _(
        "Each trend's ML fit, or GMM's where that is unreliable, with its {interval} "
        "shaded. Where they disagree, the answer depends on the trend that is "
        "assumed.",
        interval=report.interval_name,
    )
    caption += _(" The table of fits has each one's cautions.")
    caption += _(" Unreliable fits are not drawn.") * (len(fits) < len(TRENDS))
    alt = "; ".join(
        f"{_(trend)}: "
        + words.span(words.percent(row["prevalence"]) for row in (rows[0], rows[-1]))
        for trend, rows in fits.items()
    )
    return Chart("trends", _("Prevalence under each trend"), caption, alt, draw, 286, top=60)
