"""The tables of the calculators that a run's config has. They need no records."""

from tbprev.config.planning import CalculatorsConfig
from tbprev.planning import impact, sectors, survey
from tbprev.storage import Tables


def calculate(settings: CalculatorsConfig) -> Tables:
    found: Tables = {}
    if settings.sectors:
        found |= sectors.tables(settings.sectors)
    if settings.sector_survey:
        found |= survey.tables(settings.sector_survey, settings.confidence)
    if settings.impact:
        found |= impact.tables(settings.impact, settings.confidence)
    return found
