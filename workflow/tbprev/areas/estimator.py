"""areas.csv, and the tables that join it to the map."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from tbprev import priors
from tbprev.areas import geometry
from tbprev.areas.geojson import Outlines, read_outlines
from tbprev.areas.matching import NO_OUTLINE, Match, match
from tbprev.areas.risks import benchmark, fit_pattern
from tbprev.config.areas import AreasConfig, MapSettings
from tbprev.counts import MISSING, TALLIES, Counts, Scope, total
from tbprev.errors import InputError
from tbprev.findings import Findings
from tbprev.headline.assessment import Assessment, InSteps, assess
from tbprev.stats.intervals import binomial_interval, median_and_ends
from tbprev.storage import Tables

FIGURES = ["risk", "lower", "upper", "missed", "sd_within_region", "neighbours"]
SEED = 0


def estimate(counts: Counts, settings: AreasConfig | None = None) -> Findings:
    """The table `areas`: a row for each district, or for each region if there are none."""
    settings = settings or AreasConfig()
    if not (level := _finest_level(counts)):
        return Findings()
    table, assessment = _areas(counts, level), assess(counts, settings)
    table[FIGURES] = np.nan
    if assessment.sufficient and level == "district":
        table[FIGURES] = _district_figures(table, assessment, settings)
    elif assessment.sufficient:
        scopes = _scopes(counts, table["area"])
        table[FIGURES[:3]] = [[a.central, a.lower, a.upper] for a in assessment.answers(scopes)]
        table["missed"] = np.median(assessment.missed(scopes), axis=1)
    columns = ["area", *TALLIES, *FIGURES[:3], "level", "region", *FIGURES[3:]]
    table = table.assign(level=level).astype({"neighbours": "Int64"})
    return Findings(tables={"areas": table[columns]})


def map_tables(counts: Counts, settings: AreasConfig) -> Tables:
    """`map_matches` has every area of the records or the map; `map_outlines` is for drawing."""
    if not settings.map:
        return {}
    outlines = read_outlines(settings.map)
    shapes = {"outline": np.arange(len(outlines.names)), "wkt": geometry.for_drawing(outlines)}
    return {"map_matches": map_matches(counts, settings.map), "map_outlines": pd.DataFrame(shapes)}


def map_matches(counts: Counts, settings: MapSettings) -> pd.DataFrame:
    level = settings.level or _finest_level(counts) or "district"
    if not (counts.has("region") if level == "region" else _finest_level(counts) == level):
        raise InputError(
            f"The map is of {level}s, but the records name none. "
            f"Give their column as `columns.{level}`, change `map.level`, or remove `map`."
        )
    outlines, areas = read_outlines(settings), _areas(counts, level)
    found, names = _match(areas, outlines, settings), np.array([*outlines.names, ""])
    recorded = areas[["area", "region"]].assign(
        found_in=np.where(found.outline == NO_OUTLINE, "records", "both"),
        outline=found.outline,
        hint=found.hint,
        near=names[found.near],
    )
    spare = np.setdiff1d(np.arange(len(outlines.names)), found.outline)
    unused = pd.DataFrame({"area": names[spare], "region": np.take(outlines.regions, spare)})
    unused = unused.assign(found_in="map", outline=spare, hint="", near="")
    table = pd.concat([recorded[recorded["area"] != MISSING], unused], ignore_index=True)
    return table.assign(level=level, outline=table["outline"].astype("Int64").replace(-1, pd.NA))


def _finest_level(counts: Counts) -> str:
    if counts.districts is not None and (counts.districts["district"] != MISSING).any():
        return "district"
    return "region" if counts.has("region") else ""


def _areas(counts: Counts, level: str) -> pd.DataFrame:
    """`region` is blank if the records have none."""
    source = counts.cells if level == "region" else counts.districts
    assert source is not None
    keys = list(dict.fromkeys(key for key in ("region", level) if key in source))
    table = total(source, *keys).astype(dict.fromkeys(keys, str))
    table = table.sort_values(keys, ignore_index=True)
    table = table.assign(area=table[level], region=table.get("region", ""))
    return table[["area", "region", *TALLIES]]


def _scopes(counts: Counts, regions: Iterable[str]) -> list[Scope]:
    """A blank region, or one that these counts lack, is the whole."""
    known = {scope.of.name: scope for scope in counts.scopes if scope.of.by == "region"}
    return [known.get(name, counts.scopes[0]) for name in regions]


def _match(areas: pd.DataFrame, outlines: Outlines, settings: MapSettings) -> Match:
    names, regions = areas["area"].tolist(), areas["region"].tolist()
    return match(names, regions, areas["cases"].to_numpy(), outlines, settings.match == "loose")


def _graph(table: pd.DataFrame, settings: MapSettings | None) -> tuple[np.ndarray, np.ndarray]:
    """Each district's node, and the pairs of neighbours. One that is off the map has none."""
    if settings and settings.level != "region":
        outlines = read_outlines(settings)
        node = _match(table, outlines, settings).outline
        if not (off := node == NO_OUTLINE).all():
            node[off] = len(outlines.names) + np.arange(off.sum())
            return node, geometry.neighbours(outlines)
    return np.arange(len(table)), np.empty((2, 0), dtype=np.int64)


def _district_figures(
    table: pd.DataFrame, assessment: Assessment, settings: AreasConfig
) -> np.ndarray:
    counts, rng = assessment.counts, np.random.default_rng(SEED)
    region, names = pd.factorize(table["region"])
    scopes = _scopes(counts, names)
    shares = assessment.shares(scopes)
    cases, tested, resistant = table[TALLIES].to_numpy().T
    graph = _graph(table, settings.map)

    if isinstance(assessment, InSteps):
        # Results for both drugs exist mostly for the resistant, so the first drug sets the pattern.
        first = assessment.first
        tallies = table[["area", "region"]].merge(_areas(first.counts, "district"), how="left")
        tallies = tallies.fillna({"cases": 1, "tested": 0, "resistant": 0})
        own = first.shares(_scopes(first.counts, names))
        pattern = fit_pattern(tallies, region, own, *graph, rng)
        second = (np.median(shares, axis=1) / np.median(own, axis=1)).clip(1e-6, 0.99)[region, None]
        second = expit(
            logit(second) + rng.normal(0, priors.DISTRICT_SECOND_STEP.sd, pattern.log_odds.shape)
        )
        log_odds = logit(expit(pattern.log_odds) * second)
    else:
        pattern = fit_pattern(table, region, shares, *graph, rng)
        log_odds = pattern.log_odds
    draws = log_odds.shape[1]
    shares = shares[:, ((rng.permutation(draws) + 0.5) * shares.shape[1] / draws).astype(int)]
    risks = benchmark(log_odds, cases, region, shares)

    risk, lower, upper = np.quantile(risks, median_and_ends(settings.confidence), axis=1)
    if counts.caveat and not counts.steps:  # as in the headline, the untested could be anything
        ends = np.array([resistant, resistant + cases - tested])
        low, high = binomial_interval(ends, cases, settings.confidence)
        lower, upper = np.minimum(lower, low[0]), np.maximum(upper, high[1])

    weights = (cases - tested) * risk * pattern.among_untested
    part = weights / np.maximum(np.bincount(region, weights), 1e-300)[region]
    missed = np.minimum(part * np.median(assessment.missed(scopes), axis=1)[region], cases - tested)
    within = np.log((risks + 1e-12) / (shares[region] + 1e-12)).std(axis=1)
    neighbours = np.bincount(graph[1].ravel(), minlength=graph[0].max() + 1)[graph[0]]
    return np.column_stack([risk, lower, upper, missed, within, neighbours])
