"""Synthetic districts with a known risk. Run it to print the figures of docs/maps.md."""

import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

from tbprev.areas.estimator import estimate
from tbprev.config.areas import AreasConfig
from tbprev.counts import Counts, total
from tbprev.simulation.geography import draw_geography

YEARS = ["2019", "2020", "2021", "2022"]
WORLDS = {
    "Testing by threshold": {},
    "Testing by access": {"by_access": True},
    "Testing at random": {"signal": 0},
    "Nearly all tested": {"share": 0.95},
    "A rough pattern": {"smooth": 0},
    "Districts of 25 cases": {"cases": 25},
}


@cache
def geography(districts=200, regions=8):
    return draw_geography([f"R{number}" for number in range(regions)], districts)


def draw_world(seed, country=None, cases=250, share=0.35, signal=None, by_access=False, smooth=0.9):
    """Tallies by district and year, and each district's true risk. Testing grows over the years."""
    country, rng = country or geography(), np.random.default_rng(seed)
    count = len(country.names)
    signal = rng.normal(0.65, 0.5) if signal is None else signal
    pattern = smooth**0.5 * country.smooth_pattern(rng) + rng.normal(0, (1 - smooth) ** 0.5, count)
    risk = expit(logit(0.05) + 0.4 * pattern)
    size = rng.poisson(rng.lognormal(np.log(cases / len(YEARS)), 0.4, (count, 1)), (count, 4))
    access = 0.3 * (country.smooth_pattern(rng) + rng.normal(size=count))[:, None]
    cut = ndtri(share) + np.linspace(-0.4, 0.4, len(YEARS)) + (0.5 if by_access else access)
    reach = ndtr(0.4 + 1.5 * access) if by_access else 1
    ill = rng.binomial(size, risk[:, None])
    resistant = rng.binomial(ill, reach * ndtr(cut + signal))
    tested = resistant + rng.binomial(size - ill, reach * ndtr(cut))
    table = pd.DataFrame(
        {
            "region": np.repeat(country.regions, len(YEARS)),
            "district": np.repeat(country.names, len(YEARS)),
            "period": YEARS * count,
            "cases": size.ravel(),
            "tested": tested.ravel(),
            "resistant": resistant.ravel(),
        }
    )
    return table[table["cases"] > 0], pd.Series(risk, country.names)


def counts_of(table):
    keys = [key for key in ("region", "district", "period") if key in table]
    table = table.astype(dict.fromkeys(keys, "category"))
    cells = total(table, *(key for key in keys if key != "district"))
    return Counts("rr", cells, districts=total(table, *(key for key in keys if key != "period")))


def areas_of(table, map_file=None, **map_settings):
    settings = AreasConfig(map={"file": map_file, **map_settings} if map_file else None)
    return estimate(counts_of(table), settings).tables["areas"]


def records_of(table):
    """The same tallies as a table of counts that tbprev reads."""
    results = {
        "R": table["resistant"],
        "S": table["tested"] - table["resistant"],
        "": table["cases"] - table["tested"],
    }
    keys = table.drop(columns=["cases", "tested", "resistant"]).rename(columns={"period": "date"})
    return pd.concat([keys.assign(rifampicin=name, cases=n) for name, n in results.items()])


def score(seed, map_file, **world):
    """Root mean squared errors over those of the districts' own results; and coverage.

    `rescaled` favours the own results: they are first scaled to the true overall level.
    """
    table, truth = draw_world(seed, **world)
    areas = areas_of(table, map_file).set_index("area").assign(truth=truth)
    covered = areas["truth"].between(areas["lower"], areas["upper"]).mean()
    areas = areas[areas["tested"] > 0]
    own = areas["resistant"] / areas["tested"]
    fits = areas["risk"], own, own * areas["truth"].mean() / own.mean()
    model, crude, rescaled = (np.sqrt(((fit - areas["truth"]) ** 2).mean()) for fit in fits)
    return {"error": model / crude, "rescaled": model / rescaled, "covered": covered}


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:] or (1000, 1040)))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "map.geojson")).write_text(geography().geojson())
        for name, world in WORLDS.items():
            for file in (path, None):
                scores = pd.DataFrame([score(seed, file, **world) for seed in seeds])
                print(
                    f"{name}, {'with' if file else 'no'} map: error {scores['error'].median():.2f}"
                    f" (worst {scores['error'].max():.2f}; {scores['rescaled'].median():.2f} of"
                    f" rescaled), covered {scores['covered'].mean():.1%}"
                    f" (worst {scores['covered'].min():.0%})",
                    flush=True,
                )
