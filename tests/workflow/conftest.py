import os
import shutil
import subprocess

import pytest
from support.runs import succeeded, write_register


@pytest.fixture(scope="session")
def extracts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extracts")
    for year in (2020, 2021):
        write_register(folder / f"{year}.csv", year)
    return folder


@pytest.fixture(scope="session")
def reference(cli, extracts, tmp_path_factory):
    """The results of an undisturbed local run on one core."""
    out = tmp_path_factory.mktemp("reference")
    succeeded(cli("run", extracts, "--out", out, "--cores", 1))
    return out


@pytest.fixture
def finished(reference, tmp_path):
    """A copy of those results for a test to disturb."""
    return shutil.copytree(reference, tmp_path / "results")


@pytest.fixture(scope="session")
def require():
    """Skips where a system tool is missing, except in CI, which must have them all."""

    def check(*command):
        usable = (
            shutil.which(command[0])
            and not subprocess.run(command, capture_output=True, check=False).returncode
        )
        if not usable:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up(f"`{' '.join(command)}` does not work here; .ci/run, as root, sets it up")

    return check
