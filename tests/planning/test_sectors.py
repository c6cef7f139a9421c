import math

import numpy as np
import pytest

from tbprev.bundled import RESOURCES
from tbprev.config.calculators import Sectors
from tbprev.config.load import checked
from tbprev.config.yaml_text import read_yaml
from tbprev.planning import sectors
from tbprev.planning.equilibrium import Parameters, equilibrium

EXAMPLE = read_yaml(RESOURCES / "examples" / "sectors.yaml")
GROUPS = ("new", "retreatment", "combined")


def solve(**changes):
    return sectors.document(sectors.tables(checked(Sectors, EXAMPLE | changes)))


def everywhere(value):
    strains = {"susceptible": value, "resistant": value}
    return {"public": strains, "private": strains}


def at_random(seed, size=500):
    rng = np.random.default_rng(seed)
    return {name: rng.uniform(0.02, 0.98, size) for name in Parameters.__dataclass_fields__}


@pytest.mark.parametrize(
    ("change", "expected", "paradox"),
    [
        ({}, [0.01858804, 0.01492592, 0.16660979, 0.17145075, 0.03098007, 0.04794077], False),
        (
            {"new_public_share": {"susceptible": 0.2, "resistant": 0.2}},
            [0.01858804, 0.01858804, 0.16660979, 0.17232041, 0.03098007, 0.05094552],
            False,
        ),
        (
            {"acquired_resistance": {"public": 0.1, "private": 0.3}},
            [0.04475742, 0.03612935, 0.38020189, 0.37055241, 0.07459571, 0.11098289],
            True,
        ),
    ],
)
def test_reference_values(change, expected, paradox):
    found = solve(**change)
    figures = [found[group][key] for group in GROUPS for key in ("true", "public")]
    assert figures == pytest.approx(expected, abs=5e-9)
    for group, true, public in zip(GROUPS, expected[::2], expected[1::2], strict=True):
        assert found[group]["percent_bias"] == pytest.approx(100 * (public / true - 1), abs=1e-4)
    assert found["simpsons_paradox"] is paradox


def test_the_solution_is_where_the_papers_difference_equations_settle():
    p = Parameters(**at_random(1))
    z1 = z2 = z3 = z4 = z5 = z6 = z7 = z8 = np.ones(500)
    for _ in range(3000):
        gamma = 1 - p.q * (z5 + z6 + z7 + z8) / (z1 + z2 + z3 + z4 + z5 + z6 + z7 + z8)
        sn, sp = p.f_sn * (1 - p.lost) * (z1 + z3), p.f_sp * (1 - p.lost) * (z2 + z4)
        rn, rp = p.f_rn * (1 - p.lost) * (z5 + z7), p.f_rp * (1 - p.lost) * (z6 + z8)
        z1, z2 = gamma * p.x_s, gamma * (1 - p.x_s)
        z5, z6 = (1 - gamma) * p.x_r, (1 - gamma) * (1 - p.x_r)
        z3 = sn * (1 - p.a_n) * p.r_n + sp * (1 - p.a_p) * (1 - p.r_p)
        z4 = sn * (1 - p.a_n) * (1 - p.r_n) + sp * (1 - p.a_p) * p.r_p
        z7 = (sn * p.a_n + rn) * p.r_n + (sp * p.a_p + rp) * (1 - p.r_p)
        z8 = (sn * p.a_n + rn) * (1 - p.r_n) + (sp * p.a_p + rp) * p.r_p
    new, again = np.array([z1, z2, z5, z6]), np.array([z3, z4, z7, z8])
    for shares, z in zip(equilibrium(p).values(), (new, again, new + again), strict=True):
        assert shares.true == pytest.approx((z[2] + z[3]) / z.sum(axis=0), rel=1e-8)
        assert shares.public == pytest.approx(z[2] / (z[0] + z[2]), rel=1e-8)
        assert shares.private == pytest.approx(z[3] / (z[1] + z[3]), rel=1e-8)


def test_new_cases_are_unbiased_just_when_both_strains_go_public_alike():
    given = at_random(2)
    bias = equilibrium(Parameters(**given))["new"].percent_bias
    assert (np.sign(bias) == np.sign(given["x_r"] - given["x_s"])).all()
    new = equilibrium(Parameters(**given | {"x_r": given["x_s"]}))["new"]
    assert new.public == pytest.approx(new.true, rel=1e-12)


def test_retreatment_is_unbiased_when_the_next_sector_does_not_depend_on_the_last():
    given = at_random(3)
    assert equilibrium(Parameters(**given))["retreatment"].percent_bias.all()
    again = equilibrium(Parameters(**given | {"r_p": 1 - given["r_n"]}))["retreatment"]
    assert again.public == pytest.approx(again.true, rel=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_a_condition_is_said_to_hold_just_when_there_is_no_bias(seed):
    free = {name: float(value[0]) for name, value in at_random(seed, 1).items()}
    new, again = {"x_r": free["x_s"]}, {"r_p": 1 - free["r_n"]}
    all_three = again | {"x_s": free["r_n"], "x_r": free["r_n"]}
    for change, holding in [({}, 0), (new, 1), (again, 1), (new | again, 2), (all_three, 3)]:
        table = sectors.bias_table(Parameters(**free | change))
        assert table["unbiased_condition_holds"].sum() == holding
        assert (table["unbiased_condition_holds"] == (table["percent_bias"] == 0)).all()


def test_the_maps_pass_through_the_users_own_result():
    private = {"susceptible": 0.2, "resistant": 0.5}
    changes = {
        "new_public_share": {"susceptible": 0.2, "resistant": 0.5},
        "failure": EXAMPLE["failure"] | {"private": private},
        "acquired_resistance": {"public": 0.1, "private": 0.4},
    }
    tables = sectors.tables(checked(Sectors, EXAMPLE | changes))
    new = tables["sector_map_new"].set_index(["susceptible_public_share", "resistant_public_share"])
    again = tables["sector_map_retreatment"]
    assert len(again.groupby(["return_to_public", "return_to_private"])) == 4
    again = again.set_index(list(again.columns[:4]))["percent_bias"]
    on_maps = [new["percent_bias"][0.2, 0.5], again[0.85, 0.5, 2, 4]]
    assert on_maps == pytest.approx(tables["sector_bias"]["percent_bias"][:2].tolist())


@pytest.mark.parametrize(
    ("change", "group", "note"),
    [
        ({"lost": 1}, "retreatment", "no retreatment cases"),
        ({"failure": everywhere(0)}, "retreatment", "no retreatment cases"),
        ({"failure": everywhere(1), "lost": 0}, "new", "no equilibrium"),
        (
            {"new_public_share": {"susceptible": 0, "resistant": 0}},
            "new",
            "public sector sees none",
        ),
        ({"acquired_resistance": {"public": 0, "private": 0}}, "combined", "None of these"),
        ({"relative_transmissibility": 0}, "new", "None of these"),
    ],
)
def test_a_degenerate_model_says_why_it_has_no_bias_to_give(change, group, note):
    found = solve(**change)[group]
    assert math.isnan(found["percent_bias"])
    assert note in found["note"]


def test_a_dead_end_that_nobody_enters_leaves_an_equilibrium():
    found = solve(
        new_public_share={"susceptible": 1, "resistant": 1},
        failure=EXAMPLE["failure"] | {"private": {"susceptible": 1, "resistant": 1}},
        return_to_same_sector={"public": 1, "private": 1},
        lost=0,
    )
    assert [found[group]["percent_bias"] for group in GROUPS] == [0, 0, 0]


def test_resistance_that_sustains_itself_is_the_limit_of_rare_acquisition():
    strains = {"susceptible": 0.05, "resistant": 0.9}
    found = [
        solve(
            failure={"public": strains, "private": strains},
            acquired_resistance={"public": risk, "private": risk},
        )["new"]
        for risk in (0, 1e-9)
    ]
    assert found[0]["true"] == pytest.approx(found[1]["true"])
    assert found[0]["true"] > 0.1
    assert "persists" in found[0]["note"]
