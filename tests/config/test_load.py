import pytest

from tbprev.config.load import load_config, preset_names
from tbprev.config.model import Config
from tbprev.errors import InputError


def problems_with(tmp_path, text):
    path = tmp_path / "my.yaml"
    path.write_text(text)
    with pytest.raises(InputError) as caught:
        load_config(path)
    return caught.value.problems


def test_every_unknown_key_is_listed_with_its_near_miss(tmp_path):
    assert set(problems_with(tmp_path, "factros: [sex]\nalerts: {baseline_period: 3}")) == {
        "my.yaml: `factros` is not a setting. Did you mean `factors`?",
        "my.yaml: `alerts.baseline_period` is not a setting. Did you mean `baseline_periods`?",
    }


def aliases(holding, levels):
    """Each level holds the one before."""
    lines = [f"a{n + 1}: &a{n + 1} {holding(f'*a{n}')}" for n in range(levels)]
    return "\n".join(["a0: &a0 {x: y}", *lines])


def test_an_alias_may_share_a_code_list(tmp_path):
    path = tmp_path / "my.yaml"
    path.write_text("codes: {hiv: &usual {1: yes, 2: no}, alcohol: {<<: *usual, 9: missing}}")
    assert load_config(path).codes["alcohol"] == {"1": "yes", "2": "no", "9": "missing"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("confidence: 95", "`confidence`: Input should be less than 1, not `95`"),
        ("period: year\nperiod: half", "line 2: not valid YAML: the key `period` is given twice"),
        ("factors: [sex\n", "not valid YAML"),
        ("- a list", "`key: value` lines"),
        ("preset: sinam", "Did you mean `sinan`?"),
        ("title: !!int many", "Remove the tag"),
        ("factors: " + "[" * 3000 + "]" * 3000, "line 1: it is nested more than 30 deep"),
        ("".join(f"{' ' * n}a:\n" for n in range(3000)), "line 30: it is nested more than 30"),
        (aliases(lambda last: f"[{last}]", 3000), "nested more than 30 deep"),
        (aliases(lambda last: f"[{', '.join([last] * 10)}]", 12), "more than 100,000 values"),
        (aliases(lambda last: f"{{<<: [{', '.join([last] * 10)}]}}", 12), "more than 100,000"),
        ("codes: &own {sex: *own}", "stands inside itself"),
        ("#" * 10_000_001, "at most 10,000,000 bytes"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_config_names_its_cause(tmp_path, text, said):
    assert said in problems_with(tmp_path, text)[0]


def test_yaml_does_not_reinterpret_text(tmp_path):
    path = tmp_path / "my.yaml"
    path.write_text("columns: {sex: NO, region: 010}\ninputs: [data/2020.csv]")
    config = load_config(path)
    assert (
        config.model_dump()
        == load_config(
            {"columns": {"sex": "NO", "region": "010"}, "inputs": [tmp_path / "data/2020.csv"]}
        ).model_dump()
    )


@pytest.mark.parametrize("preset", preset_names())
def test_a_config_reaches_the_jobs_unchanged(preset):
    dumped = load_config(preset=preset).model_dump(mode="json")
    assert Config.part_of(dumped).model_dump(mode="json") == dumped
    assert load_config(dumped).model_dump(mode="json") == dumped
