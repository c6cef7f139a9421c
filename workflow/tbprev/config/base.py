"""What all settings share: unknown keys are errors, and each stage can take its own part."""

import difflib
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo


def suggestion(word: str, known: list[str]) -> str:
    """The near miss as a question, or else the choices."""
    near = difflib.get_close_matches(word, known, n=1)
    return f"Did you mean `{near[0]}`?" if near else f"Choose from: {', '.join(known)}."


def as_word(value: Any) -> Any:
    """A mapping from Python, or from another YAML reader, has booleans for `yes` and `no`."""
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else value


def beside_config(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path.cwd())
    return (folder / path.expanduser()).absolute()


Share = Annotated[float, Field(ge=0, le=1)]
# A relative path starts from the folder of the config that names it.
ConfigPath = Annotated[Path, AfterValidator(beside_config)]


class Settings(BaseModel):
    """A field's docstring is its line on the settings page and in the schema."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @classmethod
    def part_of(cls, dumped: dict[str, Any]) -> Self:
        """This class's own keys, from a whole config dumped as JSON."""
        return cls.model_validate({key: dumped[key] for key in cls.model_fields if key in dumped})
