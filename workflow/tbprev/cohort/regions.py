"""Which column is the region, where the config offers several: one choice for all the files."""

from collections import Counter

from tbprev.ingest.records import FileMetadata

_STRAYS = 0.05  # of the rows: so few from other states do not make a state's file a national one


def choose_regions(files: list[FileMetadata]) -> None:
    """Changes the files' metadata: the first column that all have and that divides their cases."""
    offering = [metadata for metadata in files if metadata.regions]
    if not offering:
        return
    shared = set.intersection(*({one.rank for one in metadata.regions} for metadata in offering))
    rows: dict[int, Counter[str]] = {rank: Counter() for rank in sorted(shared)}
    for column in (one for metadata in offering for one in metadata.regions if one.rank in shared):
        rows[column.rank].update(column.rows)
    dividing = [rank for rank, own in rows.items() if _divides(own)]
    rank = next(iter(dividing or [rank for rank, own in rows.items() if own] or rows), None)
    for metadata in offering:
        chosen = next((one for one in metadata.regions if one.rank == rank), metadata.regions[0])
        metadata.stored_as["region"], metadata.columns["region"] = chosen.stored_as, chosen.header
        if len(metadata.regions) > 1:
            metadata.inferred.append(f"Regions were taken from `{chosen.header}`.")
        if rank is None:
            metadata.warnings.append(
                f"Its regions come from `{chosen.header}`, which not every file has, so they may "
                "not be comparable. Name one column that all have in `columns.region`."
            )
        metadata.regions = []


def _divides(rows: Counter[str]) -> bool:
    return bool(rows) and max(rows.values()) < (1 - _STRAYS) * rows.total()
