"""A synthetic country's districts: their outlines, and patterns that are smooth across them."""

import json
from dataclasses import dataclass

import numpy as np
import shapely

ISLANDS = 2


@dataclass(frozen=True, eq=False)
class Geography:
    """By district. Coordinates are degrees about 0° N 0° E, where there is only sea."""

    names: list[str]
    regions: list[str]
    centres: np.ndarray
    shapes: np.ndarray

    def smooth_pattern(self, rng: np.random.Generator) -> np.ndarray:
        """With mean 0 and SD 1: waves about half as long as the country."""
        waves = np.cos(self.centres @ rng.normal(0, 2.5, (2, 30)) + rng.uniform(0, 2 * np.pi, 30))
        pattern = waves.sum(axis=1)
        return (pattern - pattern.mean()) / pattern.std()

    def geojson(self) -> str:
        features = (
            {
                "type": "Feature",
                "properties": {"name": name, "region": region},
                "geometry": json.loads(shapely.to_geojson(shape)),
            }
            for name, region, shape in zip(self.names, self.regions, self.shapes, strict=True)
        )
        lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
        return f'{{"type":"FeatureCollection","name":"Synthetic","features":[\n{lines}\n]}}\n'


def draw_geography(regions: list[str], districts: int) -> Geography:
    """The same for every seed, so that one map serves. The last districts are islands."""
    rng = np.random.default_rng(0)
    turn = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    reach = 1 + sum(0.25 / k * np.cos(k * turn + rng.uniform(0, 7)) for k in range(2, 12))
    land = shapely.Polygon(np.column_stack([1.25 * reach * np.cos(turn), reach * np.sin(turn)]))
    centres = rng.uniform(-2, 2, (20 * districts, 2))
    centres = centres[shapely.contains_xy(land, *centres.T)][: districts - ISLANDS]
    for _ in range(2):  # Lloyd's relaxation evens the sizes out
        cells = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=land, ordered=True)
        shapes = shapely.intersection(shapely.get_parts(cells), land)
        centres = shapely.get_coordinates(shapely.centroid(shapes))
    offshore = np.array([[1.4, -0.95], [1.15, -1.1]])
    shapes = np.append(shapes, shapely.buffer(shapely.points(offshore), 0.08, quad_segs=2))
    centres = np.vstack([centres, offshore])

    # Regions are blocks of equally many districts: a northern and a southern row.
    northern = np.argsort(np.argsort(-centres[:, 1])) < districts * (len(regions) // 2) / len(
        regions
    )
    order = np.lexsort([centres[:, 0], northern])
    region = np.arange(districts) * len(regions) // districts
    number = np.arange(districts) - np.searchsorted(region, region) + 1
    return Geography(
        [f"{regions[r]} {n:02}" for r, n in zip(region, number, strict=True)],
        [regions[r] for r in region],
        centres[order],
        shapely.transform(shapes[order], lambda points: points.round(4)),
    )
