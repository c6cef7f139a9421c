"""What every rule calls: `python -m tbprev.pipeline STAGE LOG --name VALUE ...`."""

import gc
import os
import sys

# Threaded linear algebra sums in an order that depends on the cores; results must not.
_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    # A quarter of a short job's time would go on scanning and tearing down imported modules.
    gc.set_threshold(200_000)
    from tbprev.pipeline.worker import run_job

    status = run_job(*sys.argv[1:])
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    main()
