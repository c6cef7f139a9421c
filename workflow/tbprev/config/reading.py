"""Settings for reading files: columns, codes and dates."""

from tbprev.config.base import Settings


class FactorChoice(Settings):
    factors: list[str] | None = None
    """The factors of the testing model and the strata: standard ones, or any other column. By
    default, those of sex, age group, history, HIV, alcohol, drug use and foreign birth that the
    data have."""


class ReadingConfig(FactorChoice):
    pass
