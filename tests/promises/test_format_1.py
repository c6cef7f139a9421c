"""A config and results folder as 0.1.0 left them, from synthetic records. Never edit them."""

import json
import shutil
from pathlib import Path

import pandas as pd
from support.runs import succeeded, summary_of, write_register

STORED = Path(__file__).with_name("format_1")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_stored_folder_opens_and_takes_a_new_extract(cli, tmp_path):
    project = shutil.copytree(STORED, tmp_path / "project")
    before, after = STORED / "results", project / "results"
    write_register(project / "extracts" / "2021.csv", 2021, records=500)
    succeeded(cli("run", "--config", project / "tb.yaml"))

    kept, added = sorted((after / "history").iterdir())
    assert contents(kept) == contents(before / "history" / kept.name)
    since = json.loads((added / "run.json").read_text())["since"]
    assert (since["run"], since["files_added"]) == (kept.name, ["2021.csv"])
    assert (since["files_changed"], since["settings_changed"]) == ([], [])
    assert set(pd.read_csv(added / "changes.csv")["kind"]) == {"overall", "new"}

    old, new = summary_of(before), summary_of(after)
    assert old.keys() <= new.keys()
    assert old["outcomes"]["rr"].keys() <= new["outcomes"]["rr"].keys()
    assert old["by_period"].items() <= new["by_period"].items()
    for table in (before / "tables").iterdir():
        columns = [set(pd.read_csv(out / "tables" / table.name)) for out in (before, after)]
        assert columns[0] <= columns[1], table.name
