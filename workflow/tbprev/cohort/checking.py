"""The cohort summary for `tbprev check`, in bounded memory. Only large files need scratch space."""

import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from tbprev.cohort import validation
from tbprev.cohort.assembly import assemble
from tbprev.cohort.in_memory import read_each
from tbprev.cohort.summary import CohortSummary
from tbprev.cohort.tallies import tally_portions
from tbprev.config.model import Config
from tbprev.errors import InputError
from tbprev.ingest.extract import ingest_file, read_extract
from tbprev.ingest.store import Extract, TooLarge, portions_of

ROWS_IN_MEMORY = 1_000_000


def check_files(paths: Sequence[Path], config: Config) -> tuple[CohortSummary, list[Extract]]:
    """Of the extracts, only the metadata and the rejected rows may still be read."""
    room = ROWS_IN_MEMORY

    def into_memory(path: Path) -> Extract:
        nonlocal room
        extract = read_extract(path, config, room)
        room -= extract.metadata.rows
        return extract

    with suppress(TooLarge):
        return _counted(read_each(paths, into_memory), config, None)
    with _scratch() as scratch:
        folders = (scratch / str(number) for number in count())
        extracts = read_each(paths, lambda path: ingest_file(path, config, next(folders)))
        return _counted(extracts, config, scratch / "spill")


def _counted(
    extracts: list[Extract], config: Config, spill: Path | None
) -> tuple[CohortSummary, list[Extract]]:
    extracts = validation.in_order(extracts, config)
    plan, ties = validation.validate(extracts, config, spill)
    return assemble(plan, tally_portions(plan, extracts, ties, portions_of(extracts))), extracts


@contextmanager
def _scratch() -> Iterator[Path]:
    """A folder that only its owner can open, and that goes even if the process is told to stop."""
    stops = [one for one in signal.Signals if one.name in ("SIGTERM", "SIGHUP")]
    stops *= threading.current_thread() is threading.main_thread()  # no other may set handlers
    before = {one: signal.signal(one, lambda number, _: sys.exit(128 + number)) for one in stops}
    try:
        with TemporaryDirectory(prefix="tbprev-") as folder:
            yield Path(folder)
    except OSError as error:
        raise InputError(
            f"Files this large are checked through scratch space in {gettempdir()}, which failed: "
            f"{error}. Set the environment variable TMPDIR to a folder with more room."
        ) from None
    finally:
        for one, handler in before.items():
            signal.signal(one, handler)
