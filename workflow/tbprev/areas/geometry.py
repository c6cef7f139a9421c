"""Which outlines touch, and the outlines as the report draws them."""

from functools import lru_cache

import numpy as np
import shapely

from tbprev.areas.geojson import Outlines

SLIVER = 0.02  # a gap of under this share of both areas' widths is a fault of the drawing
GRID = 2000  # steps along the drawn map's longer side: two to a pixel
MOST_POINTS = 300_000


@lru_cache(maxsize=1)
def neighbours(outlines: Outlines) -> np.ndarray:
    """[2, pair], each pair once."""
    slack = SLIVER * np.sqrt(np.abs(shapely.area(outlines.shapes)))
    shapes = _simplified(outlines.shapes, slack / 4)
    first, second = shapely.STRtree(shapes).query(shapes, "dwithin", slack)
    from_smaller = (slack[first] < slack[second]) | (
        (slack[first] == slack[second]) & (first < second)
    )
    return np.array([first[from_smaller], second[from_smaller]])


def for_drawing(outlines: Outlines) -> np.ndarray:
    """As well-known text, on a flat grid of whole numbers, with no more detail than shows."""
    shapes = shapely.transform(outlines.shapes, _on_grid)
    for tolerance in 2.0 ** np.arange(6):
        shapes = _simplified(shapes, tolerance)
        if shapely.get_num_coordinates(shapes).sum() <= MOST_POINTS:
            break
    return shapely.to_wkt(shapes, rounding_precision=0)


def _simplified(shapes: np.ndarray, tolerance: np.ndarray | float) -> np.ndarray:
    """The quick method loses specks. An area that is nothing but specks keeps its bounding box."""
    simple = shapely.simplify(shapes, tolerance, preserve_topology=False)
    lost = shapely.is_empty(simple)
    simple[lost] = shapely.envelope(shapes[lost])
    return simple


def _on_grid(points: np.ndarray) -> np.ndarray:
    across, up = points.T.copy()
    if np.abs(across).max() <= 360 and np.abs(up).max() <= 90.1:  # or it is projected already
        if np.ptp(across % 360) < np.ptp(across) - 1:  # it crosses the 180th meridian
            across %= 360
        across *= np.cos(np.radians((up.min() + up.max()) / 2))
    points = np.column_stack([across - across.min(), up - up.min()])
    return points * (GRID / points.max())
