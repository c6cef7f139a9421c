"""Every output table by name."""

from collections.abc import Collection

from tbprev.config.base import suggestion
from tbprev.schemas import headline, methods, monitoring, places, planning, quality
from tbprev.schemas.fields import check
from tbprev.storage import Tables

TOPICS = [part.TOPIC for part in (headline, methods, quality, places, planning, monitoring)]
MODELS = {name: model for topic in TOPICS for name, model in topic.models.items()}


def require_known(name: str, also: Collection[str] = ()) -> None:
    """A run may lack a table, but a name that no run can have is a fault in the code."""
    if name not in MODELS and name not in also:
        raise LookupError(f"No table is called `{name}`. {suggestion(name, [*MODELS, *also])}")


def check_outputs(tables: Tables) -> None:
    for name, table in tables.items():
        require_known(name)
        check(MODELS[name], table)
