"""A config that reaches tbprev through Snakemake means what it does to `tbprev run`."""

import pytest
import yaml

from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.pipeline.snakemake_config import as_written

# Snakemake reads these as 8 and False.
TEXT = "{columns: {facility: 010, hiv: no}, period: year}"
COLUMNS = load_config({"columns": {"facility": "010", "hiv": "no"}}).columns


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return yaml.safe_load(text)


def settings(config, *files, named=()):
    source, overrides = as_written(config, files, named)
    return load_config(source, **overrides)


@pytest.mark.parametrize("section", [False, True])
def test_text_stays_as_written_and_changes_count(tmp_path, section):
    path = tmp_path / "config.yaml"
    config = write(path, f"{{mine: 1, tb: {TEXT}}}" if section else TEXT)
    config = config["tb"] if section else config
    assert settings(config, path).columns == COLUMNS
    config["period"], config["columns"]["sex"] = "half", "Sexo"
    changed = settings(config, path)
    assert changed.period == "half"
    assert changed.columns == COLUMNS | load_config({"columns": {"sex": "Sexo"}}).columns


def test_paths_start_from_the_file_unless_given_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "config" / "config.yaml"
    found = settings(write(path, "{inputs: [a.csv], out: there}"), path, named=["out"])
    assert (found.inputs, found.out) == ([path.with_name("a.csv")], tmp_path / "there")


def test_a_second_file_is_refused_only_if_it_holds_settings(tmp_path):
    ours, other = tmp_path / "ours.yaml", tmp_path / "other.yaml"
    config = write(ours, TEXT)
    write(other, "samples: samples.tsv")
    assert settings(config, ours, other).columns == COLUMNS
    with pytest.raises(InputError, match="Give one config file"):
        settings(config | write(other, "confidence: 0.9"), ours, other)
