"""A digest of the code behind a stage. No Snakemake directive notices a change in a library."""

import hashlib
import inspect
import re
from functools import cache
from pathlib import Path

from tbprev.bundled import RESOURCES
from tbprev.pipeline.jobs import BODIES
from tbprev.pipeline.stages import STAGES
from tbprev.pipeline.versions import LIBRARIES, libraries_for, version_of

PACKAGE = Path(__file__).parents[1]
# Every cluster job parses the Snakefile, and `ast` would take a second over these files.
_IMPORT = re.compile(r"^ *(?:from|import) (tbprev[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_ANY_IMPORT = re.compile(r"^ *(?:import|from(?= [\w.]+ import )) (\w+)", re.MULTILINE)


@cache
def code_digest(stage: str) -> str:
    return _digest(files_behind(stage), libraries_behind(stage), inspect.getsource(BODIES[stage]))


def digest_of_modules(modules: list[str], *data_files: Path) -> str:
    """Of the modules, all that they import, and the libraries that those use."""
    files = _with_imports(_files_of(modules))
    return _digest(files.union(data_files), _libraries_of(files))


def _digest(files: set[Path], libraries: set[str], source: str = "") -> str:
    versions = {name: version_of(name) for name in sorted(libraries)}
    digest = hashlib.sha256(f"{versions} {source}".encode())
    for path in sorted(files, key=str):
        digest.update(_read(path))
    return digest.hexdigest()


@cache
def _read(path: Path) -> bytes:
    return path.read_bytes()


def libraries_behind(stage: str) -> set[str]:
    return _libraries_of(files_behind(stage), inspect.getsource(BODIES[stage]))


def _libraries_of(files: set[Path], source: str = "") -> set[str]:
    if PACKAGE / "pipeline" / "versions.py" in files:  # It records them all in the results.
        return set(LIBRARIES)
    modules = set(_ANY_IMPORT.findall(source))
    return libraries_for(modules.union(*(_modules_in(one) for one in files if one.suffix == ".py")))


@cache
def _modules_in(path: Path) -> set[str]:
    return set(_ANY_IMPORT.findall(_read(path).decode()))


@cache
def files_behind(name: str) -> set[Path]:
    """All that the stage's job imports, however indirectly, and the data files that it reads."""
    stage = STAGES[name]
    modules = [stage.settings.__module__, *stage.estimators]
    files = _with_imports(_files_of(modules) | _imported_by(inspect.getsource(BODIES[name])))
    return files.union(
        *(RESOURCES.glob(pattern) for pattern in stage.resources),
        *(path.parent.glob("templates/*") for path in files if path.name == "__init__.py"),
    )


def modules_behind(name: str) -> list[str]:
    """Those that the job names, and those that these name. Deeper late imports are rarely used."""
    named = [module for module, _ in _IMPORT.findall(inspect.getsource(BODIES[name]))]
    named += STAGES[name].estimators
    files = filter(None, (_file_at(tuple(module.split(".")[1:])) for module in named))
    return named + [module for path in files for module, _ in _IMPORT.findall(_read(path).decode())]


def _with_imports(waiting: set[Path]) -> set[Path]:
    files: set[Path] = set()
    while waiting:
        files.add(path := waiting.pop())
        waiting |= _imported_by_file(path) - files
    return files


@cache
def _imported_by_file(path: Path) -> set[Path]:
    # The top package names the whole public interface, but imports it only on demand.
    return set() if path == PACKAGE / "__init__.py" else _imported_by(_read(path).decode())


def _imported_by(source: str) -> set[Path]:
    return _files_of(
        [
            f"{module}.{name}"
            for module, names in _IMPORT.findall(source)
            for name in re.findall(r"\w+", names) or ["__init__"]
        ]
    )


def _files_of(dotted_names: list[str]) -> set[Path]:
    """The modules and packages along each name, which may end in a function or class."""
    steps = [name.split(".")[1:] for name in dotted_names]
    along = {tuple(parts[:depth]) for parts in steps for depth in range(1, len(parts) + 1)}
    return {path for parts in along if (path := _file_at(parts))}


@cache
def _file_at(parts: tuple[str, ...]) -> Path | None:
    base = PACKAGE.joinpath(*parts)
    return next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)
