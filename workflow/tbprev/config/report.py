"""Settings for the report and for disclosure control."""

from tbprev.config.base import Settings


class ReportConfig(Settings):
    pass
