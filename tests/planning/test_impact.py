import math

import pytest
from scipy.stats import norm

from tbprev.bundled import RESOURCES
from tbprev.config.calculators import Impact
from tbprev.config.load import checked, load_settings
from tbprev.planning import impact

# It prevents 10 events at 100 each.
PLAIN = {
    "disease_rate": 0.001,
    "baseline_risk": 0.2,
    "relative_risk_reduction": 0.5,
    "costs": [{"item": "visits", "units": 100, "unit_cost": 10}],
}


def between(value, lower, upper):
    return {"value": value, "lower": lower, "upper": upper}


def tables(population=100_000, **changes):
    given = {name: PLAIN | change for name, change in changes.items()}
    return impact.tables(checked(Impact, {"population": population, "interventions": given}))


def compare(**changes):
    return impact.document(tables(**changes))


def priced(price):
    return {"costs": [{"item": "visits", "units": 100, "unit_cost": price}]}


@pytest.mark.parametrize(
    ("name", "events", "cost", "each", "rank"),
    [
        ("direct_observation", 0.18834, 5959.80, 31643.84, 2),
        ("case_finding", 1.7912448, 4838.88, 2701.41, 1),
    ],
)
def test_reference_values(name, events, cost, each, rank):
    example = load_settings(Impact, RESOURCES / "examples" / "impact.yaml")
    found = impact.document(impact.tables(example))[name]
    assert [found[key] for key in ("events_prevented", "lower", "upper")] == pytest.approx(
        [events] * 3
    )
    assert (found["cost"], found["cost_per_event"]) == pytest.approx((cost, each), abs=0.005)
    assert found["rank"] == found["cost_rank"] == rank


@pytest.mark.parametrize(
    ("key", "ends"),
    [
        ("baseline_risk", (0.2, 0.1, 0.6)),
        ("baseline_risk", (0.2, 0, 1)),
        ("relative_risk_reduction", (0.5, -0.3, 0.8)),
        ("relative_risk_reduction", (0.5, 0.5, 1)),
    ],
)
def test_one_uncertain_input_passes_its_interval_on(key, ends):
    found = compare(a={key: between(*ends)})["a"]
    expected = [10 * end / ends[0] for end in ends[1:]]
    assert [found["lower"], found["upper"]] == pytest.approx(expected, abs=0.01)


def test_lognormal_inputs_give_the_lognormal_answer():
    found = compare(population=between(1e5, 5e4, 2e5), a=priced(between(10, 10 / 3, 30)))["a"]
    factor = math.exp(math.hypot(math.log(2), math.log(3)))
    ends = (found["cost_per_event_lower"], found["cost_per_event_upper"])
    assert ends == pytest.approx((100 / factor, 100 * factor), rel=0.03)


def test_the_chance_of_being_best_is_the_exact_one():
    found = compare(a=priced(between(10, 5, 20)), b=priced(between(14, 7, 28)))
    spread = math.sqrt(2) * math.log(2) / 1.96
    expected = norm.cdf(math.log(1.4) / spread)
    assert found["a"]["probability_best_value"] == pytest.approx(expected, abs=0.01)
    assert found["a"]["probability_best"] == found["b"]["probability_best"] == 0.5


def test_a_shared_population_cannot_change_the_order():
    found = compare(population=between(1e5, 1e4, 1e6), a={}, b={"adherence": 0.99})
    assert found["a"]["probability_best"] == 1


def test_a_result_does_not_depend_on_the_other_interventions():
    loose = {"baseline_risk": between(0.2, 0.1, 0.3), "adherence": between(0.8, 0.6, 0.9)}
    alone, second = compare(a=loose)["a"], compare(b=loose, a=loose)["a"]
    assert (alone["lower"], alone["upper"]) == (second["lower"], second["upper"])
    assert second["probability_best"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("lower", [-0.1, -1e-6, 0])
def test_an_effect_that_may_be_zero_has_no_highest_cost(lower):
    found = compare(a={"relative_risk_reduction": between(0.5, lower, 0.8)})["a"]
    assert found["cost_per_event_lower"] == pytest.approx(62.5, rel=0.01)
    assert math.isnan(found["cost_per_event_upper"])
    assert "no upper limit" in found["note"]


@pytest.mark.parametrize(("effect", "note"), [(0, "prevents nothing"), (-0.2, "does harm")])
def test_no_gain_has_no_cost_per_event_and_is_never_the_best_value(effect, note):
    found = compare(a={"relative_risk_reduction": effect}, b={})
    assert math.isnan(found["a"]["cost_per_event"])
    assert note in found["a"]["note"]
    assert found["a"]["probability_best_value"] == 0


def test_nothing_is_assumed_unseen():
    found = compare(a={"costs": None}, b={"costs": PLAIN["costs"] * 2})
    assert math.isnan(found["a"]["cost"])
    assert found["a"]["inputs"]["adherence"] == found["a"]["inputs"]["eligible_share"] == 1
    assert found["b"]["cost"] == 2000
    assert found["b"]["probability_best_value"] == 1


def test_one_way_sensitivity_uses_an_interval_or_a_fifth_within_limits():
    table = tables(a={"baseline_risk": between(0.2, 0.1, 0.3)})["impact_inputs"].set_index("input")
    events = table[["events_at_low", "events_at_high"]]
    assert events.loc["baseline_risk"].tolist() == pytest.approx([5, 15])
    assert events.loc["disease_rate"].tolist() == pytest.approx([8, 12])
    assert events.loc["adherence"].tolist() == pytest.approx([8, 10])
    assert table.loc["visits: unit_cost", "cost_per_event_at_high"] == pytest.approx(120)
