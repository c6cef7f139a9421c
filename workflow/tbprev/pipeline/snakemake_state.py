"""The one place that touches Snakemake's private files, hence the upper bound on its version.

Only `--unlock` and `--rerun-incomplete` are public, and a user of plain `snakemake` would have to
know to give them.
"""

import base64
from contextlib import suppress
from pathlib import Path

from tbprev.pipeline import folder, layout, lifecycle


def forget_killed_run(out: Path) -> None:
    state = out / layout.SNAKEMAKE_STATE
    folder.remove(state / "locks")
    # A record cut short would hide changed settings, so its output must be made again too.
    cut_short = [record for record in (state / "metadata").glob("*") if not record.stat().st_size]
    for record in (*(state / "incomplete").glob("*"), *cut_short):
        with suppress(ValueError):  # Snakemake's own temporary files are not in base 64.
            output = Path(base64.urlsafe_b64decode(record.name).decode())
            if output.is_relative_to(layout.WORK):
                folder.remove(out / output)
            elif output in layout.DECLARED:
                lifecycle.retire(out)
        folder.remove(record)
