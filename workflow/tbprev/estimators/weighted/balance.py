"""How closely the tested resemble all cases, before and after weighting."""

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import ALL
from tbprev.estimators.weighted.weights import Weights
from tbprev.grid import Grid
from tbprev.stats.grouping import Key
from tbprev.stats.intervals import ratio


def balance_table(grid: Grid, weights: Weights) -> pd.DataFrame:
    """A row for each level of each factor, region and year, with standardised differences."""
    tallies = (grid.cases, grid.tested, grid.tested * (1 + weights.stands_for))
    by_stratum = [grid.by_stratum(values) for values in tallies]
    by_block = [grid.by_block(values) for values in tallies]
    history, region, period = grid.blocks.values()
    keys = {name: (key, by_stratum) for name, key in grid.strata.items()}
    for name, key in {"history": history, "region": region, "year": _years(period)}.items():
        if key.levels != [ALL]:
            keys.setdefault(name, (key, by_block))

    rows = [
        (name, *row)
        for name, (key, sums) in keys.items()
        for row in zip(key.levels, *(np.bincount(key.codes, s) for s in sums), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["factor", "level", "cases", "tested", "weighted"])
    of_cases, of_tested, weighted = (
        table[name].to_numpy(float) / values.sum()
        for name, values in zip(("cases", "tested", "weighted"), tallies, strict=True)
    )
    sd = np.sqrt(of_cases * (1 - of_cases))
    return (
        table.drop(columns="weighted")
        .astype({"factor": str, "level": str, "cases": int, "tested": int})
        .assign(
            share_of_cases=of_cases,
            share_of_tested=of_tested,
            share_weighted=weighted,
            difference_before=ratio(of_tested - of_cases, sd, 0),
            difference_after=ratio(weighted - of_cases, sd, 0),
        )
    )


def _years(period: Key) -> Key:
    years, codes = np.unique([periods.year_of(p) for p in period.levels], return_inverse=True)
    return Key(years.tolist(), codes[period.codes])
