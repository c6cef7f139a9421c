"""Choropleth maps. Darker is always more, in one hue, so they survive grey print."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tbprev.report import ladders, plots
from tbprev.report.blocks import Chart
from tbprev.report.language import _
from tbprev.report.published import HIDDEN, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path

MOST_CLASSES = 5
LIGHTEST, DARKEST = 0.22, 0.97
MOST_VECTOR_POINTS = 8000  # a map with more is a picture, whose size has a limit
MOST_BORDERED = 1000
MARGIN, KEY_HEIGHT = 14, 62
LADDERS = (ladders.TEN, ladders.SIX, ladders.THREE, ladders.TWO, ladders.ONE)  # the finest first


@dataclass(frozen=True)
class Scale:
    """`colours` names one of matplotlib's sequential maps. A class includes its lower break."""

    colours: str
    breaks: Sequence[float]
    say: Callable[[float], str]


@dataclass(frozen=True, eq=False)
class Basemap:
    """Outlines as well-known text. They are parsed only if drawn."""

    wkt: Sequence[str]

    @cached_property
    def _rings(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points, whether each starts a ring, and the outline that each is of."""
        import shapely

        polygons, outline = shapely.get_parts(shapely.from_wkt(self.wkt), return_index=True)
        # Holes must wind the other way to stay empty.
        rings, polygon = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        return points, np.diff(ring, prepend=-1) > 0, outline[polygon[ring]]

    @property
    def points(self) -> np.ndarray:
        return self._rings[0]

    def path(self, chosen: np.ndarray) -> "Path":
        """The chosen outlines as one shape, which draws far faster than a shape for each."""
        from matplotlib.path import Path

        points, starts, outline = self._rings
        codes = np.where(starts, Path.MOVETO, Path.LINETO)
        return Path(points[chosen[outline]], codes[chosen[outline]])


def round_breaks(values: Sequence[Any], least: float = 0) -> list[float]:
    """Round numbers, evenly spread on a log scale over all but the most extreme values.

    Values under `least` are not told apart.
    """
    values = [value for value in values if is_number(value)]
    low, high = np.quantile(values, [0.05, 0.995]) if len(values) else (least, least)
    for ladder in LADDERS:
        rungs = ladders.rungs(ladder, range(-5, 8))
        breaks = [one for one in rungs if max(low, least) < one <= high]
        breaks = [least, *breaks] if least and low <= least else breaks
        if len(breaks) < MOST_CLASSES:
            break
    # Areas that are all alike get the middle one of three classes.
    return breaks or [max(r for r in [0, *rungs] if r <= low), min(r for r in rungs if r > high)]


def choropleth(
    name: str,
    title: str,
    caption: str,
    alt: str,
    base: Basemap,
    values: Sequence[Any],
    scale: Scale,
) -> Chart:
    """A value for each outline: a number, `HIDDEN`, or anything else for no figure."""

    def draw(axes: "Axes") -> None:
        from matplotlib import colormaps
        from matplotlib.patches import PathPatch

        shades = colormaps[scale.colours](np.linspace(LIGHTEST, DARKEST, len(scale.breaks) + 1))
        known = np.array([is_number(value) for value in values])
        hidden = np.array([value == HIDDEN for value in values])
        classes = np.digitize([v if is_number(v) else 0 for v in values], scale.breaks)
        others = {
            _("Hidden"): (hidden, {"fc": "white", "hatch": "//////", "ec": "#9aa3ad"}),
            _("No figure"): (~known & ~hidden, {"fc": "white", "ec": "#9aa3ad"}),
        }
        layers = [(known & (classes == n), {"fc": shade}) for n, shade in enumerate(shades)]
        picture = len(base.points) > MOST_VECTOR_POINTS
        # Flat colours without borders keep a crowded picture both legible and small.
        line = min(5 / np.sqrt(len(values)), 0.6) if len(values) <= MOST_BORDERED else 0
        for chosen, look in [*others.values(), *layers]:
            if chosen.any():
                style: dict[str, Any] = {"ec": plots.INK, "lw": line, "joinstyle": "round"} | look
                style["antialiased"] = bool(line)
                patch = PathPatch(base.path(chosen), **style, rasterized=picture, clip_on=False)
                axes.add_artist(patch)
        right, top = base.points.max(axis=0).clip(min=1)
        axes.set(xlim=(0, right), ylim=(0, top), aspect="equal")
        axes.set_axis_off()
        _key(axes, shades, scale, {label: look for label, (a, look) in others.items() if a.any()})

    return Chart(name, title, caption, alt, draw, 380, MARGIN, KEY_HEIGHT - 10, MARGIN)


def _key(axes: "Axes", shades: np.ndarray, scale: Scale, others: dict[str, Any]) -> None:
    """A bar of the classes with the breaks between them, in the chart's top margin."""
    from matplotlib.patches import Rectangle
    from matplotlib.transforms import Affine2D

    figure = axes.figure
    height = figure.bbox_inches.height * 72  # type: ignore[union-attr]
    points = Affine2D().translate(MARGIN, height - KEY_HEIGHT + 10).scale(1 / 72)
    place: dict[str, Any] = {"transform": points + figure.dpi_scale_trans}
    edges = np.arange(len(shades) + 1) * 250 / max(len(shades), MOST_CLASSES)
    for (left, right), shade in zip(pairwise(edges), shades, strict=True):
        box = Rectangle((left, 0), right - left, 13, fc=shade, ec=plots.INK, lw=0.5, **place)
        figure.add_artist(box)
    for edge, value in zip(edges[1:], scale.breaks, strict=False):
        figure.text(edge, -14, scale.say(value), ha="center", size=12, **place)
    for row, (label, look) in enumerate(others.items()):
        figure.add_artist(Rectangle((266, -17 * row), 18, 13, lw=0.5, **look, **place))
        figure.text(289, 2 - 17 * row, label, size=12, **place)
