"""The headline against real countries' surveys and later testing: scripts/backtest."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import click
import numpy as np
import pandas as pd

from tbprev import markdown
from tbprev.calibration.page import percent, two_decimals
from tbprev.config.evidence import OutsideSurvey
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, TALLIES, Counts
from tbprev.headline import best_estimate
from tbprev.headline.evidence import MOST_YEARS_AWAY
from tbprev.thresholds import LEAST_TESTED

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
COUNT_COLUMNS = ["country", "year", *TALLIES]
SURVEY_COLUMNS = ["country", "year", "estimate", "lower", "upper"]
SURVEY, LATER = "A survey within two years", "Later years with 80% tested"
UNAIDED, AIDED = "Later years, from the register alone", "The same years, with the survey used"


@dataclass(frozen=True, eq=False)
class Comparison:
    test: str
    years: pd.DataFrame  # what the model is given
    period: str  # what it is asked for
    truth: float
    truth_se: float  # on the log scale
    surveys: tuple[OutsideSurvey, ...] = ()


def comparisons(counts: pd.DataFrame, surveys: pd.DataFrame) -> Iterator[Comparison]:
    share = counts["tested"] / counts["cases"]
    for survey in surveys.itertuples():
        near = (counts["country"] == survey.country) & ((counts["year"] - survey.year).abs() <= 2)
        if (years := counts[near & (share < 0.8)])["resistant"].sum() >= 20:
            se = np.log(survey.upper / survey.lower) / 3.92
            yield Comparison(SURVEY, years, ALL, survey.estimate, se)
    for _, own in counts.sort_values("year").groupby("country"):
        early, late = own[share[own.index] < 0.6], own[share[own.index] >= 0.8]
        if len(early) >= 2 and early["resistant"].sum() >= 30 and late["resistant"].sum() >= 40:
            yield Comparison(LATER, early, str(early["year"].max()), *_measured(late))


def predictions(counts: pd.DataFrame, surveys: pd.DataFrame) -> Iterator[Comparison]:
    """A country's later years at 80% tested, from its earlier ones, with and without a survey."""
    for survey in surveys[surveys["lower"] < surveys["upper"]].itertuples():
        own = counts[counts["country"] == survey.country].sort_values("year")
        late = own[(own["tested"] >= 0.8 * own["cases"]) & (own["year"] > survey.year)]
        early = own[own["year"] < late["year"].min()]
        near = (early["year"] - survey.year).abs().min() <= MOST_YEARS_AWAY
        if near and early["tested"].sum() >= LEAST_TESTED and late["resistant"].sum() >= 40:
            figures = {name: getattr(survey, name) for name in SURVEY_COLUMNS[2:]}
            used = OutsideSurvey(name="Survey", period=str(survey.year), use=True, **figures)
            # The years to predict stand as one, with their cases but none of their results.
            year = round(late["year"].mean())
            blank = late.iloc[:1].assign(year=year, tested=0, resistant=0)
            alone = Comparison(UNAIDED, pd.concat([early, blank]), str(year), *_measured(late))
            yield from (alone, replace(alone, test=AIDED, surveys=(used,)))


def _measured(years: pd.DataFrame) -> tuple[float, float]:
    """The share resistant among the tested, and its standard error on the log scale."""
    return years["resistant"].sum() / years["tested"].sum(), years["resistant"].sum() ** -0.5


def backtest(chosen: Iterable[Comparison]) -> pd.DataFrame:
    """One row a comparison. Errors are logs of the figure over the truth."""
    return pd.DataFrame(_compared(one) for one in chosen)


def _compared(one: Comparison) -> dict[str, object]:
    settings = HeadlineConfig(surveys=list(one.surveys))
    answer = best_estimate(_as_counts(one.years), settings, one.period)
    asked = one.years if one.period == ALL else one.years[one.years["tested"] > 0].iloc[-1:]
    crude = (asked["resistant"].sum() + 1e-9) / (asked["tested"].sum() + 1e-9)
    figures = np.array([answer.central, answer.lower, answer.upper, crude], float)
    error, below, above, crude_error = np.log(figures / one.truth)
    # The limit on the truth's side and the truth's own error add in quadrature.
    reach = np.hypot(error - (below if error > 0 else above), 1.96 * one.truth_se)
    return {
        "test": one.test,
        "country": one.years["country"].iloc[0],
        "error": error,
        "crude_error": crude_error,
        "covered": abs(error) <= reach,
        "width": np.exp(above - below),
    }


def _as_counts(years: pd.DataFrame) -> Counts:
    cells = years[years["cases"] > 0].reset_index(drop=True)
    return Counts("rr", cells[TALLIES].assign(period=pd.Categorical(cells["year"].astype(str))))


def root_mean_square(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))


def as_table(results: pd.DataFrame, total: bool) -> str:
    header = ["truth", "comparisons", "log error", "of the crude figure", "bias", "covers", "width"]
    rows = [
        [
            *(str(test), str(len(own))),
            *(two_decimals(root_mean_square(own[name])) for name in ("error", "crude_error")),
            two_decimals(np.exp(own["error"].mean())),
            f"{own['covered'].sum()} ({percent(own['covered'].mean())})",
            two_decimals(own["width"].median()),
        ]
        for test, own in [*results.groupby("test", sort=False), *[("Both", results)] * total]
    ]
    return markdown.table(header, rows)


def _read(path: Path, columns: list[str]) -> pd.DataFrame:
    table = pd.read_csv(path, keep_default_na=False, na_values="")
    if missing := [name for name in columns if name not in table]:
        raise click.UsageError(f"{path} lacks the columns {', '.join(missing)}.")
    return table.dropna(subset=columns).reset_index(drop=True)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("counts", type=FILE)
@click.argument("surveys", type=FILE)
@click.option("--each", is_flag=True, help="Print every comparison too.")
@click.option("--update", type=FILE, help="Put the tables in this page, instead of printing them.")
def command(counts: Path, surveys: Path, each: bool, update: Path | None) -> None:
    """Compare the headline with what real countries later learnt.

    COUNTS has country, year, cases, tested and resistant, for new confirmed pulmonary cases.
    SURVEYS has country, year, estimate, lower and upper.
    """
    given = _read(counts, COUNT_COLUMNS), _read(surveys, SURVEY_COLUMNS)
    results, predicted = backtest(comparisons(*given)), backtest(predictions(*given))
    if results.empty:
        raise click.UsageError("No country in these files has a truth to compare with.")
    if each:
        click.echo(pd.concat([results, predicted]).round(2).to_string(index=False), err=True)
    tables = {"backtest": as_table(results, total=True)}
    if len(predicted):
        tables["surveys used"] = as_table(predicted, total=False)
    markdown.publish(tables, update)


if __name__ == "__main__":
    command(prog_name="scripts/backtest")
