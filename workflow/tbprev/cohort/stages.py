"""The three jobs between ingest and the estimators. Each imports only what it needs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tbprev.cohort.plan import CountingPlan
    from tbprev.config.cohort import CohortConfig
    from tbprev.ingest.store import Extract

BYTES_A_PARTITION = 400_000_000
MOST_PARTITIONS = 16


def partitions_for(total_input_bytes: int) -> int:
    """A power of two, so that every partition gets as many portions."""
    parts = 1
    while parts < MOST_PARTITIONS and total_input_bytes > parts * BYTES_A_PARTITION:
        parts *= 2
    return parts


def validate_extracts(extract_folders: list[Path], settings: CohortConfig, out: Path) -> None:
    """Writes the plan, and what ties records of different files."""
    from tbprev.cohort.validation import validate

    out.mkdir(parents=True, exist_ok=True)
    extracts = _load(extract_folders, settings)
    plan, ties = validate(extracts, settings, spill=out / "spill")
    ties.save(out)
    (out / "plan.json").write_text(plan.model_dump_json(), encoding="utf-8")


def count_partition(
    extract_folders: list[Path],
    validated: Path,
    settings: CohortConfig,
    part: int,
    parts: int,
    out: Path,
) -> None:
    """Writes the tallies of one partition of the patients, holding one portion at a time."""
    from tbprev.cohort.loading import Ties
    from tbprev.cohort.tallies import tally_portions
    from tbprev.ingest.store import portions_of

    plan, extracts = _read_plan(validated), _load(extract_folders, settings)
    tallies = tally_portions(
        plan, extracts, Ties.load(validated), portions_of(extracts)[part::parts]
    )
    out.mkdir(parents=True, exist_ok=True)
    for name, sums in tallies.items():
        sums.save(out / f"{name}.arrow")


def merge_partitions(
    extract_folders: list[Path],
    validated: Path,
    part_folders: list[Path],
    settings: CohortConfig,
    out: Path,
    private: Path,
) -> None:
    """Writes the cohort summary, and under `private` the lists of rows to look into."""
    from tbprev.cohort.arrays import Tally
    from tbprev.cohort.assembly import assemble
    from tbprev.cohort.row_lists import write_rejected, write_review
    from tbprev.cohort.tallies import added_up
    from tbprev.schemas.counts import check_counts

    plan = _read_plan(validated)
    tallies = added_up(
        {path.stem: Tally.load(path) for path in folder.glob("*.arrow")} for folder in part_folders
    )
    private.mkdir(mode=0o700, parents=True, exist_ok=True)
    # First, since the lists may explain why no case is left.
    write_rejected(_load(extract_folders, settings), private / "rejected.csv")
    write_review(plan, tallies["review"], private / "review.csv")
    cohort_summary = assemble(plan, tallies)
    check_counts(cohort_summary.counts.tables)
    cohort_summary.save(out)


def _load(folders: list[Path], settings: CohortConfig) -> list[Extract]:
    from tbprev.cohort.validation import in_order
    from tbprev.ingest.extract import load_extract

    return in_order([load_extract(folder) for folder in folders], settings)


def _read_plan(validated: Path) -> CountingPlan:
    from tbprev.cohort.plan import CountingPlan

    return CountingPlan.model_validate_json((validated / "plan.json").read_bytes())
