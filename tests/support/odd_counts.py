"""Counts of every odd shape, and what must hold of any estimator's findings on them."""

import numpy as np
from scipy.special import expit
from support.registers import counts_of, quarters

from tbprev.config.estimation import DescriptionConfig, PredictorsConfig, SelectionConfig
from tbprev.counts import MISSING
from tbprev.descriptive import cascade, predictors
from tbprev.estimators import bounds, crude, strata, weighted
from tbprev.estimators.selection import estimator as selection
from tbprev.schemas.outputs import check_outputs
from tbprev.storage import stack_tables

ESTIMATORS = (cascade, crude, strata, predictors, weighted, bounds, selection)
METHODS = {"detected", "crude", "strata", "weighted", "bounds", "selection_ml", "selection_gmm"}
LEVELS = {
    "region": ["North", "NA", "a=b", "all", MISSING],
    "facility": [*map(str, range(12)), MISSING],
    "history": ["new", "previous", "unknown"],
    "sex": ["female", "male", MISSING],
    "hiv": [MISSING, "no", "yes"],
    "confirmed": ["no", "yes"],
}


class AllSettings(SelectionConfig, PredictorsConfig, DescriptionConfig):
    pass


def all_tables(counts, settings=None):
    return stack_tables([e.estimate(counts, settings).as_tables(counts) for e in ESTIMATORS])


def odd_counts(rng):
    """Keys come and go, and sizes, testing and resistance each run to their extremes."""
    rows = rng.choice([1, 2, 5, 30, 300])
    labels = quarters(24) if rng.random() < 0.7 else [str(year) for year in range(2010, 2022)]
    levels = LEVELS | {"period": sorted(rng.choice(labels, rng.integers(1, 13), replace=False))}
    table, scores = {}, np.zeros((2, rows))
    for key, names in levels.items():
        if rng.random() < (0.9 if key == "period" else 0.6):
            codes = rng.integers(
                0, len(names) if key == "period" else rng.integers(len(names)) + 1, rows
            )
            table[key] = np.array(names)[codes]
            scores += rng.normal(0, rng.choice([0, 0.3, 1, 8], (2, 1)), (2, len(names)))[:, codes]
    table["cases"] = 1 + rng.poisson(rng.choice([0, 2, 50, 3e3, 1e6]) * rng.lognormal(0, 1, rows))
    testing, risk = rng.choice([-99, -6, -3, -2, -1, -1, 0, 0, 3, 99], 2)
    table["tested"] = rng.binomial(table["cases"], expit(testing + scores[0]))
    table["resistant"] = rng.binomial(table["tested"], expit(risk + scores[1]))
    factors = [key for key in ("sex", "history", "hiv") if key in table and rng.random() < 0.8]
    table = {k: v for k, v in table.items() if k in factors or k not in ("sex", "hiv")}
    provisional = tuple(levels["period"][-1:]) if rng.random() < 0.3 else ()

    starts = [str(label) for label in rng.choice(labels, 3)]
    policies = {
        "national": {"start": starts[0]},
        "regional": {"regions": {"North": starts[1], "NA": starts[2]}},
        "local": {"facilities": {"0": starts[1], "3": starts[2]}},
    }
    policies = {name: policy for name, policy in policies.items() if rng.random() < 0.3}
    specification = {
        "trend": str(rng.choice(["constant", "linear", "quadratic"])),
        "link": str(rng.choice(["logit", "probit"])),
        "instruments": "policies" if policies and rng.random() < 0.5 else "periods",
    }
    settings = AllSettings(policies=policies, selection=specification)
    return counts_of(table, factors, provisional=provisional), settings


def check_sane(counts, settings=None):
    tables = all_tables(counts, settings)
    check_outputs(tables)
    for name, table in tables.items():
        assert not np.isinf(table.select_dtypes(float).to_numpy()).any(), name
    rows = tables["estimates"]
    assert set(rows["method"]) == METHODS
    assert len(rows) == len(METHODS) * len(counts.scopes)
    assert not rows.duplicated(["group", "period", "method"]).any()
    assert (rows.loc[rows["status"] != "ok", "note"] != "").all()
    numbers = rows[["lower", "estimate", "upper"]]
    assert numbers[rows["status"] == "skipped"].isna().all(axis=None)
    assert not ((numbers < 0) | (numbers > 1)).any(axis=None)
    assert not (rows["lower"] > rows["estimate"] + 1e-9).any()
    assert not (rows["estimate"] > rows["upper"] + 1e-9).any()
    sound = rows[rows["status"] == "ok"]
    assert (sound["lower"] < sound["upper"]).all()
    # Whatever the untested are, the truth lies within these limits.
    sound = sound[sound["method"] != "strata"]  # which leaves some cases out
    assert (sound["upper"] >= sound["resistant"] / sound["cases"]).all()
    assert (sound["lower"] <= 1 - (sound["tested"] - sound["resistant"]) / sound["cases"]).all()
    return tables
