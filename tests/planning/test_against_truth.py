"""Plans carried out in synthetic countries.

With PLANNING_DRAWS=100 and `-s`, these print the figures that docs/planning.md gives.
"""

import os

import numpy as np
import pandas as pd
import pytest
from support.plans import carry_out, country

from tbprev import headline
from tbprev.config.headline import HeadlineConfig
from tbprev.config.planning import PublicShare, RandomSample
from tbprev.planning import random_sample, sector_weighted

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
    if scenario == "flat":
        assert table["found"].isna().all()
    else:
        assert means["found"].tolist() == pytest.approx(means["real"].tolist(), rel=0.2)


@pytest.mark.parametrize("wanted", [None, 0.015])
@pytest.mark.parametrize(("scenario", "records"), [("flat", 60_000), ("small_random", 20_000)])
def test_the_advised_sample_gives_the_promised_width(scenario, records, wanted):
    """Random testing is the hard case: the untested are as resistant as the range allows."""
    narrow, covered = [], []
    for seed in range(max(DRAWS // 4, 4)):
        patients, counts = country(scenario, records, seed)
        headlines = headline.estimate(counts).tables["headlines"].assign(outcome="rr")
        assert headlines["verdict"][0] == "range"
        given = RandomSample(wanted_width=wanted) if wanted else None
        advice = random_sample.tables(headlines, given, 0.95)["random_sample"].iloc[0]
        assert advice["reachable"]
        assert advice["promised_width"] <= (wanted or advice["present_width"] / 2)
        rng, untested = np.random.default_rng(seed), patients.resistant[~patients.tested]
        for _ in range(50):
            sample = rng.choice(untested, advice["sample"], replace=False)
            result = {"tested": len(sample), "resistant": int(sample.sum()), "in_records": False}
            found = random_sample.tables(headlines, RandomSample(result=result), 0.95)
            lower, upper = found["random_sample_result"][["lower", "upper"]].iloc[0]
            narrow.append((upper - lower) / advice["promised_width"])
            covered.append(lower <= patients.resistant.mean() <= upper)
    delivered = np.mean(np.array(narrow) <= 1)
    print(f"\n{scenario}, {wanted}: delivered {delivered:.1%}, covered {np.mean(covered):.1%}")
    assert delivered >= 0.95
    assert np.mean(covered) >= 0.93
    assert np.mean(narrow) > 0.45  # or the sample is needlessly large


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
