"""A dated copy of each run that differed from the one before: history/0003_2026-10-01/."""

import re
import shutil
from pathlib import Path

from tbprev.errors import InputError
from tbprev.pipeline import folder, layout
from tbprev.results import Results

RUN = "run.json"
_KEPT = (RUN, layout.SUMMARY, layout.TABLES / "estimates.csv", "changes.csv")


def keep(results: Path, history: Path) -> None:
    """Copy the run into the history, unless it repeats the newest one there."""
    run, runs = folder.read_json(results / RUN), _runs(history)
    if runs and _fingerprint(runs[-1]) == run["fingerprint"]:
        return
    copy = history / f"{_number(runs[-1]) + 1 if runs else 1:04}_{run['made'][:10]}"
    folder.make_shared(history.parent, Path(history.name))
    with folder.whole_or_nothing(copy) as partial:
        partial.mkdir()
        for name in _KEPT:
            if (results / name).exists():
                shutil.copyfile(results / name, partial / Path(name).name)
        folder.open_like(history.parent, partial, *partial.iterdir())


def last_other_run(history: Path, fingerprint: str) -> Path | None:
    """The run to compare with: a repeat of a run keeps that run's own comparison."""
    return next((run for run in reversed(_runs(history)) if _fingerprint(run) != fingerprint), None)


def read_run(run: Path) -> Results:
    import pandas as pd

    numbers = {name: [""] for name in ("estimate", "lower", "upper")}
    try:
        estimates = pd.read_csv(
            run / "estimates.csv", dtype={"period": str}, keep_default_na=False, na_values=numbers
        )
        summary, provenance = folder.read_json(run / layout.SUMMARY), folder.read_json(run / RUN)
    except (OSError, ValueError):
        raise _damaged(run) from None
    return Results(summary, {"estimates": estimates}, provenance)


def _runs(history: Path) -> list[Path]:
    """A user's own folders there, such as 2024_notes/, are no runs."""
    named = (
        path for path in history.glob("*/") if re.fullmatch(r"\d{4}_\d{4}-\d\d-\d\d", path.name)
    )
    return sorted(named, key=_number)


def _number(run: Path) -> int:
    return int(run.name.partition("_")[0])


def _fingerprint(run: Path) -> str:
    try:
        return folder.read_json(run / RUN)["fingerprint"]
    except (OSError, ValueError, KeyError):
        raise _damaged(run) from None


def _damaged(run: Path) -> InputError:
    return InputError(f"{run.absolute()} is damaged. Restore it, or move it out of the history.")
