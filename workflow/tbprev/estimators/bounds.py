"""How low and how high the share resistant can be, on weak assumptions or none."""

import pandas as pd

from tbprev.config.estimation import IntervalConfig
from tbprev.counts import Counts
from tbprev.estimators import weighted
from tbprev.findings import Estimate, Findings
from tbprev.grid import scope_table
from tbprev.stats.intervals import binomial_interval


def estimate(counts: Counts, settings: IntervalConfig | None = None) -> Findings:
    """Method `bounds`, and the table `no_assumption_bounds`."""
    confidence = (settings or IntervalConfig()).confidence
    return Findings(
        [bounds_row(row, confidence) for row in weighted.weighted_rows(counts, confidence)],
        {"no_assumption_bounds": _without_assumptions(counts)},
    )


def bounds_row(weighted_row: Estimate, confidence: float) -> Estimate:
    """If the untested are no more resistant than tested cases like them: from the share
    detected up to the weighted estimate, each end widened for sampling error.
    """
    scope, upper = weighted_row.scope, weighted_row.upper
    lower = None
    if upper is not None:
        lower = float(binomial_interval(scope.resistant, scope.cases, confidence)[0])
    return Estimate("bounds", scope, None, lower, upper, weighted_row.status, weighted_row.note)


def _without_assumptions(counts: Counts) -> pd.DataFrame:
    table = scope_table(counts.scopes)
    return table.assign(
        lower=table["resistant"] / table["cases"],
        upper=(table["resistant"] + table["cases"] - table["tested"]) / table["cases"],
    )
