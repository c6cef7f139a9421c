"""From a YAML file or a mapping to checked settings, with errors that name the key."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from tbprev.bundled import PRESETS, preset_names
from tbprev.config.base import Settings, suggestion
from tbprev.config.model import Config
from tbprev.config.problems import describe_problems
from tbprev.config.yaml_text import read_yaml
from tbprev.errors import InputError

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Config | None
S = TypeVar("S", bound=Settings)


def load_config(config: ConfigSource = None, preset: str | None = None, **overrides: Any) -> Config:
    """The preset, overlaid by the config, overlaid by the overrides."""
    if isinstance(config, Config):
        config = config.model_dump(mode="json", exclude_unset=True)
    path = Path(config) if isinstance(config, str | os.PathLike) else None
    given = read_yaml(path) if path else dict(config or {})  # type: ignore[arg-type]
    given = _overlay(given, overrides)
    if preset := preset or given.get("preset"):
        given = _overlay(_read_preset(str(preset)), given | {"preset": preset})
    return checked(Config, given, path)


def load_settings(model: type[S], path: Path) -> S:
    """A YAML file that stands alone, such as a calculator's."""
    return checked(model, read_yaml(path), path)


def checked(model: type[S], given: Mapping[str, Any], path: Path | None = None) -> S:
    try:
        return model.model_validate(given, context={"folder": path.parent if path else Path()})
    except ValidationError as error:
        where = path.name if path else "config"
        problems = describe_problems(error, model)
        raise InputError(*(f"{where}: {problem}" for problem in problems)) from None


def _read_preset(name: str) -> dict[str, Any]:
    if name not in preset_names():
        raise InputError(f"There is no preset `{name}`. {suggestion(name, preset_names())}")
    return read_yaml(PRESETS / f"{name}.yaml")


def _overlay(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        both_maps = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _overlay(merged[key], value) if both_maps else value
    return merged
