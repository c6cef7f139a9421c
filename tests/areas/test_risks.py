"""Districts' risks against a known truth, and the model against dense linear algebra."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import expit, logit
from support.districts import areas_of, counts_of, draw_world, geography, records_of, score

import tbprev
from tbprev.areas import geometry, spatial_model
from tbprev.areas.geojson import Outlines
from tbprev.headline import best_estimate
from tbprev.priors import Discrete


@pytest.fixture(scope="module")
def map_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "map.geojson"
    path.write_text(geography().geojson())
    return path


def test_districts_beat_their_own_counts_and_a_map_helps(map_file):
    mapped, plain = (
        pd.DataFrame([score(seed, file) for seed in range(500, 506)]).mean()
        for file in (map_file, None)
    )
    assert mapped["error"] < plain["error"] < 0.6
    assert min(mapped["covered"], plain["covered"]) > 0.9


def test_districts_add_up_to_the_headline_and_carry_its_uncertainty(map_file):
    table, _ = draw_world(1)
    areas, whole = areas_of(table, map_file), best_estimate(counts_of(table))
    mean = areas["risk"] @ areas["cases"] / areas["cases"].sum()
    assert mean == pytest.approx(whole.central, rel=0.05)
    found = areas["resistant"].sum() + areas["missed"].sum()
    assert found / areas["cases"].sum() == pytest.approx(whole.central, rel=0.15)
    assert (areas["upper"] / areas["lower"]).median() > whole.upper / whole.lower


def test_a_district_that_tests_everyone_keeps_its_share_and_one_that_tests_few_is_discounted():
    table, _ = draw_world(2, signal=1, share=0.25)
    extra = pd.DataFrame(
        [("All", 5000, 5000, 400), ("Few", 5000, 250, 20), ("None", 300, 0, 0)],
        columns=["district", "cases", "tested", "resistant"],
    )
    areas = areas_of(pd.concat([table, extra.assign(region="R0", period="2020")]))
    everyone, few, none = (areas.set_index("area").loc[name] for name in extra["district"])
    assert everyone["risk"] == pytest.approx(0.08, rel=0.06)
    assert everyone["upper"] / everyone["lower"] < 1.35
    assert everyone["missed"] == 0
    assert few["risk"] < 0.06  # the same 8% of the tested
    assert none["upper"] / none["lower"] > (areas["upper"] / areas["lower"]).median()


def test_an_untested_district_follows_its_neighbours_but_an_island_cannot(map_file):
    table, truth = draw_world(3, cases=2000, smooth=1)
    islands = [
        n for n, c in zip(truth.index, geography().centres, strict=True) if c[1] in (-1.1, -0.95)
    ]
    blank = [*truth.drop(islands).index[::10], *islands]
    table.loc[table["district"].isin(blank), ["tested", "resistant"]] = 0
    mapped, plain = (areas_of(table, file).set_index("area") for file in (map_file, None))
    errors = [np.log(fit["risk"] / truth)[blank[:-2]].std() for fit in (mapped, plain)]
    assert errors[0] < 0.7 * errors[1]
    width = np.log(mapped["upper"] / mapped["lower"])
    assert len(islands) == 2
    assert width[islands].min() > width[blank[:-2]].median()


def test_one_name_in_two_regions_is_two_districts():
    table, _ = draw_world(4)
    table["district"] = table["district"].replace({"R0 01": "Central", "R1 01": "Central"})
    central = areas_of(table).query("area == 'Central'")
    assert central["region"].tolist() == ["R0", "R1"]
    expected = table.query("district == 'Central'").groupby("region")["cases"].sum()
    assert central["cases"].tolist() == expected.tolist()


def test_without_districts_the_rows_are_the_regions_headlines():
    cases = tbprev.read_cases(records_of(draw_world(5)[0]).drop(columns="district"))
    areas = tbprev.method_tables(cases, "areas")["areas"]
    contract = ["outcome", "area", "cases", "tested", "resistant", "risk", "lower", "upper"]
    assert list(areas)[:8] == contract
    answer = tbprev.best_estimate(cases, group="region=R3")
    found = areas.set_index("area").loc["R3", ["risk", "lower", "upper"]].tolist()
    assert found == pytest.approx([answer.central, answer.lower, answer.upper])


@pytest.mark.parametrize(
    "rows",
    [
        [("A", 500, 200, 10)],
        [("A", 100, 100, 0), ("B", 1, 1, 0)],
        [("A", 100, 100, 100), ("B", 1, 0, 0)],
        [("A", 10**7, 10**6, 10), ("B", 10**7, 10**7, 9 * 10**6), ("(missing)", 3, 1, 1)],
        [(f"D{n}", 1, 1, n < 2) for n in range(60)],
    ],
)
def test_odd_counts_get_ordered_figures(rows):
    table = pd.DataFrame(rows, columns=["district", "cases", "tested", "resistant"])
    areas = areas_of(table.astype({"resistant": int}).assign(period="2020"))
    assert (np.diff(areas[["lower", "risk", "upper"]], prepend=0, append=1) >= 0).all()
    assert areas["missed"].between(0, areas["cases"] - areas["tested"]).all()


def test_too_few_tests_give_counts_but_no_risk():
    table = pd.DataFrame({"district": ["A", "B"], "cases": 50, "tested": 5, "resistant": 1})
    areas = areas_of(table.assign(period="2020"))
    assert areas["cases"].tolist() == [50, 50]
    assert areas["risk"].isna().all()


def test_reflex_testing_does_not_pass_for_a_high_risk():
    rng, size = np.random.default_rng(0), 30_000
    district = rng.integers(10, size=size)
    first = rng.random(size) < np.where(district == 0, 0.2, 0.05)
    second = rng.random(size) < np.where(first, 0.8, 0.05)
    records = pd.DataFrame(
        {
            "district": district.astype(str),
            "rifampicin": np.where(first, "R", "S"),
            "isoniazid": np.where(first & (rng.random(size) < 0.6), np.where(second, "R", "S"), ""),
        }
    )
    cases = tbprev.read_cases(records)
    assert tbprev.count_cases(cases, "mdr").steps
    areas = tbprev.method_tables(cases, "areas", "mdr")["areas"]
    truth = pd.Series(np.where(areas["area"] == "0", 0.16, 0.04))
    assert truth.between(areas["lower"], areas["upper"]).all()
    assert areas["risk"].to_numpy() == pytest.approx(truth, rel=0.3)


def test_the_sparse_fit_agrees_with_importance_sampling(monkeypatch):
    """The same model, written densely: two pieces of a map and an island."""
    monkeypatch.setattr(spatial_model, "DISTRICT_SDS", np.array([0.5]))
    monkeypatch.setattr(spatial_model.priors, "SPATIAL_SHARE", Discrete("", {0.7: 1}, ""))
    pairs = np.array([[0, 1, 2, 4], [1, 2, 3, 5]])
    tested, resistant = np.array([[40, 0, 30, 20, 40, 10, 20], [20, 0, 9, 4, 10, 5, 12]])
    zeros, trait = np.zeros(7), np.linspace(-0.3, 0.3, 7)[:, None]
    districts = spatial_model.Districts(
        *(tested, resistant, zeros.astype(int), np.arange(7), pairs, trait, trait**2 * 4),
        *(zeros - 0.5, zeros + 0.2, zeros + 0.3),
    )
    rng = np.random.default_rng(0)
    found = spatial_model.draw_log_odds(districts, 40_000, rng)

    spatial = np.eye(7)
    for piece in (slice(0, 4), slice(4, 6)):
        steps = np.diff(np.eye(piece.stop - piece.start), axis=0)
        inverse = np.linalg.pinv(steps.T @ steps)
        scaled = inverse / np.exp(np.log(inverse.diagonal()).mean())
        ridged = np.linalg.pinv(scaled, hermitian=True) + np.eye(len(scaled)) / len(scaled)
        spatial[piece, piece] = np.linalg.inv(ridged)
    prior = 0.25 * (0.7 * spatial + 0.3 * np.eye(7)) + 0.4**2 + trait @ trait.T
    real = rng.multivariate_normal(zeros - 0.5, prior, 600_000)
    recorded = real + 0.2 + rng.normal(size=(len(real), 1)) * (trait.T**2 * 4)
    share = expit(recorded + rng.normal(0, 0.3, real.shape))
    weights = np.exp(logit(share) @ resistant + np.log1p(-share) @ tested)
    mean = np.average(real, axis=0, weights=weights)
    sd = np.sqrt(np.average((real - mean) ** 2, axis=0, weights=weights))
    assert found.mean(axis=1) == pytest.approx(mean, abs=0.04)
    assert found.std(axis=1) == pytest.approx(sd, rel=0.06)


def test_neighbours_survive_slivers_between_outlines():
    boxes = [shapely.box(0, 0, 1, 1), shapely.box(1.005, 0, 2, 1), shapely.box(2.5, 0, 3, 1)]
    outlines = Outlines(["A", "B", "Island"], [""] * 3, np.array(boxes))
    assert np.sort(geometry.neighbours(outlines), axis=0).tolist() == [[0], [1]]
