"""From what the user asked for to one config that names its files and its results folder."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from tbprev.bundled import DEMO_CONFIG
from tbprev.config.load import load_config
from tbprev.config.model import Config
from tbprev.config.yaml_text import read_yaml
from tbprev.errors import InputError, RunError
from tbprev.ingest.files import find_files
from tbprev.pipeline import layout, lifecycle, lock

Source = Path | dict[str, Any] | None  # a config file, or a section of one


def accept(source: Source, overrides: dict[str, Any]) -> tuple[Config, Path]:
    """Claim the results folder for a sound request. An unsound one is a failed run."""
    try:
        config, out = resolve(source, overrides)
        if config.map:
            from tbprev.areas.geojson import read_outlines

            read_outlines(config.map)
    except InputError:
        out = _folder_meant(source, overrides)
        if (out / layout.SUMMARY).exists():
            with suppress(InputError, RunError):
                lock.claim(out)
                lifecycle.retire(out)
        raise
    lock.claim(out)
    return config, out


def resolve(source: Source, overrides: dict[str, Any]) -> tuple[Config, Path]:
    if source is None and not overrides.keys() & {"inputs", "preset"}:
        source = DEMO_CONFIG
    config = load_config(source, **overrides)
    out = (config.out or layout.DEFAULT_FOLDER).absolute()
    if config.demo is not None and config.inputs:
        raise InputError(
            "The config has a `demo` section, which is for synthetic data. "
            "Remove it to read your own files."
        )
    if config.demo is None and not config.inputs:
        raise InputError(
            "There is no file to read. Name one, as in `tbprev run register.csv`, "
            "or list them under `inputs` in the config."
        )
    files = _files_outside(config.inputs, out) if config.inputs else []
    return config.model_copy(update={"inputs": files, "out": out}), out


def _files_outside(inputs: list[Path], out: Path) -> list[Path]:
    """An input folder may hold the results folder, whose files are not extracts."""
    managed = [out.resolve() / name for name in layout.MANAGED]

    def is_managed(path: Path) -> bool:
        return any(path.resolve().is_relative_to(ours) for ours in managed)

    if inside := [path for path in inputs if is_managed(path)]:
        mend = "lies where this run writes its results. Move it, or change --out."
        raise InputError(*(f"{path} {mend}" for path in inside))
    if files := [path for path in find_files(inputs) if not is_managed(path)]:
        return files
    raise InputError(f"{inputs[0]} holds results but no extract. Put the extracts there.")


def _folder_meant(source: Source, overrides: dict[str, Any]) -> Path:
    if "out" in overrides:
        return Path(overrides["out"])
    if isinstance(source, dict):
        return Path(str(source.get("out") or layout.DEFAULT_FOLDER))
    with suppress(InputError):
        if source and (named := read_yaml(source).get("out")):
            return source.parent / str(named)
    return layout.DEFAULT_FOLDER
