"""Small synthetic registers with a known truth, as counts, for the estimators' tests."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from tbprev.counts import ALL, TALLIES, Counts, total


def counts_of(table, factors=(), **fields):
    """Counts from any table with tallies, one row a case or many."""
    table = pd.DataFrame(table)
    table = table.assign(cases=table.get("cases", 1)).astype(dict.fromkeys(TALLIES, np.int64))
    table = table[table["cases"] > 0]
    keys = [name for name in table.columns if name not in (*TALLIES, "risk")]
    table = table.astype(dict.fromkeys(keys, "category"))

    def by(*wanted):
        return total(table, *(key for key in keys if key in wanted))

    if "facility" in keys:
        fields["facility_strata"] = by("region", "facility", "history", *factors)
        if "period" in keys:
            fields["facility_periods"] = by("region", "facility", "period")
    return Counts("rr", by(*set(keys) - {"facility"}), tuple(factors), **fields)


def row_of(findings, method, group=ALL, period=ALL):
    rows = {(row.method, row.scope.group, row.scope.period): row for row in findings.estimates}
    return rows[method, group, period]


def quarters(number, first_year=2015):
    return [f"{first_year + i // 4}Q{i % 4 + 1}" for i in range(number)]


def register(
    rng,
    cases=20_000,
    regions=4,
    facilities=5,
    periods=8,
    risk=-3.6,
    facility_sd=0.0,
    trend=0.0,
    testing=lambda region, time: -1.0,
):
    """Cells in which testing depends only on what is recorded, each with its true `risk`.

    `testing` gives the log odds of a test from the region's number and time from 0 to 1.
    Facilities differ in both testing and risk by `facility_sd`.
    """
    shape = (regions, max(facilities, 1), periods, 2, 2)
    region, facility, period, previous, hiv = np.indices(shape).reshape(5, -1)
    facility = region * shape[1] + facility
    time = period / max(periods - 1, 1)
    size = rng.lognormal(0, 0.6, facility.max() + 1)[facility]
    size = size * np.where(previous, 0.15, 0.85) * np.where(hiv, 0.25, 0.75)
    number = rng.multinomial(cases, size / size.sum())
    own_risk, own_testing = rng.normal(0, facility_sd, (2, facility.max() + 1))[:, facility]
    true_risk = expit(
        risk
        + rng.normal(0, 0.4, regions)[region]
        + own_risk
        + trend * (time - 0.5)
        + 1.4 * previous
        + 0.4 * hiv
    )
    chance = expit(testing(region, time) + own_testing + 1.5 * previous + 0.7 * hiv)
    tested = rng.binomial(number, chance)
    table = pd.DataFrame(
        {
            "region": np.array([f"R{i:03}" for i in range(regions)])[region],
            "facility": facility.astype(str),
            "period": np.array(quarters(periods))[period],
            "history": np.where(previous, "previous", "new"),
            "hiv": np.where(hiv, "yes", "no"),
            "cases": number,
            "tested": tested,
            "resistant": rng.binomial(tested, true_risk),
            "risk": true_risk,
        }
    )
    return table if facilities else table.drop(columns="facility")


def truths(table, scopes):
    """The mean risk of each scope's cases."""
    risk, cases = table["risk"].to_numpy(), table["cases"].to_numpy()
    columns = {key: table[key].to_numpy(str) for key in ("history", "region", "period")}
    found = []
    for scope in scopes:
        key, _, name = scope.group.partition("=")
        inside = columns[key] == name if name else np.ones(len(table), bool)
        if scope.period != "all":
            inside &= np.char.startswith(columns["period"], scope.period)
        found.append(np.average(risk[inside], weights=cases[inside]))
    return found


def in_another_order(counts, rng):
    """The same counts, with rows shuffled and categories reversed."""

    def shuffled(table):
        table = table.sample(frac=1, random_state=rng, ignore_index=True)
        keys = table.select_dtypes("category").items()
        return table.assign(
            **{k: v.cat.reorder_categories(v.cat.categories[::-1]) for k, v in keys}
        )

    names = ("cells", "facility_periods", "facility_strata")
    return replace(counts, **{name: shuffled(getattr(counts, name)) for name in names})
