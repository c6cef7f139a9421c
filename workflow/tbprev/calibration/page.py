"""A study's scores as Markdown tables."""

from collections.abc import Callable

import pandas as pd

from tbprev.calibration.draws import POPULATION
from tbprev.calibration.faults import FAULTS
from tbprev.calibration.outside import SAMPLE_SIZE, SURVEY_MARGIN
from tbprev.estimators.registry import METHODS
from tbprev.markdown import table
from tbprev.simulation.scenario import all_scenarios

TARGETS = {
    "latest": "The latest year",
    "all": "All years together",
    "year": "Each other year",
    "history": "Each history",
    "region": "Each region",
}
EVIDENCE = {
    "headline": "The register alone",
    "survey_used": f"A survey of new cases, ±{SURVEY_MARGIN:.0%}, in the year before",
    "sample_used": f"{SAMPLE_SIZE:,} of that year's untested, at random",
}
COMPARED = [method for method in METHODS if method not in ("joint", "survey")]


def percent(share: float) -> str:
    return "–" if pd.isna(share) else f"{share:.0%}"


def two_decimals(value: float) -> str:
    return "–" if pd.isna(value) else ">100" if value > 100 else f"{value:.2f}"


MEASURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "error": ("error", two_decimals),
    "bias": ("bias", two_decimals),
    "width": ("width", two_decimals),
    "coverage": ("95% covers", percent),
    "coverage_80": ("80% covers", percent),
    "interval_score": ("interval score", two_decimals),
    "modelled": ("`modelled`", percent),
    "coverage_if_modelled": ("covers if `modelled`", percent),
    "narrowing": ("log width falls by", percent),
    "warned": ("warned", percent),
    "ok": ("marked `ok`", percent),
}


def as_markdown(scores: pd.DataFrame) -> dict[str, str]:
    """By the name of the place in the page."""
    names = list(scores.index.unique("scenario"))
    tables = {}
    if POPULATION in names:
        own = scores.loc[POPULATION]
        measures = [name for name in MEASURES if name not in ("bias", "ok", "narrowing", "warned")]
        rows = {label: own.loc["headline", target] for target, label in TARGETS.items()}
        tables["programmes"] = _scored("cases", rows, measures)
        rows = {f"`{method}`": own.loc[method, "all"] for method in COMPARED}
        tables["methods"] = _scored("method", rows, ["error", "bias", "width", "coverage", "ok"])
        rows = {label: own.loc[method, "latest"] for method, label in EVIDENCE.items()}
        measures = ["error", "width", "narrowing", "coverage", "modelled", "warned"]
        tables["evidence"] = _scored("evidence", rows, measures)
    if faults := [name for name in names if name in FAULTS]:
        rows = {
            label: scores.loc[name, method, "latest"]
            for name in faults
            for method, label in (
                ("headline", f"`{name}`: {FAULTS[name].about}"),
                ("told", f"`{name}`, if the config says so"),
            )
        }
        tables["faults"] = _scored("fault", rows, ["bias", "width", "coverage", "warned"])
    if scenarios := [name for name in names if name != POPULATION and name not in FAULTS]:
        rows = {
            f"`{name}`: {all_scenarios()[name].about}": scores.loc[name, "headline", "all"]
            for name in scenarios
        }
        tables["scenarios"] = _scored(
            "scenario", rows, ["error", "bias", "width", "coverage", "modelled"]
        )
    return tables


def _scored(heading: str, rows: dict[str, pd.Series], measures: list[str]) -> str:
    return table(
        [heading, "draws", *(MEASURES[name][0] for name in measures)],
        (
            [label, f"{row['draws']:.0f}", *(MEASURES[name][1](row[name]) for name in measures)]
            for label, row in rows.items()
        ),
    )
