"""The records of every file side by side, with small integers in place of text."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.cohort import reasons
from tbprev.cohort.arrays import BLANK, Columns, stacked
from tbprev.cohort.plan import CountingPlan, file_has
from tbprev.config.cohort import STANDARD_AGE_GROUPS
from tbprev.ingest.records import FileMetadata
from tbprev.ingest.store import ALL_BUCKETS, Extract

LINE_BITS = 40


@dataclass(frozen=True, eq=False)
class Ties:
    """What was settled across all buckets of patients. Origins are in order."""

    replaced: np.ndarray  # the origins of records that a later file replaces
    # Three rows, with a column for each record of a resistant register: its origin, that of its
    # host, which is a record of the same patient, and the first bucket of the host's portion.
    guests: np.ndarray = field(default_factory=lambda: np.zeros((3, 0), np.int64))

    def save(self, folder: Path) -> None:
        for name, values in vars(self).items():
            np.save(folder / f"{name}.npy", values)

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(*(np.load(folder / f"{name}.npy", "r") for name in ("replaced", "guests")))


@dataclass(frozen=True, eq=False)
class Records:
    identifiers: pa.Array
    described: Columns  # `age`, and text as its position among the plan's levels
    origin: np.ndarray  # the file's position in the plan, then LINE_BITS for the line
    notified: np.ndarray  # whether it comes from a register, of either kind
    listed: np.ndarray  # whether it comes from a resistant register
    hosts: np.ndarray  # for the listed alone: the origin of a record of the same patient
    day: np.ndarray  # since 1970
    cases: np.ndarray
    tb: np.ndarray
    resistant: np.ndarray  # a bit for each of the plan's results
    susceptible: np.ndarray
    standing: np.ndarray  # see ingest/precedence.py
    flaw: np.ndarray  # why a row of totals counts as untested, or BLANK
    reason: np.ndarray  # why it is left out, or BLANK


def load_records(
    plan: CountingPlan, extracts: list[Extract], buckets: range, names: list[str], ties: Ties
) -> Records:
    """The patients of one portion, from an extract for each of the plan's files."""
    identifiers, described, plain = [pa.array([], pa.string())], [], []
    guests, hosts, host_portions = ties.guests
    for file, (metadata, extract) in enumerate(zip(plan.files, extracts, strict=True)):
        moved = metadata.role == "resistant_register" and len(guests) > 0
        wanted = ["line", "patient_id", "date", "cases", "tb", "resistant", "susceptible"]
        wanted += ["standing", "flaw", "excluded"]
        wanted += [name for name in ["age", *names] if _holds(metadata, name)]
        stored = [metadata.stored_as.get(name, name) for name in wanted]
        table = extract.read(stored, ALL_BUCKETS if moved else buckets).rename_columns(wanted)
        if moved:
            origins = table["line"].to_numpy() + (file << LINE_BITS)
            portions = host_portions[np.searchsorted(guests, origins)]
            table = table.filter(pa.array(portions == buckets.start))
        identifiers += table["patient_id"].chunks
        described.append(_described(plan, table, names))
        plain.append(_plain(plan, table, file))
    columns = stacked(plain)
    own = columns["origin"][columns["listed"]]
    columns["hosts"] = hosts[np.searchsorted(guests, own)] if len(guests) else own
    records = Records(pa.concat_arrays(identifiers), stacked(described), **columns)
    if len(replaced := ties.replaced):
        found = replaced.take(np.searchsorted(replaced, records.origin), mode="clip")
        records.reason[found == records.origin] = reasons.code(plan, reasons.REPLACED)
    return records


def _holds(metadata: FileMetadata, name: str) -> bool:
    return file_has(metadata, name) if name == "age" else name in metadata.factors


def _plain(plan: CountingPlan, table: pa.Table, file: int) -> Columns:
    metadata = plan.files[file]
    return {
        "origin": _numbers(table["line"], np.int64) + (file << LINE_BITS),
        "notified": np.full(len(table), metadata.role != "laboratory"),
        "listed": np.full(len(table), metadata.role == "resistant_register"),
        "day": _numbers(table["date"].cast(pa.int32()), np.int32, blank=0),
        "cases": _numbers(table["cases"], np.int32),
        "tb": _numbers(table["tb"], np.int8),
        "resistant": _shared_bits(plan, metadata, table["resistant"]),
        "susceptible": _shared_bits(plan, metadata, table["susceptible"]),
        "standing": _numbers(table["standing"], np.int16, blank=0),
        "flaw": _numbers(table["flaw"], np.int8),
        "reason": _positions(table["excluded"], plan.exclusions).astype(np.int16),
    }


def _described(plan: CountingPlan, table: pa.Table, names: list[str]) -> Columns:
    described = dict.fromkeys(["age", *names], np.full(len(table), BLANK, np.int8))
    for name in described.keys() & set(table.column_names) - {"age"}:
        described[name] = _positions(table[name], plan.levels[name])
    if "age" in table.column_names:
        described["age"] = _numbers(table["age"], np.int16)
        if "age_group" in names:
            # The registry's own bands stand, unless the config asks for others.
            first, second = described["age_group"], _age_bands(plan, described["age"])
            if plan.settings.age_groups != STANDARD_AGE_GROUPS:
                first, second = second, first
            described["age_group"] = np.where(first == BLANK, second, first)
    return described


def _numbers(column: pa.ChunkedArray, kind: type, blank: int = BLANK) -> np.ndarray:
    filled = column.fill_null(blank) if column.null_count else column
    return filled.to_numpy().astype(kind, copy=False)


def _positions(column: pa.ChunkedArray, levels: list[str]) -> np.ndarray:
    """Each distinct text is looked up once."""
    kind = np.min_scalar_type(-len(levels) - 1)
    if column.null_count == len(column):
        return np.full(len(column), BLANK, kind)
    coded = column.combine_chunks()
    found = pc.index_in(coded.dictionary, pa.array(levels, pa.string()))
    return _looked_up(found.fill_null(BLANK).to_numpy(), coded.indices.fill_null(BLANK), kind)


def _age_bands(plan: CountingPlan, ages: np.ndarray) -> np.ndarray:
    bands = np.array([plan.levels["age_group"].index(band) for band in plan.age_bands])
    years = np.arange(ages.max(initial=0) + 1)
    by_age = bands[np.searchsorted(plan.settings.age_groups, years, side="right") - 1]
    return _looked_up(by_age, ages, np.dtype(np.int16))


def _looked_up(table: np.ndarray, places: np.ndarray | pa.Array, kind: np.dtype) -> np.ndarray:
    """A place of BLANK finds the last entry, which is BLANK again."""
    return np.append(table, BLANK).astype(kind).take(np.asarray(places))


def _shared_bits(plan: CountingPlan, metadata: FileMetadata, column: pa.ChunkedArray) -> np.ndarray:
    """Moves a file's own result bits to where the plan has them."""
    own = _numbers(column, np.min_scalar_type(-(2 ** len(plan.results))).type, blank=0)
    shared = np.zeros_like(own)
    for bit, result in enumerate(metadata.results):
        shared |= (own >> bit & 1) << plan.results.index(result)
    return shared
