"""Synthetic patients whose clinicians test the highest signals. It uses none of the model's
formulas. Run as a script, it prints the recovery table of docs/methods.md.
"""

import sys

import numpy as np
import pandas as pd

from tbprev.config.estimation import SelectionConfig
from tbprev.counts import TALLIES, Counts
from tbprev.estimators.selection.specifications import SELECTION_METHODS, Fitter
from tbprev.estimators.selection.summary import overall_interval, signal_interval

# The South African study's size and fitted values. Its quarterly shares are made up, within
# its range of 8% to 23%.
CASES, FACILITIES, PREVALENCE, SIGNAL = 2_190_000, 4_764, 0.0305, 1.0749
SHARES = np.interp(range(27), [0, 9, 11, 17, 19, 26], [0.08, 0.09, 0.13, 0.14, 0.2, 0.23])


def draw_quarters(
    rng,
    cases=CASES,
    shares=SHARES,
    prevalence=PREVALENCE,
    signal=SIGNAL,
    facilities=1,
    outbreaks=0.0,
    blanket=False,
):
    """Tallies by facility and quarter.

    `outbreaks` is the variance of a multiplier of each facility's prevalence in each quarter.
    Under `blanket`, tests beyond the first quarter's share fall at random.
    """
    size, parts = cases // len(shares), []
    weights = rng.lognormal(0, 1, facilities)
    facility = np.repeat(np.arange(facilities), rng.multinomial(size, weights / weights.sum()))
    for share, risk in zip(*np.broadcast_arrays(shares, prevalence), strict=True):
        if outbreaks:
            risk = risk * rng.gamma(1 / outbreaks, outbreaks, facilities)[facility]
        resistant = rng.random(size, np.float32) < risk
        seen = rng.standard_normal(size, np.float32) + np.float32(signal) * resistant
        last = size - round(size * (shares[0] if blanket else share))
        tested = seen >= np.partition(seen, last)[last]
        if blanket:
            tested |= rng.random(size) < (share - shares[0]) / (1 - shares[0])
        chosen = (facility, facility[tested], facility[tested & resistant])
        parts.append([np.bincount(rows, minlength=facilities) for rows in chosen])
    quarter, place = np.indices((len(shares), facilities)).reshape(2, -1)
    labels = [f"{2004 + i // 4}Q{i % 4 + 1}" for i in range(len(shares))]
    table = pd.DataFrame(np.hstack(parts).T, columns=TALLIES).assign(
        facility=pd.Categorical.from_codes(place, [f"F{i:04}" for i in range(facilities)]),
        period=pd.Categorical.from_codes(quarter, labels),
    )
    return table[table["cases"] > 0]


def draw_counts(rng, **scenario):
    table = draw_quarters(rng, **scenario)
    cells = table.groupby("period", observed=True)[TALLIES].sum().reset_index()
    return Counts("rr", cells, facility_periods=table if scenario.get("facilities") else None)


def recovery(draws, seed, errors=("plain", "clustered"), **scenario):
    """For each method and kind of error: mean estimates, and how often the intervals cover."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(draws):
        counts = draw_counts(rng, **scenario)
        fitter = Fitter(counts, counts.scopes[0], SelectionConfig())
        for method in SELECTION_METHODS:
            for kind in errors:
                specified = fitter.fit(method, errors=kind)
                share, *ends = overall_interval(specified.fit, 0.95)
                signal, *signal_ends = signal_interval(specified.fit, 0.95)
                rows.append(
                    {
                        "method": method,
                        "errors": kind,
                        "prevalence": share,
                        "prevalence_covered": ends[0] <= PREVALENCE <= ends[1],
                        "signal": signal,
                        "signal_covered": signal_ends[0] <= SIGNAL <= signal_ends[1],
                        "ok": specified.status == "ok",
                    }
                )
    return pd.DataFrame(rows).groupby(["method", "errors"], sort=False).mean()


if __name__ == "__main__":
    for variance in (0.0, 1.0):
        found = recovery(int(sys.argv[1]), seed=1, facilities=FACILITIES, outbreaks=variance)
        print(f"Outbreak variance {variance}\n{found.round(4).to_string()}\n", flush=True)
