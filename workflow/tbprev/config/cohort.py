"""Settings that turn records into cases and counts."""

from tbprev.config.base import Settings


class CohortConfig(Settings):
    pass
