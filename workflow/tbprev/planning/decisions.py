"""The planning tables that follow from a run's counts, by the same draws as the headline."""

from tbprev.config.planning import DecisionsConfig
from tbprev.counts import Counts
from tbprev.findings import Findings
from tbprev.headline.assessment import assess
from tbprev.headline.untested import UntestedGroups
from tbprev.planning import allocation, random_sample, sector_weighted
from tbprev.storage import Tables


def decide(counts: Counts, settings: DecisionsConfig) -> Tables:
    assessment = assess(counts, settings)
    untested = UntestedGroups(assessment) if assessment.has_model else None
    found = random_sample.tables(assessment, untested, settings.random_sample)
    if settings.public_share:
        found |= sector_weighted.tables(counts, settings.public_share, settings)
    if settings.extra_tests:
        found |= allocation.tables(untested, settings.extra_tests, settings.confidence)
    return Findings(tables=found).as_tables(counts)
