"""The tests of public extracts run wherever those are, and CI cannot pass without them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("ci", "present", "outcome"),
    [("", False, "1 skipped"), ("true", False, "1 error"), ("true", True, "1 passed")],
)
def test_absent_data_skip_except_in_ci(tmp_path, ci, present, outcome):
    tests = tmp_path / "clone" / "tests"
    tests.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("conftest.py"), tests)
    (tests / "test_it.py").write_text("def test_it(real_data):\n    assert real_data.is_dir()\n")
    if present:
        (tmp_path / "shared" / "data").mkdir(parents=True)
    environment = os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-q"]
    ran = subprocess.run(command, cwd=tests.parent, env=environment, capture_output=True, text=True)
    assert ran.stdout.splitlines()[-1].startswith(outcome)
