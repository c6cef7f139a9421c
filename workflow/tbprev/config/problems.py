"""Pydantic's findings in plain words."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from tbprev.config.base import suggestion


def describe_problems(error: ValidationError, model: type[BaseModel]) -> list[str]:
    return list(dict.fromkeys(_describe(dict(found), model) for found in error.errors()))


def _describe(found: dict[str, Any], model: type[BaseModel]) -> str:
    # Pydantic puts the name of a union's branch in the location; users never wrote those.
    steps = [str(step) for step in found["loc"] if not _is_branch(str(step), model)]
    key = ".".join(steps)
    if found["type"] == "extra_forbidden":
        return f"`{key}` is not a setting. {suggestion(steps[-1], _keys_at(model, steps[:-1]))}"
    if found["type"] == "missing":
        return f"`{key}` is required."
    message = found["msg"].removeprefix("Value error, ").rstrip(".")
    if found["type"] != "value_error" and not isinstance(found["input"], dict | list):
        message += f", not `{found['input']}`"
    return f"`{key}`: {message}." if key else f"{message}."


def _is_branch(step: str, model: type[BaseModel]) -> bool:
    plain = step in ("str", "int", "float", "bool", "constrained-float", "constrained-int")
    return plain or "[" in step or any(step == nested.__name__ for nested in _all_models(model))


def _keys_at(model: type[BaseModel], steps: list[str]) -> list[str]:
    models = [model]
    for step in steps:
        fields = [inner.model_fields[step] for inner in models if step in inner.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [key for inner in models for key in inner.model_fields]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _all_models(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    for field in model.model_fields.values():
        for nested in _models_in(field.annotation):
            yield nested
            yield from _all_models(nested)
