"""The versions that results depend on."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, requires, version

_REQUIRED = [one for one in requires("tbprev") or () if not re.search(r"extra == .(?!dbc)", one)]
LIBRARIES = sorted({re.split(r"[^\w.-]", one)[0].lower() for one in _REQUIRED})
_NAMES = {"PIL": "pillow", "yaml": "pyyaml"}
# What a library computes with, though no import of ours shows it.
_BENEATH = {
    "jinja2": ("markupsafe",),
    "matplotlib": ("numpy", "pillow"),
    "pandas": ("numpy", "pyarrow"),
    "pandera": ("numpy", "pandas", "pyarrow"),
    "scipy": ("numpy",),
    "statsmodels": ("numpy", "scipy"),
}


def libraries_for(modules: Iterable[str]) -> set[str]:
    """The libraries that provide these top-level modules."""
    direct = {_NAMES.get(name, name.replace("_", "-")) for name in modules} & set(LIBRARIES)
    return direct.union(*(_BENEATH.get(name, ()) for name in direct))


@cache
def version_of(library: str) -> str | None:
    try:
        return version(library)
    except PackageNotFoundError:  # an extra
        return None


def versions() -> dict[str, str]:
    return {name: found for name in ("tbprev", *LIBRARIES) if (found := version_of(name))}
