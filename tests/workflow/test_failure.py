"""Bad input, kills, rival runs and full disks."""

import os
import signal
import subprocess
import sys

import pytest
from support.runs import succeeded, summary_of, tables_of

from tbprev.bundled import ROOT
from tbprev.pipeline.lock import CLUSTER_MARK

pytestmark = pytest.mark.xdist_group("reference")
TBPREV = [sys.executable, "-m", "tbprev"]


def started_until(step, *command, **options):
    """A running process, in its own group, that has just announced the step."""
    process = subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, **options
    )
    assert any(step in line for line in process.stderr), f"the run never reached: {step}"
    return process


def assert_retired(out, reference):
    assert not [name for name in ("report.html", "summary.json", "tables") if (out / name).exists()]
    assert tables_of(out / "last_good") == tables_of(reference)
    assert (out / "last_good" / "report.html").exists()


def test_bad_files_fail_every_time_and_are_all_named(cli, extracts, reference, finished, tmp_path):
    bad = [tmp_path / "one.csv", tmp_path / "two.csv"]
    for number, path in enumerate(bad):
        path.write_text(f"patient_id,date,rifampicin\nSECRET{number},2022-01-20,PP\n")
    for _ in range(2):
        failed = cli("run", extracts, *bad, "--out", finished)
        assert failed.returncode == 2
        assert all(word in failed.stderr for word in ("one.csv", "two.csv", "PP", "rifampicin"))
        assert not any(word in failed.stderr for word in ("Traceback", "SECRET"))
        assert_retired(finished, reference)
        assert (finished / "NOT_FINISHED.txt").exists()
    succeeded(cli("run", extracts, "--out", finished))
    assert tables_of(finished) == tables_of(reference)
    assert not (finished / "NOT_FINISHED.txt").exists()


def test_a_users_files_outlast_a_failed_run_and_a_good_one(cli, extracts, finished, tmp_path):
    names = ["tables/mine.csv", "figures/map.png", "logs/jobs/mine.json", "private/logs/mine.txt"]
    for name in names:
        (finished / name).parent.mkdir(exist_ok=True)
        (finished / name).write_text("mine")
    (tmp_path / "bad.csv").write_text("date,rifampicin\n2022-01-20,PP\n")
    assert cli("run", extracts, tmp_path / "bad.csv", "--out", finished).returncode == 2
    assert [path.name for path in (finished / "tables").iterdir()] == ["mine.csv"]
    review = finished / "private" / "review.csv"
    review.write_text("checked with the clinic")
    refused = cli("run", extracts, "--out", finished, "--", "--forcerun", "counts")
    assert (refused.returncode, f"{review} is yours" in refused.stderr) == (2, True)
    assert review.rename(review.with_name("checked.csv")).read_text() == "checked with the clinic"
    succeeded(cli("run", extracts, "--out", finished))
    assert [(finished / name).read_text() for name in names] == ["mine"] * len(names)
    assert not (finished / "last_good").exists()


def test_a_bad_config_leaves_no_old_report_either(cli, extracts, reference, finished, tmp_path):
    config = tmp_path / "my.yaml"
    config.write_text("perod: year")
    failed = cli("run", extracts, "--config", config, "--out", finished)
    assert (failed.returncode, "Did you mean `period`?" in failed.stderr) == (2, True)
    assert_retired(finished, reference)


def test_kills_at_every_stage_end_in_the_same_tables(cli, extracts, reference, tmp_path):
    arguments = ["run", extracts, "--out", tmp_path, "--cores", "2"]
    for step in ("Reading", "Linking", "Estimating: selection", "Drawing", "Putting"):
        with started_until(step, *TBPREV, *arguments) as run:
            os.killpg(run.pid, signal.SIGKILL)
        assert not (tmp_path / "summary.json").exists()
    succeeded(cli(*arguments))
    assert tables_of(tmp_path) == tables_of(reference)


def test_plain_snakemake_recovers_from_a_kill(extracts, reference, finished):
    (finished / "summary.json").unlink()
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--config"]
    command += [f"inputs={extracts}", f"out={finished}"]
    with started_until("Putting", *command, cwd=ROOT) as run:
        os.killpg(run.pid, signal.SIGKILL)
    succeeded(subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False))
    assert summary_of(finished) == summary_of(reference)


def test_a_second_run_is_refused_while_the_first_lives(cli, extracts, reference, finished):
    (finished / "summary.json").unlink()
    arguments = ["run", extracts, "--out", finished]
    with started_until("Putting", *TBPREV, *arguments) as first:
        os.killpg(first.pid, signal.SIGSTOP)
        second = cli(*arguments)
        os.killpg(first.pid, signal.SIGCONT)
        first.communicate()
    assert (second.returncode, "Another run is using" in second.stderr) == (1, True)
    assert first.returncode == 0
    assert tables_of(finished) == tables_of(reference)


def test_a_killed_cluster_run_is_never_unlocked_blindly(cli, extracts, finished):
    (finished / CLUSTER_MARK).touch()
    refused = cli("run", extracts, "--out", finished)
    assert refused.returncode == 1
    assert all(word in refused.stderr for word in ("squeue", "scancel", str(CLUSTER_MARK)))
    (finished / CLUSTER_MARK).unlink()
    succeeded(cli("run", extracts, "--out", finished))


def test_a_full_disk_leaves_no_partial_table(require, extracts, reference, tmp_path):
    require("unshare", "--map-root-user", "--mount", "true")
    (tmp_path / "disk").mkdir()
    (tmp_path / "my.yaml").write_text("alerts: {baseline_periods: 3}")
    # Room to start and to run the first job, but not to write the tables.
    script = """
        mount -t tmpfs -o size=40m tmpfs disk && cp -a "$1" disk/out && shift
        rm -r disk/out/private/work/results
        cat /dev/zero >disk/filler 2>/dev/null; truncate -s -100k disk/filler
        "$@" 2>full.txt; echo $? >>full.txt; cp -a disk/out when_full
        rm disk/filler; "$@" && cp -a disk/out afterwards
    """
    run = [*TBPREV, "run", extracts, "--config", "my.yaml", "--out", "disk/out"]
    command = ["unshare", "--map-root-user", "--mount", "bash", "-c", script, "-", reference, *run]
    succeeded(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False))
    assert (tmp_path / "full.txt").read_text().endswith("is full. Make room, and repeat.\n1\n")
    assert_retired(tmp_path / "when_full", reference)
    assert not list((tmp_path / "when_full").rglob(".partial-*"))
    assert tables_of(tmp_path / "afterwards").keys() == tables_of(reference).keys()
