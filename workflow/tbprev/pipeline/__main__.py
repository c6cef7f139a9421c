"""What every rule calls: `python -m tbprev.pipeline STAGE LOG --name VALUE ...`."""

import gc
import os
import sys

from tbprev.pipeline.warm import ONE_THREAD


def work(arguments: list[str]) -> int:
    os.environ.update(ONE_THREAD)
    # A quarter of a short job's time would go on scanning and tearing down imported modules.
    gc.enable()
    gc.set_threshold(200_000)
    # pandera imports this test library wherever it is installed, for a fifth of a second a job.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    from tbprev.pipeline.worker import run_job

    status = run_job(*arguments)
    sys.stdout.flush()
    sys.stderr.flush()
    return status


if __name__ == "__main__":
    os._exit(work(sys.argv[1:]))
