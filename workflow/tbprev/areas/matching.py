"""Joins the records' areas to the map's outlines, and says why any are left over."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tbprev.areas.geojson import Outlines
from tbprev.counts import MISSING

NO_OUTLINE = -1
MAIN_SHARE = 0.8  # of a name's cases: the region that has so many gets its only outline
SHORTEST_CHECKED_CODE = 4
SAME_NAME, OTHER_REGION = "same_name", "other_region"


@dataclass(frozen=True, eq=False)
class Match:
    """By area of the records. One with no outline may have a `hint`, and a `near` outline."""

    outline: np.ndarray
    near: np.ndarray
    hint: list[str]


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(one for one in letters if one.isalnum() or unicodedata.category(one) == "Mc")


def _number(name: str) -> str:
    return name.lstrip("0") if name.isdigit() else ""


def _unchecked(name: str) -> str:
    return _number(name[:-1]) if name.isdigit() and len(name) > SHORTEST_CHECKED_CODE else ""


Normalise = Callable[[str], str]
# The hint, and what must be equal of the records' name and of the map's.
NEAR_MISSES: list[tuple[str, Normalise, Normalise]] = [
    ("spelling", _plain, _plain),
    ("leading_zero", _number, _number),
    ("check_digit", _number, _unchecked),
    ("check_digit", _unchecked, _number),
]


def match(
    names: Sequence[str], regions: Sequence[str], cases: np.ndarray, outlines: Outlines, loose: bool
) -> Match:
    """`regions` are blank where the records have none. No outline goes to two areas."""
    outline, near = np.full((2, len(names)), NO_OUTLINE)
    hints = [""] * len(names)
    waiting = {i for i, name in enumerate(names) if name != MISSING}
    free = set(range(len(outlines.names)))
    mapped = set(map(_region_key, set(outlines.regions) - {""}))
    # A region that the map does not know by that name can tell nothing apart.
    known = {name: key if (key := _region_key(name)) in mapped else "" for name in set(regions)}
    regions = [known[name] for name in regions]
    for hint, of_records, of_map in [("", str, str), *NEAR_MISSES]:
        ours = _grouped(waiting, names, of_records)
        if not ours:
            continue
        theirs = _grouped(free, outlines.names, of_map)
        for key in ours.keys() & theirs.keys():
            areas, shapes = ours[key], theirs[key]
            if len({names[i] for i in areas}) > 1 or len({outlines.names[i] for i in shapes}) > 1:
                continue  # a near miss that could be either of two is none
            pairs = _namesakes(areas, shapes, regions, cases, outlines)
            for area in areas:
                if area not in pairs:
                    hints[area] = OTHER_REGION if outlines.regions[shapes[0]] else SAME_NAME
                elif hint and not loose:
                    near[area], hints[area] = pairs[area], hint
                else:
                    outline[area] = pairs[area]
            waiting.difference_update(areas)
            free.difference_update(shapes)
    return Match(outline, near, hints)


def _grouped(positions: set[int], names: Sequence[str], key: Normalise) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for position in sorted(positions):
        if found := key(names[position]):
            groups[found].append(position)
    return groups


def _namesakes(
    areas: list[int], shapes: list[int], regions: Sequence[str], cases: np.ndarray, of: Outlines
) -> dict[int, int]:
    """Pairs areas and outlines that all have one name."""
    if len(shapes) > 1 or any(regions[area] for area in areas):
        by_region = {_region_key(of.regions[shape]): shape for shape in shapes}
        return {area: by_region.pop(regions[area]) for area in areas if regions[area] in by_region}
    # A few cases filed under another region do not make a second district.
    main = max(areas, key=lambda area: cases[area])
    return {main: shapes[0]} if cases[main] >= MAIN_SHARE * cases[areas].sum() else {}


def _region_key(name: str) -> str:
    return _number(name) or _plain(name)
