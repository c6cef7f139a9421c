"""The tutorial's commands, run as they are printed."""

import re
import shlex
import shutil

import pytest
import yaml
from support.runs import succeeded, summary_of

from tbprev.bundled import ROOT

TEXT = (ROOT / "docs" / "tutorial.md").read_text()


def test_the_tutorial_leads_to_the_report_that_it_describes(cli, tmp_path):
    shutil.copytree(ROOT / "resources" / "examples", tmp_path / "resources" / "examples")
    commands = [
        shlex.split(line)
        for line in re.findall(r"^tbprev ([^>\n]*)", TEXT, re.MULTILINE)
        if ".csv" in line
    ]
    init, check, run = commands
    (finished,) = re.findall(r"```yaml\n(.*?)```", TEXT, re.DOTALL)

    draft = cli(*init, cwd=tmp_path)
    assert yaml.safe_load(draft.stdout)["columns"] == yaml.safe_load(finished)["columns"]
    (tmp_path / "tb.yaml").write_text(finished)
    succeeded(cli(*check, cwd=tmp_path))
    succeeded(cli(*run, cwd=tmp_path))

    summary = summary_of(tmp_path / "tutorial")
    latest = summary["outcomes"]["rr"]["latest"]
    assert (summary["rejected"], latest["period"]) == (3, "2024")
    assert summary["cases"] == pytest.approx(4000, abs=3)
    assert f"{latest['resistant'] / latest['tested']:.1%} were resistant" in TEXT
    assert latest["lower"] < 0.071 < latest["upper"]
    assert latest["central"] < latest["resistant"] / latest["tested"]
