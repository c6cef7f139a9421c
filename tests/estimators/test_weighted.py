import numpy as np
import pytest
from support.registers import counts_of, register, row_of, truths

from tbprev.estimators import bounds, crude, weighted

FACTORS = ["history", "hiv"]
SCENARIOS = {
    "unequal facilities": {"facility_sd": 0.7, "facilities": 12},
    "roll-out under a trend": {
        "cases": 60_000,
        "trend": 0.8,
        "testing": lambda region, time: np.where(time > region / 4 + 0.1, 0, -5),
    },
}


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_it_recovers_the_truth_that_the_crude_figure_misses(scenario):
    rng, ratios, covered = np.random.default_rng(2), [], []
    for _ in range(30):
        table = register(rng, **SCENARIOS[scenario])
        counts = counts_of(table, FACTORS)
        rows, truth = weighted.weighted_rows(counts, 0.95), truths(table, counts.scopes)
        pairs = zip(rows, truth, strict=True)
        covered += [row.lower <= true <= row.upper for row, true in pairs if row.status == "ok"]
        plain = row_of(crude.estimate(counts), "crude").estimate
        ratios.append([rows[0].estimate / truth[0], plain / truth[0]])
    of_weighted, of_crude = np.mean(ratios, axis=0)
    assert of_weighted == pytest.approx(1, abs=0.05)
    assert of_crude > 1.2
    assert np.mean(covered) >= 0.94


def test_weights_balance_the_factors_at_a_cost_in_sample_size():
    counts = counts_of(register(np.random.default_rng(3), cases=100_000), FACTORS)
    tables = weighted.estimate(counts).tables
    assert tables["balance"]["difference_before"].abs().max() > 0.3
    assert tables["balance"]["difference_after"].abs().max() < 0.02
    overall = tables["weighting"].iloc[0]
    assert 0.6 * overall["tested"] < overall["effective_sample_size"] < 0.95 * overall["tested"]


def test_two_histories_by_hand():
    table = {
        "history": ["new", "previous"],
        "cases": [9_000, 1_000],
        "tested": [900, 500],
        "resistant": [18, 100],
    }
    counts = counts_of(table, ["history"])
    found = weighted.estimate(counts)
    assert row_of(found, "weighted").estimate == pytest.approx(0.9 * 0.02 + 0.1 * 0.2)
    kish = 10_000**2 / (900 * 10**2 + 500 * 2**2)
    assert found.tables["weighting"]["effective_sample_size"][0] == pytest.approx(kish)

    limits = bounds.estimate(counts)
    widest = limits.tables["no_assumption_bounds"].iloc[0]
    assert (widest["lower"], widest["upper"]) == pytest.approx((0.0118, 0.8718))
    row = row_of(limits, "bounds")
    assert row.estimate is None
    assert row.lower == row_of(crude.estimate(counts), "detected").lower
    assert row.upper == row_of(found, "weighted").upper


def test_unequal_facilities_widen_the_interval():
    table = register(np.random.default_rng(4), cases=100_000, facilities=15, facility_sd=0.8)
    clustered, plain = (
        weighted.weighted_rows(counts_of(given, FACTORS), 0.95)[0]
        for given in (table, table.drop(columns="facility"))
    )
    assert clustered.estimate == plain.estimate
    assert clustered.upper - clustered.lower > 1.5 * (plain.upper - plain.lower)


def test_cases_mostly_in_regions_with_no_testing_are_unreliable():
    table = register(np.random.default_rng(5), testing=lambda r, _: np.where(r == 0, 0, -99))
    found = weighted.estimate(counts_of(table, FACTORS))
    assert row_of(found, "weighted").status == "unreliable"
    assert row_of(found, "weighted", "region=R000").status == "ok"
    assert row_of(found, "weighted", "region=R001").status == "skipped"


def test_the_bounds_reuse_the_weighted_fit(monkeypatch):
    counts = counts_of(register(np.random.default_rng(6)), FACTORS)
    upper = row_of(weighted.estimate(counts), "weighted").upper
    monkeypatch.delattr(weighted.estimator, "fit_weights")
    assert row_of(bounds.estimate(counts), "bounds").upper == upper
