"""Turning a chart into SVG and PNG."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from PIL import Image

from tbprev.report import language
from tbprev.report.blocks import Chart
from tbprev.report.language import _
from tbprev.report.plots import GREY, INK, RULE, WIDTH, short

TITLE, BOTTOM, LABEL = 30, 44, 20
PNG_SCALE = 2.5
EDGE, SMALLEST = 2, 9  # points: the room kept beside text, and the least size of its font
# Fonts for the scripts that matplotlib's own lacks, used where the machine has them.
FALLBACK_FONTS = (
    *("Noto Sans CJK SC", "Droid Sans Fallback", "Microsoft YaHei", "Arial Unicode MS"),
    *("Noto Sans Devanagari", "Noto Sans Bengali", "Noto Sans Thai", "Noto Sans Ethiopic"),
)
STYLE: dict[Any, Any] = {
    "font.size": 12.5,
    "text.parse_math": False,
    "text.hinting": "none",
    "text.color": INK,
    "svg.fonttype": "none",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # a fixed place spares a measuring pass
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "lines.linewidth": 2,
    "legend.frameon": False,
}


def save_chart(chart: Chart, folder: Path, synthetic: bool) -> str:
    """Writes NAME.svg and NAME.png, and returns the SVG element for the page."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(font for font in FALLBACK_FONTS if font in installed)]
    settings: dict[Any, Any] = STYLE | {"font.family": fonts, "svg.hashsalt": chart.name}
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()  # a user's own style must not change the report
        matplotlib.rcParams.update(settings)
        # The browser draws the text of the SVG with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _figure(chart, synthetic)
        buffer = io.StringIO()
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
        _save_png(figure, folder / f"{chart.name}.png")
    # XML allows no control characters, which a user's label may hold.
    svg = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", buffer.getvalue())
    anywhere = re.sub(r'(style="[^"]*font-family: [^;"]*)', r"\1, sans-serif", svg)
    (folder / f"{chart.name}.svg").write_text(anywhere, encoding="utf-8")
    return _inline(svg)


def _figure(chart: Chart, synthetic: bool) -> Figure:
    """Margins are fixed in points, so nothing is laid out twice."""
    footer = 16 if synthetic else 0
    height = TITLE + chart.height + footer
    figure = Figure(figsize=(WIDTH / 72, height / 72), dpi=72 * PNG_SCALE)
    FigureCanvasAgg(figure)  # keeps one renderer for measuring text

    def frame(bottom: float) -> tuple[float, float, float, float]:
        across, up = WIDTH - chart.left - chart.right, chart.height - bottom - chart.top
        return chart.left / WIDTH, (bottom + footer) / height, across / WIDTH, up / height

    axes = figure.add_axes(frame(BOTTOM))
    axes.xaxis.set_label_coords(0.5, -26 / (chart.height - BOTTOM - chart.top))
    chart.draw(axes)
    if not axes.get_xlabel():
        axes.set_position(frame(BOTTOM - LABEL))
    if not axes.get_ylabel():
        axes.yaxis.set_label_coords(0, 0)  # spares measuring the ticks to place nothing
    # A figure may travel alone, on a slide.
    translated = language.current() != language.ENGLISH
    title = short(chart.title, 60 if translated else 44)
    figure.text(14 / WIDTH, 1 - 21 / height, title, weight="bold", size=13, gid="title")
    if synthetic:
        figure.text(1 - 14 / WIDTH, 4 / height, _("Synthetic data"), ha="right", size=11.5, c=GREY)
    if translated:
        _fit_text(figure, axes)
    return figure


def _fit_text(figure: Figure, axes: Axes) -> None:
    """The margins were set for English. Longer text is made smaller, until it is in the figure."""
    room = figure.bbox.padded(-EDGE * PNG_SCALE)
    labels = [*figure.texts, *axes.texts, axes.xaxis.label, axes.yaxis.label]
    parts: list[tuple[Artist, list[Text]]] = [(one, [one]) for one in labels if one.get_text()]
    if legend := axes.get_legend():
        parts.append((legend, legend.get_texts()))
    for part, texts in parts:
        while texts[0].get_fontproperties().get_size() > SMALLEST:
            box = part.get_window_extent()
            if part is axes.yaxis.label:
                fits = box.height <= axes.bbox.height
            else:
                fits = room.x0 <= box.x0 and box.x1 <= room.x1
            if fits:
                break
            for text in texts:
                text.set_fontsize(text.get_fontproperties().get_size() - 0.5)


def _save_png(figure: Figure, path: Path) -> None:
    pixels = io.BytesIO()
    figure.savefig(pixels, format="rgba")
    width = round(WIDTH * PNG_SCALE)
    size = (width, pixels.getbuffer().nbytes // (4 * width))
    Image.frombytes("RGBA", size, pixels.getvalue()).convert("RGB").save(path, compress_level=2)


def _inline(svg: str) -> str:
    """Without the prolog, the title, a style sheet that would leak, and ids that would repeat."""
    svg = re.sub(r'<g id="title">.*?</g>', "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = re.sub(
        r'width="[^"]*" height="([\d.]+)pt" viewBox="[^"]*"',
        lambda size: f'viewBox="0 {TITLE} {WIDTH} {float(size[1]) - TITLE:g}"',
        svg,
        count=1,
    )
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return re.sub(r">\s*\n\s*<", "><", svg).replace("<svg", '<svg aria-hidden="true"', 1)
