"""report.html: one offline file, and its figures again as SVG and PNG."""

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from tbprev.config.report import ReportConfig
from tbprev.report import contents, language, upstream
from tbprev.report.blocks import Block, Chart
from tbprev.report.cells import worded
from tbprev.report.disclosure.publish import publish
from tbprev.report.drawing import save_chart
from tbprev.report.first_screen import first_screen
from tbprev.report.published import Published
from tbprev.results import Results


def write_page(results: Results, settings: ReportConfig, folder: Path) -> None:
    with language.speaking(settings.language):
        _write(upstream.in_language(publish(results, settings.hide_counts_below)), settings, folder)


def _write(report: Published, settings: ReportConfig, folder: Path) -> None:
    figures = folder / "figures"
    figures.mkdir(parents=True, exist_ok=True)

    def svg(chart: Chart) -> Markup:
        return Markup(save_chart(chart, figures, report.synthetic))  # matplotlib escaped its text

    templates = Environment(
        loader=PackageLoader("tbprev.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(svg=svg, worded=worded, runs=_runs, _=language._)
    templates.filters["with_code"] = _with_code
    page = templates.get_template("page.html").render(
        heading=contents.heading(report, settings),
        lang=language.tag(),
        first=first_screen(report),
        parts=contents.parts(report),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _with_code(text: str) -> Markup:
    """Messages put the names of settings in backticks."""
    return Markup(re.sub(r"`([a-z_.]+(?:: \w+)?)`", r"<code>\1</code>", str(escape(text))))


def _runs(blocks: Sequence[Block]) -> list[tuple[str, list[Block]]]:
    """Neighbouring blocks of one kind, so that charts can share a row."""
    return [(kind.__name__, list(run)) for kind, run in groupby(blocks, type)]
