"""Settings for reading files: columns, codes and dates."""

from tbprev.config.base import Settings


class ReadingConfig(Settings):
    pass
