"""Installed far from the checkout, with the environment not activated."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support.runs import succeeded, summary_of

from tbprev.bundled import ROOT

UV = [sys.executable, "-m", "uv"]


def call(*command, **options):
    return succeeded(
        subprocess.run(command, capture_output=True, text=True, check=False, **options)
    )


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo(source, tmp_path):
    repository, home = tmp_path / "repository", tmp_path / "home"
    home.mkdir()
    for part in ("workflow", "config", "resources"):
        shutil.copytree(ROOT / part, repository / part)
    for part in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / part, repository)
    if source == "wheel":
        call(*UV, "build", "--out-dir", tmp_path / "dist", repository)
        (package,) = (tmp_path / "dist").glob("*.whl")
    else:
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--message", "Test"]):
            call(*git, *step)
        package = f"git+{repository.as_uri()}"
    call(*UV, "venv", "--python", sys.executable, tmp_path / "env")
    install = ["pip", "install", "--python", tmp_path / "env", "-c", ROOT / "constraints.txt"]
    call(*UV, *install, package)
    shutil.rmtree(repository)

    bare = {"PATH": "/usr/bin:/bin", "HOME": str(home)}
    demo = call(tmp_path / "env" / "bin" / "tbprev", "run", cwd=home, env=bare)

    assert "SYNTHETIC" in demo.stdout
    assert "Reading extract.csv" in demo.stderr
    rr = summary_of(home / "results")["outcomes"]["rr"]
    truth = pd.read_csv(home / "results/tables/truth.csv", index_col=["outcome", "group", "period"])
    assert rr["verdict"] == "modelled"
    assert rr["lower"] < truth["true_prevalence"]["rr", "all", "all"] < rr["upper"]
    for promise in (ROOT / "tests/promises/demo_tables.txt").read_text().splitlines():
        name, columns = promise.split()
        assert set(columns.split(",")) <= set(pd.read_csv(home / "results/tables" / name)), name
    assert "ynthetic" in (home / "results" / "report.html").read_text()
