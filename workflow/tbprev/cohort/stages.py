"""The three jobs between ingest and the estimators. Each imports only what it needs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tbprev.cohort.plan import Plan
    from tbprev.config.cohort import CohortConfig
    from tbprev.ingest.records import Extract

BYTES_A_PARTITION = 400_000_000
MOST_PARTITIONS = 16  # ingest's buckets


def partitions_for(total_input_bytes: int) -> int:
    """A power of two, so that every partition gets as many buckets."""
    parts = 1
    while parts < MOST_PARTITIONS and total_input_bytes > parts * BYTES_A_PARTITION:
        parts *= 2
    return parts


def validate_extracts(extract_folders: list[Path], settings: CohortConfig, out: Path) -> None:
    """Writes the plan, and the records that later files replace."""
    from tbprev.cohort import validation
    from tbprev.cohort.database import connect, save

    out.mkdir(parents=True, exist_ok=True)
    extracts = _load(extract_folders, settings)
    with connect(spill=out / "spill") as database:
        plan = validation.make_plan(database, extracts, settings)
        if validation.can_replace(plan):
            replaced = validation.replaced_records(database, extracts)
            save(database, replaced, out / "replaced.parquet")
    (out / "plan.json").write_text(plan.model_dump_json(), encoding="utf-8")


def count_partition(
    extract_folders: list[Path],
    validated: Path,
    settings: CohortConfig,
    part: int,
    parts: int,
    out: Path,
    threads: int,
) -> None:
    """Writes the tallies of one partition of the patients."""
    from tbprev.cohort import tallies
    from tbprev.cohort.cases import build_cases
    from tbprev.cohort.database import connect, parquet, save, scan
    from tbprev.cohort.validation import can_replace

    out.mkdir(parents=True, exist_ok=True)
    plan = _read_plan(validated)
    with connect(spill=out / "spill", threads=threads) as database:
        if can_replace(plan):
            replaced = parquet([validated / "replaced.parquet"])
            database.execute(f"CREATE VIEW replaced AS FROM {replaced}")
        sources = [
            scan(database, f"file_{file}", extract.partition(part, parts))
            for file, extract in enumerate(_load(extract_folders, settings))
        ]
        build_cases(database, plan, sources, tallies.columns_needed(plan))
        for name, tally in tallies.tallies(plan).items():
            save(database, tally.of_partition(), out / f"{name}.parquet")
        save(database, tallies.to_review(plan), out / "review.parquet")


def merge_partitions(
    extract_folders: list[Path],
    validated: Path,
    part_folders: list[Path],
    settings: CohortConfig,
    out: Path,
    private: Path,
) -> None:
    """Writes the census, and under `private` the lists of rows to look into."""
    from tbprev.cohort.assembly import assemble
    from tbprev.cohort.database import connect, parquet
    from tbprev.cohort.row_lists import write_rejected, write_review
    from tbprev.cohort.tallies import tallies

    def gathered(name: str) -> str:
        return parquet([folder / f"{name}.parquet" for folder in part_folders])

    private.mkdir(mode=0o700, parents=True, exist_ok=True)
    plan = _read_plan(validated)
    with connect(spill=private / "spill") as database:
        assemble(database, plan, {name: gathered(name) for name in tallies(plan)}).save(out)
        write_review(database, plan, gathered("review"), private / "review.csv")
    write_rejected(_load(extract_folders, settings), private / "rejected.csv")


def _load(folders: list[Path], settings: CohortConfig) -> list[Extract]:
    from tbprev.cohort.validation import in_order
    from tbprev.ingest.extract import load_extract

    return in_order([load_extract(folder) for folder in folders], settings)


def _read_plan(validated: Path) -> Plan:
    from tbprev.cohort.plan import Plan

    return Plan.model_validate_json((validated / "plan.json").read_bytes())
