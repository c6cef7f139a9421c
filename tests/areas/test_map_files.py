"""Users' maps: what is read, what is matched, and what is refused."""

import json

import numpy as np
import pytest
import shapely
from support.districts import draw_world, geography, records_of
from support.runs import jobs_run, succeeded

from tbprev.areas import geojson, geometry
from tbprev.areas.geojson import Outlines, read_outlines
from tbprev.areas.matching import match
from tbprev.config.areas import MapSettings
from tbprev.errors import InputError


def square(x=0, y=0):
    return {"type": "Polygon", "coordinates": [[[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]]}


def collection(*areas):
    features = [{"type": "Feature", "properties": {"name": n}, "geometry": g} for n, g in areas]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def read(tmp_path, content, **settings):
    (path := tmp_path / "map.geojson").write_bytes(content)
    return read_outlines(MapSettings(file=path, **settings))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "cut short"),
        (collection(("A", square()))[:-9], "cut short"),
        (b"[" * 200_000, "not GeoJSON"),
        (b"[1, 2]", "not a GeoJSON FeatureCollection"),
        (b'{"type": "FeatureCollection", "features": []}', "no features"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (b"PK\x03\x04", "zip archive"),
        (b"\x00\x00\x27\x0a\x00", "shapefile"),
        ('{"name": "São"}'.encode("latin-1"), "not UTF-8"),
        (collection(("A", {"type": "Point", "coordinates": [0, 0]})), "not points or lines"),
        (collection(("A", {"type": "Polygon", "coordinates": [[["x", 1]]]})), "damaged .* `A`"),
        (collection(("A", {"type": "Polygon", "coordinates": [[0, 0], [1, 1]]})), "damaged"),
        (collection(("A", square(float("nan")))), "damaged"),
        (collection(("A", {"type": "Polygon", "coordinates": [[[0, 0]] * 4]})), "enclose nothing"),
        (collection(("A", square())).replace(b'"name"', b'"names"'), "Did you mean `names`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_named_with_its_fault(tmp_path, content, message):
    with pytest.raises(InputError, match=f"map.geojson.*{message}"):
        read(tmp_path, content)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.geojson").open("wb") as file:
        file.truncate(geojson.MOST_MEGABYTES * 2_000_000)
    with pytest.raises(InputError, match="Simplify"):
        read_outlines(MapSettings(file=path))


def test_parts_of_one_name_are_one_area_and_numbers_are_codes(tmp_path):
    areas = [(12.0, square()), ("12", square(5)), (None, square(1)), ("B", None), (" C", square(2))]
    outlines = read(tmp_path, b"\xef\xbb\xbf" + collection(*areas))
    assert outlines.names == ["12", "C"]
    assert shapely.area(outlines.shapes).tolist() == [2, 1]


def test_a_country_on_the_180th_meridian_is_drawn_in_one_piece(tmp_path):
    outlines = read(tmp_path, collection(("West", square(179)), ("East", square(-180))))
    west, east = shapely.bounds(shapely.from_wkt(geometry.for_drawing(outlines)))
    assert west[2] == east[0] == geometry.GRID / 2


def matched(names, mapped, loose=False, regions=None, map_regions=None, cases=None):
    outlines = Outlines(mapped, map_regions or [""] * len(mapped), np.empty(0))
    cases = np.array(cases or [1] * len(names))
    found = match(names, regions or [""] * len(names), cases, outlines, loose)
    return found.outline.tolist(), found.hint


@pytest.mark.parametrize(
    ("name", "mapped", "hint"),
    [
        ("7", "007", "leading_zero"),
        ("0101", "101", "leading_zero"),
        ("410690", "4106902", "check_digit"),
        ("4106902", "410690", "check_digit"),
        ("SAO JOSE", "São José", "spelling"),
    ],
)
def test_a_near_miss_gets_a_hint_and_is_joined_only_if_asked(name, mapped, hint):
    assert matched([name], ["other", mapped]) == ([-1], [hint])
    assert matched([name], ["other", mapped], loose=True) == ([1], [""])


def test_loose_matching_never_guesses():
    assert matched(["410690"], ["4106902", "4106903"], loose=True)[0] == [-1]
    assert matched(["07", "7"], ["7"], loose=True)[0] == [-1, 0]
    assert matched(["12"], ["123"], loose=True)[0] == [-1]


def test_namesakes_need_their_regions():
    two = {"names": ["Central"] * 2, "regions": ["North", "South"]}
    assert matched(mapped=["Central"], **two) == ([-1, -1], ["same_name"] * 2)
    assert matched(mapped=["Central"], cases=[2, 98], **two)[0] == [-1, 0]
    assert matched(mapped=["Central"] * 2, map_regions=["SOUTH", "NORTH"], **two)[0] == [1, 0]
    elsewhere = matched(["A"], ["A", "B"], regions=["South"], map_regions=["North", "South"])
    assert elsewhere == ([-1], ["other_region"])


def test_a_run_follows_its_map(cli, tmp_path):
    country, out = geography(24, 2), tmp_path / "results"
    records_of(draw_world(0, country)[0]).to_csv(tmp_path / "counts.csv", index=False)
    (config := tmp_path / "tb.yaml").write_text("inputs: [counts.csv]\nmap: {file: map.geojson}")
    (path := tmp_path / "map.geojson").write_text(country.geojson()[:-20])
    failed = cli("run", "--config", config, "--out", out)
    assert (failed.returncode, "cut short" in failed.stderr) == (2, True)
    assert not (out / "private" / "work" / "records").exists()

    path.write_text(country.geojson())
    succeeded(cli("run", "--config", config, "--out", out))
    page = (out / "report.html").read_text()
    assert 'id="figure-map-risk"' in page
    assert "no outline" not in page
    assert str(tmp_path) not in page

    path.write_text(country.geojson().replace("R0 01", "r0 01"))
    assert "'R0 01' is like the map's 'r0 01'" in succeeded(cli("check", "--config", config)).stdout
    succeeded(cli("run", "--config", config, "--out", out))
    assert jobs_run(out) == {
        "estimate-headline",
        "collect",
        "tables",
        "page",
        "workbook",
        "publish",
    }
    assert "no outline for 1 of the 24 areas" in (out / "report.html").read_text()
