"""Records that come again under the same `record_id`, or would but for leading zeros.

A correction may change the patient, so this spans all partitions. DuckDB does it, because it
can spill to disk.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tbprev.cohort.loading import LINE_BITS
from tbprev.cohort.plan import CountingPlan, days_covered, file_has
from tbprev.ingest.store import Extract, portions_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# DuckDB's own buffers; with Python and what DuckDB does not count, a job stays under 1 GiB.
_MEMORY = "400MiB"
_COMPARED = 20_000  # replaced records, at most, that are held against their replacements


def can_replace(plan: CountingPlan) -> bool:
    """A register and a laboratory number their records apart, so neither replaces the other's."""
    roles = [metadata.role for metadata in plan.files if file_has(metadata, "record_id")]
    return len(roles) > len(set(roles))


def replaced_records(
    plan: CountingPlan, extracts: list[Extract], spill: Path | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The origins, in order, of records whose `record_id` comes again in a later file; and for an
    even sample of them, a row each with that origin and the replacement's."""
    if not can_replace(plan):
        return np.zeros(0, np.int64), np.zeros((0, 2), np.int64)
    with _identified(extracts, "record_id", spill) as database:
        origin = f"(file::BIGINT << {LINE_BITS}) + line"
        query = f"""
            WITH repeated AS (
                SELECT id, role, max({origin}) AS last
                FROM identified GROUP BY ALL HAVING min(file) < max(file)
            )
            SELECT {origin} AS origin, last
            FROM identified JOIN repeated USING (id, role) WHERE file < last >> {LINE_BITS}"""
        found = database.execute(query).fetchnumpy()
    order = np.argsort(found["origin"])
    sample = order[:: len(order) // _COMPARED + 1]
    return found["origin"][order], np.column_stack([found["origin"][sample], found["last"][sample]])


def differ_in_zeros(extracts: list[Extract], name: str, spill: Path | None = None) -> bool:
    """Whether one file has `007` where another has `7`."""
    widths = [one.metadata.widths[name] for one in extracts if name in one.metadata.widths]
    padded = any(name in one.metadata.padded for one in extracts)
    if not (padded and len(widths) > 1 and len({width for pair in widths for width in pair}) > 1):
        return False
    with _identified(extracts, name, spill) as database:
        query = """
            SELECT 1 FROM identified GROUP BY ltrim(id, '0')
            HAVING min(file) < max(file) AND min(length(id)) < max(length(id)) LIMIT 1"""
        return bool(database.execute(query).fetchall())


def overruled_files(plan: CountingPlan, replaced: np.ndarray) -> list[str]:
    """Files mostly replaced by one that spans their dates, as corrections are by the original."""
    lost = np.bincount(replaced >> LINE_BITS, minlength=len(plan.files))
    starts = [(days_covered(metadata) or [date.min])[0] for metadata in plan.files]
    return [
        metadata.name
        for place, metadata in enumerate(plan.files)
        if lost[place] > metadata.rows / 2 and metadata.name not in plan.settings.file_order
        if any(later <= starts[place] for later in starts[place + 1 :])
    ]


def repeats_unlinked(extract: Extract, spill: Path | None = None) -> bool:
    """Whether a `record_id` comes twice within a file in which nothing else would link them."""
    if file_has(extract.metadata, "patient_id") or not file_has(extract.metadata, "record_id"):
        return False
    with _identified([extract], "record_id", spill) as database:
        query = "SELECT 1 FROM identified GROUP BY id HAVING min(line) < max(line) LIMIT 1"
        return bool(database.execute(query).fetchall())


@contextmanager
def _identified(
    extracts: list[Extract], name: str, spill: Path | None
) -> Iterator["DuckDBPyConnection"]:
    """With no folder to spill into, nothing is ever written to disk."""
    import duckdb

    config: dict = {"temp_directory": str(spill or ""), "preserve_insertion_order": False}
    config |= {
        "autoinstall_known_extensions": False,
        **({"memory_limit": _MEMORY} if spill else {}),
    }
    with duckdb.connect(config=config) as database:
        database.execute("SET enable_progress_bar = false")
        database.execute("CREATE TABLE identified (id TEXT, line BIGINT, file INTEGER, role TEXT)")
        for file, extract in enumerate(extracts):
            for buckets in portions_of([extract]) if file_has(extract.metadata, name) else ():
                rows = extract.read([name, "line"], buckets)
                database.register("rows", rows).execute(
                    f"INSERT INTO identified SELECT {name}, line, ?, ? FROM rows "
                    f"WHERE {name} IS NOT NULL",
                    [file, extract.metadata.role],
                )
        yield database
