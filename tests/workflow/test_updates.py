"""Repeating the command does only what is needed, and gives what a fresh run gives."""

import json
import os
import shutil

import pandas as pd
import pytest
from support.runs import jobs_run, succeeded, summary_of, tables_of, write_register

from tbprev.bundled import ROOT

pytestmark = pytest.mark.xdist_group("reference")


def test_a_new_extract_is_the_only_one_read(cli, extracts, reference, tmp_path):
    inbox, out = tmp_path / "inbox", tmp_path / "out"
    inbox.mkdir()
    shutil.copy(extracts / "2020.csv", inbox)
    succeeded(cli("run", inbox, "--out", out))
    shutil.copy(extracts / "2021.csv", inbox)
    succeeded(cli("run", inbox, "--out", out))

    assert {job for job in jobs_run(out) if "ingest" in job} == {"ingest-2021.csv"}
    assert tables_of(out) == tables_of(reference)
    assert summary_of(out) == summary_of(reference)
    first, second = sorted((out / "history").iterdir())
    assert summary_of(first)["cases"] == 2400
    assert json.loads((second / "run.json").read_text())["since"]["files_added"] == ["2021.csv"]
    changes = pd.read_csv(second / "changes.csv").query("kind != 'overall'")
    assert dict(zip(changes["period"], changes["kind"], strict=True)) == dict.fromkeys(
        ["2021Q1", "2021Q2", "2021Q3", "2021Q4"], "new"
    )

    again = succeeded(cli("run", inbox, "--out", out))
    assert "Nothing has changed" in again.stderr
    assert "Report:" in again.stdout
    assert len(list((out / "history").iterdir())) == 2

    # An older-dated replacement is what a file's time alone would miss.
    os.utime(write_register(inbox / "2020.csv", 2020, testing=0.5), (1e9, 1e9))
    planned = succeeded(cli("run", inbox, "--out", out, "--", "--dry-run"))
    assert "Reading 2020.csv" in planned.stdout + planned.stderr
    assert "Reading 2021.csv" not in planned.stdout + planned.stderr


def test_a_changed_setting_reruns_only_its_rules(cli, extracts, finished, tmp_path):
    config = tmp_path / "my.yaml"
    config.write_text("selection: {trend: linear}")
    succeeded(cli("run", extracts, "--out", finished, "--config", config))
    assert jobs_run(finished) == {
        "estimate-selection",
        "collect",
        "tables",
        "page",
        "workbook",
        "publish",
    }
    newest = max((finished / "history").iterdir())
    since = json.loads((newest / "run.json").read_text())["since"]
    assert since["settings_changed"] == ["selection"]


def test_an_upgrade_reruns_only_the_stages_whose_code_changed(cli, extracts, finished, tmp_path):
    checkout = tmp_path / "upgraded"
    for part in ("workflow", "resources"):
        shutil.copytree(ROOT / part, checkout / part)
    with (checkout / "workflow/tbprev/report/page.py").open("a") as code:
        code.write("# A later version.\n")
    upgraded = os.environ | {"PYTHONPATH": str(checkout / "workflow")}
    succeeded(cli("run", extracts, "--out", finished, env=upgraded))
    assert jobs_run(finished) == {"page", "publish"}
