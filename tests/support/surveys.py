"""The records of a synthetic cluster survey."""

import numpy as np
import pandas as pd


def survey_records(seed, strata=3, clusters=10):
    rng = np.random.default_rng(seed)
    parts = []
    for stratum in range(strata):
        for cluster in range(clusters):
            size = rng.integers(25, 60)
            previous = rng.random(size) < 0.2
            risk = 0.03 * (1 + stratum) * rng.gamma(3, 1 / 3) * (1 + 2 * previous)
            columns = {"Zone": stratum, "Clinic": cluster, "Weight": (3 - stratum % 3) * 40 / size}
            columns["date"] = np.where(rng.random(size) < 0.3, "2018-12-01", "2019-03-01")
            columns["history"] = np.where(previous, "previous", "new")
            columns["rifampicin"] = np.where(rng.random(size) < risk, "R", "S")
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
