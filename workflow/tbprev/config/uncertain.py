"""A number that may come with an interval."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from tbprev.config.base import Settings

# Far above any real figure, and low enough that products stay finite.
LARGEST = 10**15


class Uncertain(Settings):
    """A plain number, or a value with the ends of its 95% interval."""

    value: float
    """The best figure."""
    lower: float | None = None
    """The lower end of its 95% interval."""
    upper: float | None = None
    """The upper end of its 95% interval."""

    @property
    def ends(self) -> tuple[float, float]:
        if self.lower is None or self.upper is None:
            return self.value, self.value
        return self.lower, self.upper

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        if isinstance(given, dict | Uncertain):
            return given
        try:
            return {"value": float(given)}
        except (TypeError, ValueError):
            shown = f", not `{given}`" if isinstance(given, str) else ""
            raise ValueError(f"give a number, or `value`, `lower` and `upper`{shown}") from None

    @model_validator(mode="after")
    def _interval_holds_value(self) -> Self:
        if (self.lower is None) != (self.upper is None):
            raise ValueError("give both `lower` and `upper`, or neither")
        if not self.ends[0] <= self.value <= self.ends[1]:
            raise ValueError("`value` must lie between `lower` and `upper`")
        return self


def _within(least: float, most: float, wanted: str) -> AfterValidator:
    def check(number: Uncertain) -> Uncertain:
        for figure in (number.value, *number.ends):
            if not least <= figure <= most:
                raise ValueError(f"must be {wanted}, not `{figure:g}`")
        return number

    return AfterValidator(check)


UncertainShare = Annotated[Uncertain, _within(0, 1, "a share from 0 to 1")]
UncertainAmount = Annotated[Uncertain, _within(0, LARGEST, f"from 0 to {LARGEST:g}")]
UncertainReduction = Annotated[Uncertain, _within(-1000, 1, "at most 1, and no less than -1000")]
