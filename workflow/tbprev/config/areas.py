"""Settings for districts and maps."""

from typing import Literal

from tbprev.config.base import ConfigPath, Settings
from tbprev.config.headline import HeadlineConfig


class MapSettings(Settings):
    file: ConfigPath
    """A GeoJSON file with an outline for each area."""
    property: str = "name"
    """The property of each feature that holds the area's name or code, as the records have it."""
    level: Literal["district", "region"] | None = None
    """What the outlines are. By default they are districts, if the records have any."""
    region_property: str | None = None
    """The property that holds a district's region. It tells apart districts of the same name."""
    match: Literal["exact", "loose"] = "exact"
    """`loose` also joins names that differ only by capitals, accents, leading zeros or a final
    check digit."""


class AreasConfig(HeadlineConfig):
    map: MapSettings | None = None
    """Outlines for the report's maps. Districts then borrow from their neighbours too."""
