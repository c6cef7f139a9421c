"""The workflow inside a user's own Snakefile, and Snakemake's own report."""

import base64
import re
import subprocess
import sys

import pytest
from support.runs import jobs_run, succeeded, summary_of, tables_of

from tbprev.bundled import ROOT, SNAKEFILE

pytestmark = pytest.mark.xdist_group("reference")
# As `snakedeploy deploy-workflow` writes it, but for the address.
MODULE = f"""
configfile: "config/config.yaml"

module tbprev:
    snakefile: "{SNAKEFILE}"
    config: config

use rule * from tbprev
"""
OWN_RULE = """
onstart:
    shell("touch started")

shell.prefix("export WHOSE=mine; ")

rule mine:
    input: "summary.json"
    output: "mine.txt"
    shell: "echo $WHOSE | cat - {input} >{output}"
"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def project(folder, snakefile, config):
    for name, text in (("workflow/Snakefile", snakefile), ("config/config.yaml", config)):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_a_module_runs_the_users_data_beside_their_own_rules(extracts, reference, tmp_path):
    project(tmp_path, MODULE + OWN_RULE, f"inputs: [{extracts}]")
    out = tmp_path / "results"
    succeeded(snakemake(tmp_path))
    assert tables_of(out) == tables_of(reference)
    assert (out / "started").exists()

    succeeded(snakemake(tmp_path, "mine"))
    assert (out / "mine.txt").read_text() == "mine\n" + (out / "summary.json").read_text()
    assert not (out / "NOT_FINISHED.txt").exists()


def test_an_included_workflow_runs_the_users_data(extracts, reference, finished, tmp_path):
    snakefile = f'configfile: "config/config.yaml"\ninclude: "{SNAKEFILE}"'
    project(tmp_path, snakefile, f"inputs: [{extracts}]\nhide_counts_below: 7")
    succeeded(snakemake(tmp_path))
    assert jobs_run(finished) == {"collect", "tables", "page", "workbook", "publish"}
    assert summary_of(finished) == summary_of(reference)


def test_a_module_may_be_used_twice_and_take_a_section(extracts, tmp_path):
    snakefile = MODULE.replace("config: config", 'config: config["tb"]').replace(
        "from tbprev",
        "from tbprev as tb_*\nuse rule ingest from tbprev as tb_ingest with:\n    threads: 1",
    )
    project(tmp_path, snakefile, f"other: 1\ntb: {{inputs: [{extracts}]}}")
    assert "Reading 2021.csv" in succeeded(snakemake(tmp_path, "--dry-run")).stdout


@pytest.mark.parametrize(
    ("snakefile", "config", "words"),
    [
        (MODULE, "perod: year", "Did you mean `period`?"),
        (MODULE.replace("config: config", 'prefix: "tb"'), "{}", "Remove the module's `prefix`"),
    ],
    ids=["setting", "prefix"],
)
def test_a_modules_mistakes_get_a_message(tmp_path, snakefile, config, words):
    failed = snakemake(project(tmp_path, snakefile, config))
    assert (failed.returncode, words in failed.stderr) == (2, True)


def test_snakemakes_report_holds_what_is_fit_to_share_and_no_more(extracts, finished, tmp_path):
    project(tmp_path, MODULE, f"# A remark on SECRET2020x1\ninputs: [{extracts}]")
    own = (finished / "report.html").read_bytes()
    succeeded(snakemake(tmp_path, "--report"))
    text = (tmp_path / "report.html").read_text()

    found = re.findall(r"data:[^,\"]*filename=([^;]*);base64,([\w+/=]*)", text)
    embedded = {name: base64.b64decode(data) for name, data in found if name != "logo.svg"}
    assert embedded == {"report.html": own, "report.xlsx": (finished / "report.xlsx").read_bytes()}
    assert [word for word in ("SECRET202", extracts, tmp_path, ROOT) if str(word) in text] == []
    assert snakemake(tmp_path, "--report", finished / "report.html").returncode == 2
    assert (finished / "report.html").read_bytes() == own
