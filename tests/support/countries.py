"""Counts with a known truth, for the joint model's tests."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, ndtr
from support.registers import counts_of, quarters

from tbprev.calibration import counting
from tbprev.simulation.patients import draw_patients
from tbprev.simulation.scenario import load_scenario
from tbprev.simulation.truth import true_prevalences


@cache
def country(name, seed=0, **changes):
    """The simulator's counts, and the truth by group and period."""
    scenario = load_scenario(name).model_copy(update=changes)
    patients = draw_patients(scenario, np.random.default_rng(seed))
    return counting.counts_of(patients), true_prevalences(patients, patients.called_resistant)


def expected_counts(shares, signal=1.0, ceiling=1.0, blanket=False, labels=None, cases=100_000):
    """Counts free of chance, from testing shares by region and period, and their true share."""
    mix, suspicion = np.array([0.8, 0.2]), np.array([0, 0.7])
    rows, resistant = [], 0
    for region, by_period in enumerate(shares):
        risk = expit(np.array([-3.4, -2.2]) + 0.3 * np.sin(region))
        for label, share in zip(labels or quarters(len(by_period)), by_period, strict=True):
            ranked = (min(by_period) if blanket else share) / ceiling
            by_rank = _chances(mix, risk, suspicion, signal, ranked)
            at_random = (share / ceiling - ranked) / (1 - ranked)
            found, cleared = ceiling * (by_rank + at_random * (1 - by_rank)) * [risk, 1 - risk]
            tallies = (cases * mix * np.array([[1, 1], found + cleared, found])).round().T
            resistant += cases * mix @ risk
            rows += [
                (f"R{region:03}", label, history, *tally)
                for history, tally in zip(("new", "previous"), tallies, strict=True)
            ]
    columns = ["region", "period", "history", "cases", "tested", "resistant"]
    table = pd.DataFrame(rows, columns=columns)
    truth = resistant / table["cases"].sum()
    return counts_of(table if len(shares) > 1 else table.drop(columns="region"), ["history"]), truth


def staggered(regions=4, periods=12, low=0.1, high=0.45):
    starts = np.linspace(0.25, 0.75, regions)[:, None] * periods
    return np.where(np.arange(periods) >= starts, high, low)


def _chances(mix, risk, suspicion, signal, share):
    """Of a test, for resistant and for susceptible cases of each history."""

    def above(threshold):
        return ndtr(suspicion + np.array([[signal], [0]]) - threshold)

    return above(brentq(lambda c: np.sum(above(c) * [risk, 1 - risk] * mix) - share, -9, 9))
