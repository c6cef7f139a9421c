"""Results for the report's tests, made in this process by the pipeline's own steps."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from tbprev.cohort.checking import check_files
from tbprev.config.load import load_config
from tbprev.config.report import ReportConfig
from tbprev.pipeline import jobs, layout
from tbprev.pipeline.collect import collect_results
from tbprev.pipeline.exact_outputs import write_exact_outputs
from tbprev.pipeline.history import keep
from tbprev.pipeline.stages import ESTIMATORS
from tbprev.report.page import write_page
from tbprev.report.workbook import write_workbook
from tbprev.results import Results
from tbprev.schemas.outputs import check_outputs


def results_of(records, truth=None, history=None, **settings):
    """Given a folder for the `history`, the run is compared with those in it, and joins them."""
    config = load_config(settings)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        check_files([records], config)[0].save(Path("counts"))
        bodies = dict.fromkeys(ESTIMATORS, jobs.estimate) | {"alerts": jobs.alerts}
        bodies["decisions"] = jobs.decisions
        for stage, body in bodies.items():
            body(jobs.Job(stage, config, {"counts": ["counts"]}), Path(stage))
        if truth is not None:
            truth.to_csv("truth.csv", index=False)
        truths = [] if truth is None else [Path("truth.csv")]
        if history:
            history.mkdir(exist_ok=True)
            layout.HISTORY.symlink_to(history)
        results = collect_results(Path("counts"), list(map(Path, bodies)), truths, config)
        check_outputs(results.tables)
        if not history:
            return results
        results.save(Path("results"))
        write_exact_outputs(results, Path("results"))
        keep(Path("results"), history)
        return Results.load(Path("results"))


def sheets_for(results, folder, **settings):
    write_workbook(results, ReportConfig(**settings), folder / "report.xlsx")
    return sheets_of(folder / "report.xlsx")


def written(results, folder, **settings):
    write_page(results, ReportConfig(**settings), folder)
    write_workbook(results, ReportConfig(**settings), folder / "report.xlsx")
    return folder


def sheets_of(path):
    """Each sheet's rows, as mappings from its headings."""
    sheets = {}
    for sheet in openpyxl.load_workbook(path):
        headings, *rows = sheet.values
        sheets[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return sheets


def register(seed, size, regions=("North", "South", "East", "West"), facilities=12, years=2):
    """A synthetic register with places and groups of very unequal size, and growing testing."""
    rng = np.random.default_rng(seed)
    weights = rng.lognormal(0, 1.3, facilities)
    facility = rng.choice(facilities, size, p=weights / weights.sum())
    day = rng.integers(0, 365 * years, size)
    history = rng.choice(["new", "previous", ""], size, p=[0.8, 0.18, 0.02])
    confirmed = rng.random(size) < 0.85
    resistant = rng.random(size) < np.where(history == "previous", 0.16, 0.07)
    chance = (
        0.15
        + 0.4 * day / (365 * years)
        + 0.25 * resistant
        + rng.normal(0, 0.1, facilities)[facility]
    )
    tested = rng.random(size) < chance * np.where(confirmed, 1, 0.1)
    return pd.DataFrame(
        {
            "date": (pd.Timestamp(2019, 1, 1) + pd.to_timedelta(day, unit="D")).astype(str),
            "region": np.array(regions)[facility % len(regions)],
            "facility": [f"F{number}" for number in facility],
            "sex": rng.choice(["male", "female"], size),
            "hiv": rng.choice(["yes", "no", ""], size, p=[0.2, 0.77, 0.03]),
            "history": history,
            "confirmed": np.where(confirmed, "yes", "no"),
            "pulmonary": "yes",
            "rifampicin": np.where(tested, np.where(resistant, "R", "S"), ""),
        }
    )


def with_isoniazid(records, seed=0):
    """Most of the tested get a second result, which mostly agrees with a resistant first."""
    rng = np.random.default_rng(seed)
    tested = (records["rifampicin"] != "") & (rng.random(len(records)) < 0.75)
    resistant = rng.random(len(records)) < np.where(records["rifampicin"] == "R", 0.8, 0.1)
    return records.assign(isoniazid=np.where(tested, np.where(resistant, "R", "S"), ""))


def counted(*rows, keys=("history",)):
    """A table of counts, from rows of the keys' values and then cases, tested and resistant."""
    lines = [
        (*labels, result, cases)
        for *labels, total, tested, resistant in rows
        for result, cases in (("", total - tested), ("S", tested - resistant), ("R", resistant))
    ]
    return pd.DataFrame(lines, columns=[*keys, "rifampicin", "cases"])
