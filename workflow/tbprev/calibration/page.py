"""A study's scores as Markdown tables."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import pandas as pd

from tbprev.calibration.targets import EXACT_SELECTION_MODEL, Target, selection_scores, targets
from tbprev.errors import InputError
from tbprev.estimators.registry import METHODS
from tbprev.simulation.scenario import Scenario

START, END = "<!-- scripts/calibrate writes from here -->", "<!-- to here -->"


def as_markdown(scores: pd.DataFrame, scenarios: dict[str, Scenario], seeds: range) -> str:
    overall = scores.xs("all", level="target")

    def by_method(column: str, form: Callable[[float], str], methods: Sequence[str]) -> str:
        table = overall[column].unstack("method")
        rows = ([f"`{name}`", *map(form, table.loc[name, list(methods)])] for name in scenarios)
        return _table(["scenario", *methods], rows)

    sections = {
        "Targets": f"{len(seeds)} draws a scenario, from seeds {seeds[0]} to {seeds[-1]}.\n\n"
        + _table(
            ["measure", "target", "measured", "missed in"],
            map(_target_row, targets(scores, scenarios)),
        ),
        "The headline": _headline_table(scores, scenarios),
        "Error of every method": by_method(
            "error", _percent, [m for m in METHODS if m != "bounds"]
        ),
        "Coverage of every method": by_method("coverage", _percent, METHODS),
        "Width of every method": by_method("width", _ratio, METHODS),
        "Draws that a model marks `ok`": by_method(
            "ok", _percent, ["selection_ml", "selection_gmm", "joint"]
        ),
    }
    if EXACT_SELECTION_MODEL in scenarios:
        sections["The selection model where it is exact"] = _selection_table(scores)
    sections["Scenarios"] = _table(
        ["scenario", "what happens", "assumptions hold"],
        (
            [f"`{n}`", s.about, "no" if s.breaks_assumptions else "yes"]
            for n, s in scenarios.items()
        ),
    )
    return "\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items())


def replace_tables(page: Path, tables: str) -> None:
    before, start, rest = page.read_text(encoding="utf-8").partition(START)
    _, end, after = rest.partition(END)
    if not (start and end):
        raise InputError(f"{page} lacks the lines {START} and {END}.")
    page.write_text(f"{before}{START}\n\n{tables}\n\n{END}{after}", encoding="utf-8")


def _target_row(target: Target) -> list[str]:
    wanted = f"{target.least:.0%} to {target.most:.0%}"
    if not target.least or target.most > 1:
        wanted = f"at least {target.least:.0%}" if target.least else f"at most {target.most:.0%}"
    ends = dict.fromkeys(map(_percent, (target.values.min(), target.values.max())))
    misses = ", ".join(f"`{name}` ({_percent(value)})" for name, value in target.misses.items())
    return [target.wording, wanted, " to ".join(ends), misses or "none"]


def _headline_table(scores: pd.DataFrame, scenarios: dict[str, Scenario]) -> str:
    rows = []
    for name in scenarios:
        by_target = scores.xs((name, "headline"), level=("scenario", "method"))
        shares = [
            *by_target.loc["all", ["modelled", "coverage", "coverage_if_modelled"]],
            *by_target.loc[["history", "region", "year"], "coverage"],
        ]
        rows.append([f"`{name}`", *map(_percent, shares)])
    covers = ["covers", "covers when `modelled`", "by history", "by region", "by year"]
    return _table(["scenario", "`modelled`", *covers], rows)


def _selection_table(scores: pd.DataFrame) -> str:
    names = {"all": "share resistant", "signal": "signal strength"}
    rows = (
        [method, names[target], f"{row.truth:.4f}", f"{row.estimate:.4f}", _percent(row.coverage)]
        for (method, target), row in selection_scores(scores).iterrows()
    )
    return _table(["method", "of", "truth", "median estimate", "coverage"], rows)


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _percent(share: float) -> str:
    return "–" if pd.isna(share) else f"{share:.1%}"


def _ratio(ratio: float) -> str:
    return "–" if pd.isna(ratio) else ">100" if ratio > 100 else f"{ratio:.2f}"
