from datetime import date

import pytest

from tbprev.config.load import load_config
from tbprev.errors import InputError


def load(folder, table):
    (folder / "starts.csv").write_text(table)
    (folder / "run.yaml").write_text("policies: {rollout: {table: starts.csv}}")
    return load_config(folder / "run.yaml")


def test_a_table_of_starts_beside_the_config(tmp_path):
    config = load(tmp_path, "Facility; Start\n007;2019Q3\n7;2020-02-15\n8;\n")
    starts = {"007": date(2019, 7, 1), "7": date(2020, 2, 15)}
    assert config.policies["rollout"].facilities == starts
    assert type(config).part_of(config.model_dump(mode="json")).policies == config.policies


def test_every_bad_line_is_named(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*1/2/2019.*line 4.*another start"):
        load(tmp_path, "region,start\nEast,1/2/2019\nWest,2019\nWest,2020\n")


@pytest.mark.parametrize(
    ("config", "problem"),
    [
        ({"policies": {"a": {"start": 2019, "regions": {"North": 2020}}}}, "exactly one"),
        ({"policies": {"a": {"table": "absent.csv"}}}, "cannot read"),
        ({"selection": {"instruments": "policies"}}, "list some"),
        ({"surveys": [{"name": "a", "period": 2019, "estimate": 0.1, "upper": 0.05}]}, "between"),
    ],
)
def test_settings_that_cannot_work(config, problem):
    with pytest.raises(InputError, match=problem):
        load_config(config)
