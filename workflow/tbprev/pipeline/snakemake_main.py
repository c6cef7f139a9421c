"""`python -m snakemake`, without the two seconds that it spends on starting and ending."""

import gc
import threading

if __name__ == "__main__":
    gc.set_threshold(200_000)
    from snakemake.cli import main

    try:
        main()
    finally:
        # Its scheduler leaves a timer running, which Python would wait for.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()
