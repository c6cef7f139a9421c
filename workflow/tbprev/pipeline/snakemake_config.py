"""From Snakemake's `config` to what `tbprev run` would have been given.

Snakemake guesses the types in a YAML file, which makes `no` false and the code `010` eight. So
whatever came from a file is read again as text, and only the rest is taken from Snakemake.
"""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from tbprev.config.yaml_text import read_yaml
from tbprev.errors import InputError

Values = dict[str, Any]


def as_written(
    config: Values, files: Iterable[Path], named: Collection[str] = ()
) -> tuple[Path | Values | None, Values]:
    """A file or a section of one, and what overrides it. `named` are the keys of `--config`."""
    found = {path: part for path in files if (part := _part_behind(config, path))}
    if len(found) > 1:
        raise InputError(
            f"The settings come from {' and '.join(map(str, found))}. Give one config file. "
            "To build on a preset, name it under `preset`."
        )
    source, guessed = next(iter(found.values()), (None, {}))
    overrides = _changed(config, guessed) | {key: config[key] for key in named if key in config}
    if "out" in overrides:
        overrides["out"] = Path(str(overrides["out"])).absolute()
    if "inputs" in overrides:
        inputs = overrides["inputs"]
        inputs = inputs if isinstance(inputs, list) else [inputs]
        overrides["inputs"] = [Path(str(path)).absolute() for path in inputs]
    return source, {str(key): value for key, value in overrides.items()}


def _part_behind(config: Values, path: Path) -> tuple[Path | Values, Values] | None:
    """The whole file or a part of it: as written, and as Snakemake read it."""
    text, guessed = read_yaml(path), yaml.safe_load(path.read_bytes()) or {}
    if guessed.keys() <= config.keys():
        return path, guessed
    parts = [(text, guessed), *((text[key], guessed.get(key)) for key in text)]
    shared = [
        ({key: written[key] for key in keys}, {key: read[key] for key in keys})
        for written, read in parts
        if isinstance(read, dict)
        and (keys := [key for key in config if key in written and key in read])
        and _changed(config, read) != config
    ]
    return min(shared, key=lambda part: len(_changed(config, part[1])), default=None)


def _changed(now: Mapping[Any, Any], before: Mapping[Any, Any]) -> Values:
    changed = {}
    for key, value in now.items():
        if key not in before or value != before[key]:
            both_maps = isinstance(value, Mapping) and isinstance(before.get(key), Mapping)
            changed[key] = _changed(value, before[key]) if both_maps else value
    return changed
