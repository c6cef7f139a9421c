"""The workflow through a real one-node Slurm."""

import subprocess
import sys
from pathlib import Path

import psutil
from support.runs import jobs_run, succeeded, tables_of


def test_slurm_gives_the_tables_of_a_local_run(require, extracts, reference, tmp_path):
    require("slurmctld", "-V")
    require("unshare", "--net", "--mount", "ip", "link")
    cluster, out = tmp_path / "cluster", tmp_path / "out"
    command = ["unshare", "--net", "--mount", Path(__file__).with_name("one_node_slurm.sh")]
    command += [cluster, sys.executable, "-m", "tbprev", "run", extracts, "--out", out, "--slurm"]
    command += ["--", "--slurm-status-command", "squeue", "--seconds-between-status-checks", "1"]
    command += ["--slurm-init-seconds-before-status-checks", "1"]
    succeeded(subprocess.run(command, capture_output=True, text=True, check=False))

    assert tables_of(out) == tables_of(reference)
    submitted = (cluster / "completed.txt").read_text().splitlines()
    assert all("JobState=COMPLETED" in job and "Name=tbprev" in job for job in submitted)
    assert 3 <= len(submitted) < len(jobs_run(out)) / 2, "small jobs should share a submission"
    assert not (out / "private" / "cluster-run.lock").exists()
    daemons = list(map(int, (cluster / "pids.txt").read_text().split()))
    assert len(daemons) == 3
    alive = [psutil.Process(pid) for pid in daemons if psutil.pid_exists(pid)]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
