"""Settings for the report and for disclosure control."""

from pydantic import Field

from tbprev.config.base import Settings


class ReportConfig(Settings):
    title: str | None = None
    """The report's heading, such as the programme's name."""
    hide_counts_below: int = Field(default=5, ge=0)
    """Counts from 1 up to one less than this are hidden in the report, its figures and the
    workbook, with whatever would give them back. 0 hides nothing, for internal use."""
    earlier_reports_shared: bool = True
    """Whether readers may hold this folder's earlier reports. If so, a number of resistant cases
    that differs from theirs by only a few is hidden. Set it to false while they were all drafts."""
