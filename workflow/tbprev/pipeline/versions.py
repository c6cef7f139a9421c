"""The versions that results depend on."""

from functools import cache
from importlib.metadata import version

LIBRARIES = (
    *("duckdb", "matplotlib", "numpy", "pandas", "pandera"),
    *("pyarrow", "python-calamine", "scipy", "snakemake"),
)


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


def versions() -> dict[str, str]:
    return {"tbprev": version("tbprev")} | library_versions()
