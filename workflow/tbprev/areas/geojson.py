"""Reads the user's GeoJSON into named outlines, or says what is wrong with it."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from tbprev.config.areas import MapSettings
from tbprev.config.base import suggestion
from tbprev.errors import InputError

MOST_MEGABYTES = 100
MOST_FEATURES = 50_000
CONVERT = "Export it as GeoJSON, for example with QGIS or mapshaper."
OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"SQLite": "a GeoPackage",
    b"<": "KML or a web page",
}


@dataclass(frozen=True, eq=False)
class Outlines:
    """One entry an area: features of the same name and region are parts of one."""

    names: list[str]
    regions: list[str]  # blank without `region_property`
    shapes: np.ndarray


class _Unusable(Exception):
    """Completes a sentence that begins with the file's name."""


def read_outlines(settings: MapSettings) -> Outlines:
    try:
        status = settings.file.stat()
        return _read(settings, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError as error:
        problem = f"cannot be read: {error.strerror}. Check `map.file` in the config."
    except _Unusable as error:
        problem = str(error)
    raise InputError(f"The map {settings.file} {problem}")


@lru_cache(maxsize=1)  # every outcome asks for it
def _read(settings: MapSettings, stamp: tuple[int, ...]) -> Outlines:
    if stamp[0] > MOST_MEGABYTES * 1e6:
        raise _Unusable(
            f"has {stamp[0] / 1e6:,.0f} MB, and the limit is {MOST_MEGABYTES} MB. "
            "Simplify its outlines, for example with QGIS or mapshaper."
        )
    features = _features(_parse(settings.file.read_bytes()))
    names = _texts(features, settings.property, "property")
    regions = [""] * len(names)
    if settings.region_property:
        regions = _texts(features, settings.region_property, "region_property")
    parts: dict[tuple[str, str], list[shapely.Polygon]] = defaultdict(list)
    for name, region, feature in zip(names, regions, features, strict=True):
        try:
            polygons = _polygons(feature.get("geometry"))
        except (ValueError, TypeError, shapely.errors.ShapelyError):
            raise _Unusable(f"has damaged coordinates in `{name}`. {CONVERT}") from None
        if polygons and name:  # lakes and disputed land often have no name
            parts[name, region] += polygons
    if not parts:
        raise _Unusable("has no named polygon. It needs the areas' outlines, not points or lines.")
    shapes = np.array([shapely.MultiPolygon(polygons) for polygons in parts.values()])
    if not shapely.area(shapes).any():
        raise _Unusable(f"has only outlines that enclose nothing. {CONVERT}")
    return Outlines([name for name, _ in parts], [region for _, region in parts], shapes)


def _parse(content: bytes) -> Any:
    for start, kind in OTHER_FORMATS.items():
        if content.startswith(start):
            raise _Unusable(f"is {kind}, not GeoJSON. {CONVERT}")
    try:
        return json.loads(content, object_hook=_compact)
    except UnicodeDecodeError:
        raise _Unusable("is not UTF-8 text. Export it again as GeoJSON in UTF-8.") from None
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise _Unusable(f"is cut short or is not JSON: see {where}. {CONVERT}") from None
    except (RecursionError, ValueError):
        raise _Unusable(f"is not GeoJSON. {CONVERT}") from None


def _compact(item: dict[str, Any]) -> dict[str, Any]:
    """Rings become arrays as they are parsed, since lists of numbers take eight times the room."""
    if item.get("type") in ("Polygon", "MultiPolygon"):
        try:
            polygons = [item["coordinates"]] if item["type"] == "Polygon" else item["coordinates"]
            item["coordinates"] = [[np.array(ring, float) for ring in one] for one in polygons]
        except (KeyError, TypeError, ValueError, OverflowError):
            item["coordinates"] = None
    return item


def _features(document: Any) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Topology":
        raise _Unusable(f"is TopoJSON, not GeoJSON. {CONVERT}")
    features = [document] if kind == "Feature" else document.get("features") if kind else None
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise _Unusable(f"is not a GeoJSON FeatureCollection. {CONVERT}")
    if not features:
        raise _Unusable(f"has no features. {CONVERT}")
    if len(features) > MOST_FEATURES:
        raise _Unusable(
            f"has {len(features):,} features, and the limit is {MOST_FEATURES:,}. "
            "Use a map of larger areas."
        )
    return features


def _texts(features: list[dict[str, Any]], key: str, setting: str) -> list[str]:
    """A feature's own `id` counts as a property."""
    described = [
        {"id": one.get("id")} | (given if isinstance(given := one.get("properties"), dict) else {})
        for one in features
    ]
    texts = [_text(one.get(key)) for one in described]
    if not any(texts):
        known = sorted({name for one in described for name, value in one.items() if _text(value)})
        mend = suggestion(key, known) if known else "Its features have no properties at all."
        raise _Unusable(f"has no property `{key}`. Set `map.{setting}`. {mend}")
    return texts


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    return text.encode(errors="replace").decode()  # JSON can spell half a character


def _polygons(geometry: Any) -> list[shapely.Polygon]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection":
        return [polygon for part in geometry.get("geometries") for polygon in _polygons(part)]
    if kind not in ("Polygon", "MultiPolygon"):
        return []
    polygons = []
    for rings in geometry["coordinates"]:
        rings = [ring for ring in rings if ring.size]
        if not all(ring.ndim == 2 and (np.abs(ring[:, :2]) < 1e9).all() for ring in rings):
            raise ValueError
        if rings and len(rings[0]) > 2:
            holes = [ring[:, :2] for ring in rings[1:] if len(ring) > 2]
            polygons.append(shapely.Polygon(rings[0][:, :2], holes))
    return polygons
