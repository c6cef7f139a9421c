"""What recovery assumes of Snakemake's private files, held against the installed version."""

import subprocess
import sys
import tomllib
from importlib.metadata import version

from packaging.requirements import Requirement
from packaging.version import Version

from tbprev.bundled import ROOT
from tbprev.pipeline.snakemake_state import forget_killed_run

SNAKEFILE = """
rule all:
    input: "private/work/killed"
rule whole:
    output: "private/work/whole"
    shell: "touch {output}"
rule cut_short:
    input: "private/work/whole"
    output: "private/work/cut_short"
    shell: "touch {output}"
rule killed:
    input: "private/work/cut_short"
    output: "private/work/killed"
    shell: "touch {output}; test -e again || kill -KILL 0"
"""


def test_no_later_minor_version_is_allowed_than_the_one_tested():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [allowed] = [
        one.specifier
        for one in map(Requirement, project["dependencies"])
        if one.name == "snakemake"
    ]
    tested = Version(version("snakemake"))
    assert tested in allowed
    assert f"{tested.major}.{tested.minor + 1}" not in allowed


def test_plain_snakemake_runs_again_after_a_kill(tmp_path):
    def snakemake():
        command = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy"]
        # In a session of its own, so that the rule's kill ends nothing else.
        return subprocess.run(command, cwd=tmp_path, capture_output=True, start_new_session=True)

    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    assert snakemake().returncode < 0
    records = (tmp_path / ".snakemake" / "metadata").iterdir()
    [record] = [path for path in records if '"rule": "cut_short"' in path.read_text()]
    record.write_text("")
    forget_killed_run(tmp_path)
    assert [path.name for path in (tmp_path / "private/work").iterdir()] == ["whole"]
    (tmp_path / "again").touch()
    assert snakemake().returncode == 0
