"""Which Python runs the jobs: the shell function `job` that every rule calls."""

import shlex
import sys
from importlib.metadata import distribution
from pathlib import Path

from tbprev.pipeline import client, folder, layout
from tbprev.pipeline.code import PACKAGE


def define_job(is_warm: bool, in_conda: bool) -> str:
    """As a param, the interpreter's path would rerun every rule when it is spelt another way."""
    command = [sys.executable, "-P", "-m", "tbprev.pipeline"]
    if in_conda:
        command = ["env", f"PYTHONPATH={layout.LENT_CODE}", "python", "-s", *command[1:]]
    elif is_warm:
        command = [sys.executable, "-I", "-S", client.__file__]
    return f'job() {{ exec {shlex.join(command)} "$@"; }}; '


def lend_code(out: Path) -> None:
    """A conda environment holds the libraries, and gets tbprev alone from this installation."""
    lent = out / layout.LENT_CODE
    folder.remove(lent)
    (lent / "tbprev.dist-info").mkdir(parents=True)
    metadata = distribution("tbprev").read_text("METADATA") or ""
    (lent / "tbprev.dist-info" / "METADATA").write_text(metadata, encoding="utf-8")
    (lent / "tbprev").symlink_to(PACKAGE.resolve())
