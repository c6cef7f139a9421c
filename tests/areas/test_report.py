"""The section on districts: what it draws, and what it does not give away."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from support.districts import areas_of, counts_of, draw_world, geography, records_of
from support.reports import results_of

from tbprev.areas import geometry
from tbprev.areas.estimator import map_tables
from tbprev.areas.geojson import Outlines
from tbprev.config.areas import AreasConfig
from tbprev.report import maps
from tbprev.report.blocks import Chart, Table
from tbprev.report.disclosure.publish import publish
from tbprev.report.drawing import save_chart
from tbprev.report.published import HIDDEN
from tbprev.report.sections import areas

COUNTRY = geography(40, 2)


@pytest.fixture(scope="module")
def world():
    table, _ = draw_world(0, COUNTRY, cases=200)
    table = table.groupby(["region", "district"], as_index=False).sum(numeric_only=True)
    table.loc[0, ["cases", "tested", "resistant"]] = 3, 2, 1
    table = table.assign(period="2020")
    return table, results_of(records_of(table))


def with_map(world, tmp_path, text=None, **settings):
    table, results = world
    (path := tmp_path / "map.geojson").write_text(text or COUNTRY.geojson())
    config = AreasConfig(map={"file": path, **settings})
    return dataclasses.replace(
        results, tables=results.tables | map_tables(counts_of(table), config)
    )


def blocks_of(results, kind):
    found = areas.section(publish(results, 5)).blocks
    return {block.name: block for block in found if isinstance(block, kind)}


def test_a_map_gives_four_maps_and_none_gives_ranked_charts(world, tmp_path):
    four, ranked = (
        {"map-tested", "map-risk", "map-uncertainty", "map-missed"},
        {"districts", "districts-tested"},
    )
    assert set(blocks_of(world[1], Chart)) == ranked
    assert set(blocks_of(with_map(world, tmp_path), Chart)) == four
    by_region = blocks_of(with_map(world, tmp_path, property="region", level="region"), Chart)
    assert set(by_region) == four | ranked
    for chart in by_region.values():
        assert "<path" in save_chart(chart, tmp_path, synthetic=True)


def test_unmatched_areas_are_listed_but_for_rare_names(world, tmp_path):
    text = COUNTRY.geojson().replace("R0 01", "Atlantis").replace("R0 02", "r0-02")
    tables = blocks_of(with_map(world, tmp_path, text), Table)
    assert {
        (row["area"], row["found_in"], row["near"]) for row in tables["Unmatched areas"].rows
    } == {
        ("R0 02", "records", "r0-02"),
        ("r0-02", "map", ""),
        ("Atlantis", "map", ""),
    }
    assert "R0 01" not in {row["area"] for row in tables["Districts"].rows}  # it has 3 cases


def pinned(figures):
    """The small counts that no other count shares its figure with."""
    return {count for count in range(1, 5) if figures.count(figures[count]) == 1}


@pytest.mark.parametrize("district", [3, 11, 25])
def test_no_map_gives_back_a_hidden_count(world, tmp_path, district):
    """The attacker refits the model to each count, keeping the region's published total. The maps
    are drawn from the published rows alone.
    """
    table, mapped = world[0].copy(), with_map(world, tmp_path)
    other = table[table["region"] == table["region"][district]]["resistant"].idxmax()
    both, fits = table["resistant"][[district, other]].sum(), []
    for count in range(7):
        table.loc[[district, other], "resistant"] = count, both - count
        fits.append(areas_of(table, tmp_path / "map.geojson").assign(outcome="rr"))

    def row(fit, below=5):
        results = dataclasses.replace(mapped, tables=mapped.tables | {"areas": fit})
        return publish(results, below).rows("districts", area=table["district"][district])[0]

    assert pinned([row(fit, below=0)["risk"] for fit in fits])  # without the rule, it works
    assert not pinned([row(fit)["risk"] for fit in fits])
    # The interval depends on the spread of all districts, which only their exact counts would give.
    own = [pd.concat([fits[3].drop(index=district), fit.loc[[district]]]) for fit in fits]
    assert not pinned([str(row(fit.sort_index())) for fit in own])


def test_a_tiny_district_shows_nothing_of_its_own(world):
    report = publish(world[1], 5)
    (row,) = report.rows("districts", area="R0 01")
    assert (row["tested_from"], row["tested_to"], row["named"]) == (HIDDEN, HIDDEN, False)
    assert not {"cases", "tested", "resistant"} & set(row)


def test_a_main_district_does_not_mirror_a_small_ones_count():
    columns, seen = ["district", "cases", "tested", "resistant"], []
    for count in range(1, 5):
        rows = [("City", 2700, 900, 60 - count), ("Village", 300, 100, count)]
        table = pd.DataFrame(rows, columns=columns).assign(period="2020")
        seen.append(publish(results_of(records_of(table)), 5).rows("districts")[0]["risk"])
    assert len(set(seen)) <= 2


def test_the_published_intervals_still_hold_the_exact_risk(world):
    shown = publish(world[1], 5).table("districts")
    exact = world[1].tables["areas"]
    assert exact["risk"].between(shown["lower"], shown["upper"]).all()
    assert np.log(shown["risk"] / exact["risk"]).abs().median() < 0.15


@pytest.mark.parametrize("districts", [1000, 5570])
def test_a_detailed_map_stays_small(tmp_path, districts):
    """Four of them must fit in a page of 5 MB, beside the rest."""
    shapes = shapely.segmentize(geography(districts).shapes, 0.002)
    shapes = shapely.transform(shapes, lambda xy: xy + 0.002 * np.sin(400 * xy[:, ::-1]))
    base = maps.Basemap(geometry.for_drawing(Outlines([], [], shapes)))
    values = [HIDDEN if x < 0.2 else x for x in np.random.default_rng(0).random(districts).tolist()]
    chart = maps.choropleth("map", "", "", "", base, values, maps.Scale("Blues", (0.4, 0.7), str))
    assert len(save_chart(chart, tmp_path, synthetic=True)) < 1_000_000


@pytest.mark.parametrize("colours", ["Greens", "Oranges", "Purples", "Blues"])
def test_classes_darken_in_grey_print(tmp_path, colours):
    base = maps.Basemap([shapely.box(n, 0, n + 1, 5).wkt for n in range(6)])
    scale = maps.Scale(colours, (1, 2, 3, 4), str)
    save_chart(maps.choropleth("map", "", "", "", base, [None, *range(5)], scale), tmp_path, False)
    grey = np.array(Image.open(tmp_path / "map.png").convert("L"), dtype=int)
    across = np.linspace(0.12, 0.88, 6) * grey.shape[1]
    assert (np.diff(grey[grey.shape[0] // 2, across.astype(int)]) < -20).all()
