"""The calculators as users call them."""

import json
import sys

import numpy as np
import pytest
import yaml

from tbprev.bundled import RESOURCES
from tbprev.cli import main

EXAMPLES = RESOURCES / "examples"
CASE_FINDING = "interventions.case_finding"
ALL_FAIL = {"susceptible": 1, "resistant": 1}


@pytest.fixture
def calculate(tmp_path, monkeypatch, capsys):
    """Runs a calculator on its example, with the values at some dotted keys changed."""

    def run(name, changes, *options):
        given = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())
        for key, value in changes.items():
            *parents, last = key.split(".")
            inner = given
            for parent in parents:
                inner = inner[parent]
            inner[last] = value
        path = tmp_path / "mine.yaml"
        path.write_text(yaml.safe_dump(given))
        monkeypatch.setattr(sys, "argv", ["tbprev", name, str(path), *map(str, options)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_the_json_has_the_promised_keys(cli):
    sectors = strict_json(cli("sectors", EXAMPLES / "sectors.yaml", "--json").stdout)
    for group in ("new", "retreatment", "combined"):
        assert {"true", "public", "private", "percent_bias"} <= set(sectors[group])
    impact = strict_json(cli("impact", EXAMPLES / "impact.yaml", "--json").stdout)
    assert set(impact) == {"direct_observation", "case_finding"}
    for found in impact.values():
        assert {"events_prevented", "lower", "upper", "cost", "cost_per_event"} <= set(found)


@pytest.mark.parametrize(
    ("name", "changes", "words", "figures"),
    [
        ("sectors", {"acquired_resistance.private": 0.3}, ["Simpson's paradox", "0.85"], 2),
        ("survey", {}, ["18.0% (10.0% to 29.0%)", "0.002066", "Optimal split"], 6),
        ("impact", {}, ["31,644", "2,701", "0.00043", "23.24"], 1),
    ],
)
def test_text_figures_and_tables(calculate, tmp_path, name, changes, words, figures):
    status, text, _ = calculate(name, changes, "--out", tmp_path / "out")
    assert status == 0
    assert [word for word in words if word not in text] == []
    assert max(map(len, text.splitlines())) <= 100
    kinds = [path.suffix for path in (tmp_path / "out").iterdir()]
    assert kinds.count(".png") == kinds.count(".svg") == figures
    assert ".csv" in kinds


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("sectors", {"lost": 1.2, "failure.public.resistant": -0.1, "lots": 0.2}),
        ("sectors", {"relative_transmissibility": "high", "acquired_resistance.public": ".nan"}),
        ("survey", {"new.public": {"tested": 5, "resistant": 6}, "wanted_width": 0}),
        ("survey", {"new.private.tested": 2.5, "retreatment.public_share": 20}),
        ("impact", {"population": 0, f"{CASE_FINDING}.disease_rate": 43}),
        ("impact", {"population": "inf", f"{CASE_FINDING}.relative_risk_reduction": 73}),
        ("impact", {f"{CASE_FINDING}.adherence": {"value": 0.5, "lower": 0.6, "upper": 0.7}}),
        ("impact", {f"{CASE_FINDING}.adherence": {"value": 0.9, "lower": 0.6, "upper": 1.1}}),
        ("impact", {f"{CASE_FINDING}.costs": [{"item": "a", "units": -1, "unit_cost": 1}]}),
        ("impact", {f"{CASE_FINDING}.baseline_risk": None, "population": [1]}),
        ("impact", {"interventions": {}}),
    ],
)
def test_every_impossible_parameter_is_named(calculate, name, changes):
    status, text, errors = calculate(name, changes, "--json")
    assert (status, text) == (2, "")
    assert [key for key in changes if f"`{key}" not in errors] == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "changes", "answer"),
    [
        ("sectors", {"lost": 1}, "no retreatment cases"),
        (
            "sectors",
            {"lost": 0, "failure.public": ALL_FAIL, "failure.private": ALL_FAIL},
            "no equi",
        ),
        ("sectors", {"new_public_share": {"susceptible": 0, "resistant": 0}}, "sees none"),
        ("survey", {"new.private": {"tested": 0}, "retreatment": None}, "no results"),
        ("survey", {"new": {"public_share": 0.5}, "retreatment": None}, "no results yet"),
        ("impact", {f"{CASE_FINDING}.relative_risk_reduction": 0}, "prevents nothing"),
        ("impact", {f"{CASE_FINDING}.costs": None}, "No costs were given"),
    ],
)
def test_a_degenerate_case_gets_a_plain_answer(calculate, tmp_path, name, changes, answer):
    changes = changes | ({"retreatment_share": None} if name == "survey" else {})
    status, text, _ = calculate(name, changes, "--out", tmp_path / "out")
    assert status == 0
    assert answer in " ".join(text.split())
    _, text, _ = calculate(name, changes, "--json")
    assert answer in str(strict_json(text))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(25))
def test_parameters_at_their_limits_give_shares_or_null(calculate, seed):
    rng = np.random.default_rng(seed)
    keys = ["lost", "relative_transmissibility"]
    keys += [
        f"{a}.{b}"
        for a in ("new_public_share", "failure.public", "failure.private")
        for b in ALL_FAIL
    ]
    keys += [
        f"{a}.{b}"
        for a in ("acquired_resistance", "return_to_same_sector")
        for b in ("public", "private")
    ]
    status, text, _ = calculate(
        "sectors", {k: float(rng.choice([0, 0.5, 1])) for k in keys}, "--json"
    )
    assert status == 0
    for group in list(strict_json(text).values())[:3]:
        shares = [group[key] for key in ("true", "public", "private")]
        assert all(group["note"] if share is None else 0 <= share <= 1 for share in shares)
