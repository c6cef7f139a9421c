"""The share of all TB patients with drug resistance, when only some were tested."""

import importlib
from typing import TYPE_CHECKING, Any

from tbprev.errors import InputError

if TYPE_CHECKING:
    from tbprev.api import best_estimate, count_cases, estimate, method_tables, read_cases
    from tbprev.counts import Counts
    from tbprev.headline import Answer

__all__ = [
    "Answer",
    "Counts",
    "InputError",
    "best_estimate",
    "count_cases",
    "estimate",
    "method_tables",
    "read_cases",
]

_HOMES = {"Answer": "headline", "Counts": "counts"}


def __getattr__(name: str) -> Any:
    # Imported on first use, since every job and command imports this package.
    if name not in __all__:
        raise AttributeError(f"module 'tbprev' has no attribute {name!r}")
    return getattr(importlib.import_module(f"tbprev.{_HOMES.get(name, 'api')}"), name)
