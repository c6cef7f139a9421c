"""Plans carried out in synthetic countries.

With PLANNING_DRAWS=40 and `-s`, these print the figures that docs/planning.md gives.
"""

import os

import numpy as np
import pandas as pd
import pytest
from support.plans import carry_out, country

from tbprev.calibration.counting import counts_of
from tbprev.calibration.outside import sample_of
from tbprev.config.evidence import RandomSample
from tbprev.config.headline import HeadlineConfig
from tbprev.config.planning import PublicShare
from tbprev.counts import Group
from tbprev.headline.assessment import Assessment
from tbprev.headline.untested import UntestedGroups
from tbprev.planning import random_sample, sector_weighted
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.programmes import draw_programme

DRAWS = int(os.environ.get("PLANNING_DRAWS", 12))


@pytest.mark.parametrize(
    ("scenario", "records", "tests"),
    [("staggered", 150_000, 2000), ("blanket", 150_000, 2000), ("flat", 60_000, 1000)],
)
def test_targeting_beats_an_even_spread_and_finds_what_was_forecast(scenario, records, tests):
    """Only the regions differ: no recorded factor tells who is resistant."""
    rows = []
    for seed in range(DRAWS):
        world = country(scenario, records, seed, region_spread=0.6, recorded_risk=0)
        forecast, found = carry_out(*world, tests, seed)
        rows.append(forecast.assign(real=pd.Series(found)))
    table = pd.concat(rows)
    table["within"] = table["real"].between(table["found_lower"], table["found_upper"])
    means = table.groupby("plan")[["real", "found", "found_lower", "found_upper", "within"]].mean()
    wins = (table["real"]["targeted"].to_numpy() > table["real"]["even"].to_numpy()).sum()
    print(f"\n{scenario}: targeting won {wins} of {DRAWS}\n{means.round(2)}")
    assert wins >= 0.8 * DRAWS
    assert means["real"]["targeted"] > 1.3 * means["real"]["even"]
    assert (means["within"] >= 0.9).all()
    if scenario != "flat":  # where the forecast is as rough as the headline
        assert means["found"].tolist() == pytest.approx(means["real"].tolist(), rel=0.2)


def test_the_advised_sample_gives_the_promised_width():
    """Over programmes drawn at random, each sample is really drawn, and the model is told of it."""
    rows = []
    for seed in range(DRAWS):
        rng = np.random.default_rng([seed, 5])
        scenario = draw_programme(rng)
        patients = draw_patients(
            scenario.model_copy(update={"records": min(scenario.records, 200_000)}), rng
        )
        assessment = Assessment(counts := counts_of(patients), HeadlineConfig())
        found = random_sample.tables(assessment, UntestedGroups(assessment), RandomSample())
        advice, year = found["random_sample"].iloc[0], int(counts.latest_year)
        truth = patients.resistant[scenario.first_year + patients.quarter // 4 == year].mean()
        for _ in range(4):
            told = assessment.given(random_sample=sample_of(patients, year, rng, advice["sample"]))
            (after,) = told.answers([counts.select(Group(), str(year))])
            rows.append(
                {
                    "delivered": after.upper - after.lower <= advice["promised_width"],
                    "as_typical": np.log(after.upper / after.lower)
                    / np.log(advice["typical_ratio"]),
                    "covered": after.lower <= truth <= after.upper,
                }
            )
    found = pd.DataFrame(rows).agg({"delivered": "mean", "as_typical": "median", "covered": "mean"})
    print(f"\n{found.round(2)}")
    assert found["delivered"] >= 0.85
    assert found["as_typical"] == pytest.approx(1, abs=0.1)
    assert found["covered"] >= 0.85


@pytest.mark.parametrize("seed", range(2))
def test_sector_weighting_sees_through_selective_testing(seed):
    patients, counts = country("demo", 300_000, seed, private_share=0.3)
    truth = sum(
        weight * patients.resistant[patients.private == private].mean()
        for private, weight in ((False, 0.3), (True, 0.7))
    )
    table = sector_weighted.tables(counts, PublicShare(all=0.3), HeadlineConfig())
    overall = table["sector_weighted"].iloc[0]
    assert overall["lower"] < truth < overall["upper"] < overall["resistant"] / overall["tested"]
