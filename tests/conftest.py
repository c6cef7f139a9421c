import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="One case a test, and no program or simulation."
    )


def pytest_collection_modifyitems(config, items):
    """Whole runs are the longest tests, and Slurm's is mostly waiting, so they start first."""
    items.sort(
        key=lambda item: ("slurm" not in item.path.name, item.path.parent.name != "workflow")
    )
    if config.getoption("quick"):
        first_cases = {}
        for item in items:
            if not hasattr(item.function, "hypothesis"):  # which draws its own random numbers
                first_cases.setdefault(item.nodeid.partition("[")[0], item)
        items[:] = first_cases.values()


@pytest.fixture(scope="session", autouse=True)
def quick(request):
    """Slow tests start a program or draw random numbers, so no list of them need be kept."""

    def skip(*args, **options):
        pytest.skip("not a quick test")

    with pytest.MonkeyPatch.context() as patch:
        if request.config.getoption("quick"):
            patch.setattr(subprocess.Popen, "__init__", skip)
            patch.setattr(multiprocessing.process.BaseProcess, "start", skip)
            patch.setattr(np.random, "default_rng", skip)
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of public extracts, which may not be redistributed with the project."""
    if not SHARED_DATA.is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"the public extracts are not at {SHARED_DATA}, beside the checkout")
    return SHARED_DATA


@pytest.fixture(scope="session")
def cli():
    """Runs `tbprev ARGS` as a user would, and returns the finished process."""

    def run(*args, **options):
        command = [sys.executable, "-m", "tbprev", *map(str, args)]
        return subprocess.run(command, capture_output=True, text=True, check=False, **options)

    return run
