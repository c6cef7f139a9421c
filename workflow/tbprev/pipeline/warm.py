"""One process imports the jobs' libraries and forks each job, so a local run imports them once.

The jobs ask for it through a socket in the private folder (see `client`). It only saves time:
wherever it cannot be had, each job starts its own Python.
"""

import gc
import importlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from tbprev.pipeline.client import SOCKET

# Threaded linear algebra sums in an order that depends on the cores; results must not.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ALLOCATORS = {
    # By default glibc returns each large array to the kernel, and a fit pays to get it back.
    "MALLOC_MMAP_THRESHOLD_": str(2**26),
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "JE_ARROW_MALLOC_CONF": "background_thread:false",  # A process that forks must have no threads.
}


@contextmanager
def serving(out: Path) -> Iterator[None]:
    """The server lasts as long as this block, or as this process if that is killed."""
    server = None
    if sys.platform == "linux":  # macOS's system libraries do not survive a fork.
        with suppress(OSError):  # as on a full disk, or a file system without sockets
            server = _start(out)
    try:
        yield
    finally:
        if server:
            (out / SOCKET).unlink(missing_ok=True)
            with server:
                server.kill()


def _start(out: Path) -> subprocess.Popen[bytes]:
    # From inside the folder, since a socket's path may have only about a hundred bytes.
    with chdir(out), socket.socket(socket.AF_UNIX) as listener:
        Path(SOCKET).unlink(missing_ok=True)
        listener.bind(SOCKET)
        Path(SOCKET).chmod(0o600)
        listener.listen()
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=_ALLOCATORS | os.environ | ONE_THREAD,
            umask=0o077,
        )


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # An interrupt is for Snakemake and the jobs.
    gc.disable()
    from tbprev.pipeline.code import modules_behind
    from tbprev.pipeline.stages import STAGES

    running: set[int] = set()
    signal.signal(signal.SIGCHLD, lambda *_: _reap(running))
    # While no job waits, import what the later ones will need.
    ahead = [module for stage in STAGES for module in modules_behind(stage)]
    while True:
        ready, _, _ = select.select([listener, sys.stdin], [], [], 0 if ahead else None)
        if sys.stdin in ready:  # It closes when the run's process ends.
            return
        if not ready:
            _import(ahead.pop(0))
            continue
        with listener.accept()[0] as connection, connection.makefile("rb") as request:
            _, streams, _, _ = socket.recv_fds(connection, 1, 2)
            if (line := request.readline()).endswith(b"\n"):
                arguments = json.loads(line)
                _import(*modules_behind(arguments[0]))
                gc.freeze()
                if not (child := os.fork()):
                    listener.close()
                    _work(connection, streams, arguments)
                running.add(child)
            for stream in streams:
                os.close(stream)


def _import(*modules: str) -> None:
    for module in ("tbprev.pipeline.worker", *modules):
        with suppress(Exception):  # The job will meet the same error, and log it.
            importlib.import_module(module)


def _reap(running: set[int]) -> None:
    for child in list(running):
        with suppress(ChildProcessError):
            if os.waitpid(child, os.WNOHANG)[0]:
                running.discard(child)


def _work(connection: socket.socket, streams: list[int], arguments: list[str]) -> NoReturn:
    """In the fork: write where the asking process would, and answer with the exit status."""
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, stream in enumerate(streams, start=1):
            os.dup2(stream, number)
        from tbprev.pipeline.__main__ import work

        connection.sendall(bytes([work(arguments)]))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
