"""The tables of districts and maps."""

from tbprev.schemas.fields import Count, Model, Topic, count, key, nullable, share
from tbprev.schemas.shared import OfOutcome, Tallies

TOPIC = Topic("Districts and maps", page="maps.md")


class _Area(Model):
    area: str = key()
    level: str = key(one_of=("district", "region"))
    region: str = nullable("one name in two regions is two rows")


@TOPIC.table("areas")
class AreasTable(Tallies, _Area, OfOutcome):
    """Each district over all periods, or each region if there are none."""

    risk: float = share("the posterior median, blank if under 30 cases in all were tested")
    lower: float = share()
    upper: float = share()
    missed: float = nullable("the estimated number of resistant cases with no result")
    sd_within_region: float = nullable("of the log risk relative to the region's")
    neighbours: Count = count("outlines that touch it", nullable=True)


@TOPIC.table("map_matches")
class MapMatchesTable(_Area):
    """Every area of the records or of the map."""

    found_in: str = key(one_of=("both", "records", "map"))
    outline: Count = count("its row in `map_outlines`", nullable=True)
    hint: str = nullable("why it may have no match")
    near: str = nullable("the map's nearest name")


@TOPIC.table("map_outlines")
class MapOutlinesTable(Model):
    """The simplified outlines, for drawing."""

    outline: Count = count()
    wkt: str = nullable("well-known text")
