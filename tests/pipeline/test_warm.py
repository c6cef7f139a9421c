"""Jobs forked from the warm process behave as jobs with a Python of their own."""

import os
import signal
import subprocess
import sys
import time
from contextlib import nullcontext

import psutil
import pytest
from support.runs import succeeded, write_register

from tbprev.config.load import load_config
from tbprev.pipeline import client, layout, lifecycle, problems, warm
from tbprev.pipeline.plan import Plan

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks the jobs")
INGEST = [sys.executable, "-I", "-S", client.__file__, "ingest", "logs/ingest.log"]
INGEST += ["--out", "private/work/read", "--extract"]


@pytest.fixture
def out(tmp_path):
    folder = tmp_path / ("too long for a socket's path " * 5)
    lifecycle.prepare(folder)
    Plan(load_config(), folder).begin(on_cluster=False)
    return folder


def ingest(out, path):
    return subprocess.run([*INGEST, path], cwd=out, capture_output=True, text=True, check=False)


def server_of(process):
    (server,) = [one for one in process.children() if warm.__name__ in one.cmdline()]
    return server


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.mark.parametrize("served", [True, False])
def test_a_job_succeeds_or_fails_alike_with_and_without_the_server(out, tmp_path, served):
    (tmp_path / "bad.csv").write_text("date,rifampicin\n2022-01-20,PP\n")
    with warm.serving(out) if served else nullcontext():
        assert ingest(out, tmp_path / "bad.csv").returncode == 2
        succeeded(ingest(out, write_register(tmp_path / "good.csv", 2020, records=50)))
    assert "PP" in str(problems.collect(out))
    assert list((out / layout.WORK / "read").iterdir())
    assert not (out / client.SOCKET).exists()


def test_a_killed_job_fails_and_the_next_one_runs(out, tmp_path):
    extract = write_register(tmp_path / "good.csv", 2020, records=50)
    settings = (out / layout.SETTINGS).rename(tmp_path / "settings.json")
    os.mkfifo(out / layout.SETTINGS)  # The job waits on it for ever.
    with warm.serving(out):
        server = server_of(psutil.Process())
        with subprocess.Popen([*INGEST, extract], cwd=out, stderr=subprocess.PIPE) as asking:
            (job,) = wait_for(
                lambda: [
                    one for one in server.children() if "workers.lock" in str(one.open_files())
                ]
            )
            job.kill()
            assert b"was killed" in asking.communicate()[1]
        assert asking.returncode == 1
        settings.replace(out / layout.SETTINGS)
        succeeded(ingest(out, extract))


def test_the_server_does_not_outlive_a_killed_run(out):
    script = "import sys, pathlib; from tbprev.pipeline import warm\n"
    script += "with warm.serving(pathlib.Path()): print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=out, **pipes) as run:
        run.stdout.readline()
        server_of(psutil.Process(run.pid))
        run.send_signal(signal.SIGKILL)
        # The server shares this pipe, which ends only when both have gone.
        assert run.communicate(timeout=120)[0] == b""


def test_the_server_imports_the_costly_libraries_and_starts_no_thread():
    script = """if True:
        import os, sys
        from tbprev.pipeline import code, stages, warm
        warm._import(*code.modules_behind("ingest"))
        assert {"pandas", "pandera"} <= set(sys.modules)
        for stage in stages.STAGES:
            warm._import(*code.modules_behind(stage))
        assert {"scipy.special", "matplotlib.figure"} <= set(sys.modules)
        assert len(os.listdir("/proc/self/task")) == 1
    """
    env = os.environ | warm.ONE_THREAD | warm._ALLOCATORS
    succeeded(subprocess.run([sys.executable, "-c", script], capture_output=True, env=env))
