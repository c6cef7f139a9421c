"""The jobs in the `conda:` environment."""

import json
import shutil
import tomllib

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from support.runs import succeeded

from tbprev.bundled import ROOT

ON_CONDA_FORGE = {"duckdb": "python-duckdb", "matplotlib": "matplotlib-base"}
NOT_FOR_JOBS = {"click", "snakemake"}


def test_the_environment_holds_every_library_that_a_job_may_need():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = map(Requirement, project["dependencies"] + project["optional-dependencies"]["dbc"])
    *conda, pip = yaml.safe_load((ROOT / "workflow/envs/tbprev.yaml").read_text())["dependencies"]
    listed = {one.name: one.specifier for one in map(Requirement, conda + pip["pip"])}
    for one in needed:
        if one.name not in NOT_FOR_JOBS:
            assert listed.get(ON_CONDA_FORGE.get(one.name, one.name)) == one.specifier, one.name


@pytest.mark.skipif(not shutil.which("conda"), reason="`conda` is not on the PATH")
def test_jobs_in_the_environment_give_the_same_estimates(cli, extracts, reference, tmp_path):
    out, envs = tmp_path / "out", tmp_path / "envs"
    succeeded(cli("run", extracts, "--out", out, "--", "--sdm", "conda", "--conda-prefix", envs))
    pd.testing.assert_frame_equal(
        *(pd.read_csv(folder / "tables/estimates.csv") for folder in (out, reference)), rtol=1e-4
    )
    (run,) = out.glob("history/*/run.json")
    versions = json.loads(run.read_text())["versions"]
    assert "snakemake" not in versions, "the jobs saw the libraries outside the environment"
    assert list(envs.glob(f"*/conda-meta/pandas-{versions['pandas']}-*"))
