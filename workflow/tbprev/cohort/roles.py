"""Laboratory files with a column a drug, which look like a register until their rows are seen.

Files are judged together: one quarter's export must not be joined to the next as its register.
"""

import pyarrow as pa
import pyarrow.compute as pc

from tbprev.cohort.plan import file_has
from tbprev.ingest.records import NO_TB_COUNTED, TB_NOT_FOUND
from tbprev.ingest.store import Extract, portions_of

_REGISTER_COLUMNS = {"history", "confirmed"}
_STRAYS = 0.02  # of the rows; a laboratory finds no TB in far more
_TESTED_AGAIN = 0.25  # of the rows without TB; far fewer of a register's patients come twice


def recognise_laboratories(extracts: list[Extract]) -> None:
    """Changes the metadata of files whose `role` was only assumed."""
    extracts = [one for one in extracts if one.metadata.role != "resistant_register"]
    bare = [one for one in extracts if one.metadata.role == "register" and not one.metadata.results]
    unsure = [one for one in extracts if one.metadata.role_assumed and one.metadata.results]
    if not (unsure and all(file_has(one.metadata, "patient_id") for one in [*bare, *unsure])):
        return
    if bare and _mostly_notified(unsure, bare):
        why = "most of its patients are in a file without results, which was taken as the register"
    elif len(unsure) == len(extracts) and _hold_negative_tests(unsure):
        why = "its rows seem to be tests, negative ones included"
    else:
        return
    for metadata in (one.metadata for one in unsure):
        metadata.role = "laboratory"
        metadata.warnings = [one for one in metadata.warnings if one != NO_TB_COUNTED]
        metadata.warnings.append(
            f"It was read as a laboratory's file, since {why}. Set its `role` to `laboratory` to "
            "confirm, or to `register` if every patient in it is a case."
        )


def _rows(extracts: list[Extract], buckets: range) -> tuple[pa.ChunkedArray, pa.ChunkedArray]:
    """The rows' identifiers, and whether they found no TB."""
    rows = pa.concat_tables(one.read(["patient_id", "tb"], buckets) for one in extracts)
    return rows["patient_id"], pc.equal(rows["tb"], TB_NOT_FOUND).fill_null(False)


def _mostly_notified(unsure: list[Extract], registers: list[Extract]) -> bool:
    patients = notified = 0
    for buckets in portions_of([*unsure, *registers]):
        (own, no_tb), (listed, _) = _rows(unsure, buckets), _rows(registers, buckets)
        with_tb = own.filter(pc.invert(no_tb)).unique().drop_null()
        patients += len(with_tb)
        notified += len(with_tb.filter(pc.is_in(with_tb, listed.unique())))
    return 0 < patients <= 2 * notified


def _hold_negative_tests(extracts: list[Extract]) -> bool:
    """Whether, in files of one layout, rows without TB often belong to a patient with others."""
    if not any(NO_TB_COUNTED in one.metadata.warnings for one in extracts):
        return False
    columns, *others = {frozenset(one.metadata.columns) for one in extracts}
    if others or columns & _REGISTER_COLUMNS:
        return False
    negative = repeated = 0
    rows = sum(one.metadata.rows for one in extracts)
    for buckets in portions_of(extracts):
        patients, no_tb = _rows(extracts, buckets)
        values, counts = patients.drop_null().value_counts().flatten()
        without_tb = patients.filter(no_tb)
        negative += len(without_tb)
        several = values.filter(pc.greater(counts, 1))
        repeated += len(without_tb.filter(pc.is_in(without_tb, several)))
    return negative > _STRAYS * rows and repeated >= _TESTED_AGAIN * negative
