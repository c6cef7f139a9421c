"""Small synthetic registers, and ways to look into a results folder."""

import json

import numpy as np
import pandas as pd


def write_register(path, year, records=2400, testing=0.4):
    """One year of a synthetic register with standard columns."""
    rng = np.random.default_rng(year)
    previous = rng.random(records) < 0.2
    resistant = rng.random(records) < np.where(previous, 0.2, 0.06)
    tested = rng.random(records) < testing + 0.2 * previous
    facility = rng.integers(0, 12, records)
    days = pd.to_timedelta(rng.integers(0, 365, records), unit="D")
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(
        {
            "patient_id": [f"SECRET{year}x{number}" for number in range(records)],
            "date": pd.Timestamp(year, 1, 1) + days,
            "facility": [f"F{number}" for number in facility],
            "region": np.array(["North", "South", "West"])[facility % 3],
            "sex": rng.choice(["male", "female"], records),
            "history": np.where(previous, "previous", "new"),
            "rifampicin": np.where(tested, np.where(resistant, "R", "S"), ""),
        }
    ).to_csv(path, index=False)
    return path


def tables_of(out):
    tables = {path.name: path.read_bytes() for path in (out / "tables").iterdir()}
    assert "estimates.csv" in tables
    return tables


def summary_of(out):
    return json.loads((out / "summary.json").read_text())


def jobs_run(out):
    """The jobs of the latest run, without the checksum that ends an extract's name."""
    names = [path.stem for path in (out / "logs" / "jobs").glob("*.json")]
    return {name.rpartition("-")[0] if name.startswith("ingest") else name for name in names}


def succeeded(process):
    assert process.returncode == 0, process.stderr
    return process
