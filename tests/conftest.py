import os
import subprocess
import sys
from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_modifyitems(items):
    """Whole runs are the longest tests, and Slurm's is mostly waiting, so they start first."""
    items.sort(
        key=lambda item: ("slurm" not in item.path.name, item.path.parent.name != "workflow")
    )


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
