"""One run a folder. The locks are the kernel's, so they die with the process that holds them."""

import fcntl
import os
import sys
from contextlib import suppress
from pathlib import Path

from tbprev.errors import RunError
from tbprev.pipeline import layout, lifecycle, snakemake_state

# Set for Snakemake by the launcher, which has already claimed the folder.
CLAIMED = "TBPREV_FOLDER_CLAIMED"
CLUSTER_MARK = layout.PRIVATE / "cluster-run.lock"
_WORKERS = layout.PRIVATE / "workers.lock"


def claim(out: Path) -> None:
    """Hold the folder until this process ends, and clear up after a killed local run."""
    lifecycle.prepare(out)
    try:
        fcntl.flock(_open(out / layout.CONTROLLER_LOCK), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise RunError(f"Another run is using {out}. Wait for it, or change --out.") from None
    except OSError:
        pass  # This file system has no locks; Snakemake's own lock files still guard it.
    else:
        _recover(out)
    lifecycle.take_stock(out)


def _recover(out: Path) -> None:
    if (out / CLUSTER_MARK).exists():
        raise RunError(
            f"A cluster run in {out} was killed, and its jobs may still be writing there.\n"
            "  1. List them:  squeue --me --format '%i %j %T' | grep tbprev\n"
            "  2. Wait for them, or end them:  scancel JOB_ID\n"
            f"  3. When none is left, delete {out / CLUSTER_MARK} and repeat the command."
        )
    _wait_for_orphans(out)
    snakemake_state.forget_killed_run(out)


def join(out: Path) -> None:
    """Mark this process as writing in the folder, so that a later run waits for it."""
    with suppress(OSError):
        fcntl.flock(_open(out / _WORKERS), fcntl.LOCK_SH)


def _open(path: Path) -> int:
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)


def _wait_for_orphans(out: Path) -> None:
    workers = _open(out / _WORKERS)
    try:
        fcntl.flock(workers, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print("Waiting for the last jobs of a killed run to end", file=sys.stderr)
        fcntl.flock(workers, fcntl.LOCK_EX)
    os.close(workers)
