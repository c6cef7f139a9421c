"""The planning tables that follow from a run's counts and estimates."""

import pandas as pd

from tbprev.config.planning import DecisionsConfig
from tbprev.counts import Counts
from tbprev.findings import Findings
from tbprev.planning import allocation, sector_weighted
from tbprev.storage import Tables


def decide(counts: Counts, estimates: Tables, settings: DecisionsConfig) -> Tables:
    """For one outcome. `estimates` are the headline's tables."""
    found: Tables = {}
    if settings.public_share:
        found |= sector_weighted.tables(counts, settings.public_share, settings)
    if settings.extra_tests:
        risks = estimates.get("untested_risk", pd.DataFrame(columns=["outcome"]))
        risks = risks[risks["outcome"] == counts.outcome]
        found |= allocation.tables(risks, settings.extra_tests, settings.confidence)
    return Findings(tables=found).as_tables(counts)
