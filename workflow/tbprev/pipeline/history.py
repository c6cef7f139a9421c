"""A dated copy of each run that differed from the one before: history/0003_2026-10-01/."""

import re
import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from tbprev.config.report import ReportConfig
from tbprev.errors import InputError
from tbprev.pipeline import folder, layout

if TYPE_CHECKING:
    import pandas as pd

    from tbprev.results import Results

RUN = "run.json"
SHOWN = "shown.json"
_KEPT = (RUN, layout.SUMMARY, layout.TABLES / "estimates.csv", "changes.csv", SHOWN)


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


def shared_reports(history: Path, fingerprint: str, synthetic: bool) -> list["pd.DataFrame"]:
    """The counts behind each earlier report that may have been passed on, the oldest first."""
    runs, reports = _runs(history), []
    if runs and _fingerprint(runs[-1]) == fingerprint:
        runs.pop()
    for run in reversed(runs):
        try:
            if folder.read_json(run / layout.SUMMARY)["synthetic"] != synthetic:
                continue
            settings = ReportConfig.part_of(folder.read_json(run / RUN)["settings"])
            if settings.hide_counts_below > 1:  # or it was headed "Not for sharing"
                reports.append(_counts_of(run).assign(hide_below=settings.hide_counts_below))
        except (OSError, ValueError, KeyError):
            raise _damaged(run) from None
        if not settings.earlier_reports_shared:
            break
    return reports[::-1]


def _counts_of(run: Path) -> "pd.DataFrame":
    import pandas as pd

    if not (run / SHOWN).exists():  # version 0.1 wrote none
        return read_run(run).tables["estimates"]
    return pd.DataFrame(folder.read_json(run / SHOWN)).astype({"depth": int})


def read_run(run: Path) -> "Results":
    import pandas as pd

    from tbprev.results import Results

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
