"""Districts and the map. Districts cross facilities, so none of their counts is published.

A district's risk is put on a ladder that starts from its region's published figure. One more
resistant case moves the log risk by about its variance, so the rungs are that far apart for each
count that is hidden. A district with little to say thus shows its region's figure.
"""

from typing import Any

import numpy as np
import pandas as pd

from tbprev.counts import ALL, MISSING
from tbprev.report.disclosure.cells import about, as_printed, hide, rounded
from tbprev.report.disclosure.coarsening import log_variance
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.partitions import EVERYTHING
from tbprev.storage import Tables

BANDS = 5  # of the share tested
LARGE = 2  # times the smallest count shown
LEAST_VARIANCE, USUAL_VARIANCE = 2**-7, 2**-3
REACH_STEP = 0.15  # on the log scale, so that an end's last digit is no second look at a count
FIGURES = ["risk", "lower", "upper"]


def area_tables(exact: Exact) -> Tables:
    tables, districts = {}, exact.table("areas", level="district")
    if len(districts):
        tables["districts"] = _districts(districts, exact)
    if len(matches := exact.table("map_matches")):
        tables["map_matches"] = _matches(matches, districts, exact)
        tables["map_outlines"] = exact.table("map_outlines")[["outline", "wkt"]]
    return tables


def _printable(areas: pd.DataFrame, exact: Exact) -> pd.Series:
    """A rare word may be a person's name, unless it is a number or the map has it too."""
    matches = exact.table("map_matches")
    mapped = matches.loc[matches["found_in"] != "records", "area"] if len(matches) else []
    known = areas["area"].isin(mapped) | areas["area"].astype(str).str.fullmatch(r"\d{1,7}")
    common = list(map(exact.vocabulary.may_print, areas["area"].astype(str), areas["cases"]))
    return (known | np.array(common, dtype=bool)) & (areas["cases"] >= exact.below)


def _districts(areas: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """`size` goes up by one as the cases double. It only breaks ties in a ranking."""
    below, overall = exact.below, exact.branch(ALL).iloc[0]
    band = np.minimum(areas["tested"] * BANDS // areas["cases"], BANDS - 1)
    table = areas[["area", "region"]].assign(
        named=_printable(areas, exact), tested_from=band / BANDS, tested_to=(band + 1) / BANDS
    )
    regions = exact.branch("region")
    table["region"] = table["region"].mask(
        table["region"].isin(regions["name"][~regions["named"]]), ""
    )
    table["size"] = np.log2((areas["cases"] / (BANDS * max(below, 1))).clip(lower=0.5)) // 1
    table = hide(
        table, ["tested_from", "tested_to"], (areas["cases"] < BANDS * below) & (below > 1)
    )
    if overall["caveat"] or exact.depth() < EVERYTHING or areas["risk"].isna().all():
        table[[*FIGURES, "missed"]] = np.nan
        return table[table["area"] != MISSING]
    figures = _on_ladder(areas, overall, exact) if below > 1 else areas[FIGURES]
    table[FIGURES] = rounded(figures, FIGURES)
    # Scaled with the risk, so that it tells no more than the risk does.
    missed = areas["missed"] * figures["risk"] / areas["risk"]
    table["missed"] = [about(n, below, round, 2) if n >= max(below, 1) else np.nan for n in missed]
    return table[table["area"] != MISSING]


def _on_ladder(areas: pd.DataFrame, overall: pd.Series, exact: Exact) -> pd.DataFrame:
    regions = exact.branch("region").set_index("name")
    region = regions.reindex(areas["region"]).set_axis(areas.index)
    shown = region["depth"] == EVERYTHING
    start, low, high = (
        region[key].where(shown, overall[key]).map(as_printed).clip(lower=1e-4)
        for key in ("estimate", "lower", "upper")
    )
    large = _has_large_counts(areas, exact.below) & (shown | region["depth"].isna())
    typical = _typical_variance(areas, region["estimate"].fillna(overall["estimate"]))
    if len(regions):
        excess = (_variance(regions) - _variance(overall)).clip(lower=0)
        typical += ~shown * (np.log(regions["estimate"] / overall["estimate"]) ** 2 + excess).mean()
    variance = (areas["sd_within_region"] ** 2).where(large, typical)
    doublings = np.ceil(np.log2(variance.clip(lower=LEAST_VARIANCE)))
    # A step that followed the country's spread would itself move with a small count.
    step = (exact.below - 1) * np.maximum(2**doublings, ~large * USUAL_VARIANCE)
    variance = 2 ** (doublings - 0.5)
    risk = (start * np.exp(step * np.round(np.log(areas["risk"] / start) / step))).clip(upper=1)

    # A small district's own interval would be a second look at its count, so it gets a typical one.
    unit = LARGE * exact.below
    tests = unit * 2 ** np.floor(np.log2(areas["tested"].clip(lower=1) / unit))
    own = 1 / (1 / variance + tests.where(tests >= unit, 0) * risk * (1 - risk))
    quantile = np.log(overall["upper"] / overall["lower"]) / 2 / np.sqrt(_variance(overall))
    # Rounding moves a district no further than it lay from its region.
    apart = max((np.log(areas["risk"] / start) ** 2).mean(), LEAST_VARIANCE)
    rounding = np.minimum(step**2 / 12, 4 ** np.ceil(np.log2(apart) / 2))
    added = quantile * np.sqrt(rounding + own.where(~large, 0))
    down, up = (
        np.hypot(np.log((areas[key] / areas["risk"]).where(large, end / start)), added)
        for key, end in (("lower", low), ("upper", high))
    )
    down, up = (np.ceil(reach / REACH_STEP) * REACH_STEP for reach in (down, up))
    ends = {"lower": risk / np.exp(down), "upper": (risk * np.exp(up)).clip(upper=1)}
    return pd.DataFrame({"risk": risk, **ends})


def _has_large_counts(areas: pd.DataFrame, below: int) -> pd.Series:
    """Its own, and those that subtraction leaves to the rest of its region."""
    results = areas[["resistant"]].assign(susceptible=areas["tested"] - areas["resistant"])
    large = results.min(axis=1) >= LARGE * below
    rest = results.mul(~large, axis=0).groupby(areas["region"]).transform("sum").min(axis=1)
    return large & (large.groupby(areas["region"]).transform("all") | (rest >= LARGE * below))


def _typical_variance(areas: pd.DataFrame, regional: pd.Series) -> pd.Series:
    """Of a small district's log risk. It is the country's, since a district's own tells its count.

    One with no neighbours may lie as far from its region as districts do.
    """
    own = areas["sd_within_region"] ** 2
    alone = max((own + np.log(areas["risk"] / regional) ** 2).mean(), own.quantile(0.9))
    return pd.Series(np.where(areas["neighbours"] > 0, own.quantile(0.9), alone), areas.index)


def _variance(headline: Any) -> Any:
    return log_variance(headline["lower_80"], headline["upper_80"])


def _matches(matches: pd.DataFrame, districts: pd.DataFrame, exact: Exact) -> pd.DataFrame:
    """A rare name that the map lacks may be a person's, typed in the wrong column."""
    table = matches[["area", "region", "level", "found_in", "hint", "near"]]
    table = table.assign(outline=matches["outline"].astype(float), named=True)
    if len(districts) and table["level"][0] == "district":
        cases = table.merge(districts[["area", "region", "cases"]], how="left")["cases"]
        printable = _printable(table.assign(cases=cases.fillna(0)), exact)
        table["named"] = (table["found_in"] != "records") | printable
        table.loc[~table["named"], ["area", "region", "near"]] = ""
    return table
