"""Seeded synthetic extracts: ten years of a national register, a quarter at a time."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv
from scipy.special import expit, ndtr

QUARTERS, FACILITIES, REGIONS = 40, 5000, 50
QUARTER_STARTS = (np.datetime64("2015-01") + 3 * np.arange(QUARTERS + 1)).astype("datetime64[D]")
# The share of patients with each kind of later record, and its earliest and latest day.
LATER_RECORDS = [(0.12, 0, 30), (0.09, 31, 240), (0.04, 366, 1100)]
LEVELS = {
    "facility": [f"F{number:04}" for number in range(FACILITIES)],
    "region": [f"R{number:02}" for number in range(REGIONS)],
    "sex": ["female", "male"],
    "history": ["new", "previous"],
    "hiv": ["no", "yes", ""],
    "rifampicin": ["S", "R", ""],
    "isoniazid": ["S", "R", ""],
}
BLANK = 2


def write_extracts(folder: Path, records: int, files: int) -> None:
    """The quarters are shared out over the files in order, so patients recur across files."""
    folder.mkdir(parents=True, exist_ok=True)
    for quarter, table in enumerate(_quarters(records // QUARTERS)):
        path = folder / f"synthetic-{quarter * files // QUARTERS:02}.csv"
        with path.open("ab") as file:
            if not file.tell():
                file.write(f"{','.join(table.column_names)}\n".encode())
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))


def _quarters(rows: int) -> Iterator[pa.Table]:
    rng = np.random.default_rng(2015)
    sizes = rng.lognormal(0, 1, FACILITIES)
    to_come: list[pa.Table] = []
    for quarter in range(QUARTERS):
        end = QUARTER_STARTS[quarter + 1].item()
        due = pc.field("date") < end
        returning = sum(len(table.filter(due)) for table in to_come)
        records = _records(rng, quarter, rows, sizes / sizes.sum())
        # Just enough new patients to fill the quarter.
        patients = np.sort(records.filter(due)["patient_id"].to_numpy())
        to_come.append(records.filter(pc.field("patient_id") <= patients[rows - returning - 1]))
        known = pa.concat_tables(to_come)
        to_come = [known.filter(~due)]
        yield _as_text(known.filter(due).take(rng.permutation(rows)))


def _records(rng: np.random.Generator, quarter: int, size: int, shares: np.ndarray) -> pa.Table:
    """Testing follows history, HIV and a hidden signal, and rises in each region in turn."""
    start, end = QUARTER_STARTS[quarter : quarter + 2]
    facility = rng.permutation(np.repeat(np.arange(FACILITIES), rng.multinomial(size, shares)))
    previous, hiv = rng.random(size) < 0.15, rng.choice(3, size, p=[0.55, 0.3, 0.15])
    resistant = rng.random(size) < expit(-3.7 + 1.3 * previous + 0.3 * (hiv == 1))
    rolled_out = quarter >= 8 + facility % REGIONS // 2
    chance = ndtr(-1.5 + 0.9 * rolled_out + 0.6 * previous + 0.2 * (hiv == 1) + resistant)

    chosen = [np.flatnonzero(rng.random(size) < share) for share, _, _ in LATER_RECORDS]
    waits = [
        rng.integers(*kind[1:], len(who)) for kind, who in zip(LATER_RECORDS, chosen, strict=True)
    ]
    patient = np.concatenate([np.arange(size), *chosen])
    wait = np.concatenate([np.zeros(size, int), *waits])
    tested = rng.random(len(patient)) < chance[patient]
    isoniazid = rng.random(size) < np.where(resistant, 0.8, 0.06)
    both_tested = tested & (rng.random(len(patient)) < 0.7)
    return pa.table(
        {
            "patient_id": quarter * size + patient,
            "date": (start + rng.integers(0, (end - start).astype(int), size))[patient] + wait,
            "facility": facility[patient],
            "region": facility[patient] % REGIONS,
            "sex": (rng.random(size) < 0.6)[patient].astype(np.int8),
            "age": np.minimum(rng.gamma(5, 7.5, size), 99).astype(np.int8)[patient] + wait // 365,
            "history": (previous[patient] | (wait > 365)).astype(np.int8),
            "hiv": hiv[patient],
            "rifampicin": np.where(tested, resistant[patient], BLANK),
            "isoniazid": np.where(both_tested, isoniazid[patient], BLANK),
        }
    )


def _as_text(table: pa.Table) -> pa.Table:
    columns = {name: table[name] for name in table.column_names}
    columns |= {name: pa.array(levels).take(table[name]) for name, levels in LEVELS.items()}
    # One to one, and scattered, so that no reader gains from identifiers that come in order.
    scattered = table["patient_id"].to_numpy() * 387_420_489 % 10**9 + 10**9
    text = pc.binary_join_element_wise("P", pa.array(scattered).cast(pa.string()), "")
    return pa.table(columns | {"patient_id": text})


if __name__ == "__main__":
    write_extracts(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
