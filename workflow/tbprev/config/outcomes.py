"""Outcomes are data: which drugs need a result, and which results make a case positive."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from tbprev.config.base import Settings

OutcomeName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]


class Outcome(Settings):
    """Unless `in_steps`, a case is tested only with a result for every drug named."""

    label: str = ""
    """What the report calls it, such as `rifampicin-resistant`."""
    among: OutcomeName | None = None
    """Another outcome, whose positive cases are the denominator. By default all cases are."""
    resistant: list[str] = []
    """Drugs that must all be R."""
    susceptible: list[str] = []
    """Drugs that must all be S."""
    any_resistant: list[str] = []
    """Drugs of which at least one must be R."""
    in_steps: bool = False
    """Whether the `any_resistant` drugs are tested only when the others call for it. A case then
    counts as tested once its status is known, and the estimate is a product of the two steps."""

    @property
    def drugs(self) -> list[str]:
        return [*self.resistant, *self.susceptible, *self.any_resistant]

    @model_validator(mode="after")
    def _can_be_positive(self) -> Self:
        if not self.resistant and not self.any_resistant:
            raise ValueError("name at least one drug under `resistant` or `any_resistant`")
        if self.in_steps and not (self.resistant and self.any_resistant):
            raise ValueError("`in_steps` needs drugs under both `resistant` and `any_resistant`")
        if len(set(self.drugs)) < len(self.drugs):
            raise ValueError("name each drug once")
        return self


STANDARD_OUTCOMES = {
    "rr": Outcome(label="rifampicin-resistant", resistant=["rifampicin"]),
    "mdr": Outcome(label="multidrug-resistant", resistant=["rifampicin", "isoniazid"]),
    "hr": Outcome(
        label="isoniazid-resistant and rifampicin-susceptible",
        resistant=["isoniazid"],
        susceptible=["rifampicin"],
    ),
    "pre_xdr": Outcome(
        label="pre-extensively drug-resistant", among="rr", resistant=["fluoroquinolone"]
    ),
    "xdr": Outcome(
        label="extensively drug-resistant",
        among="rr",
        resistant=["fluoroquinolone"],
        any_resistant=["bedaquiline", "linezolid"],
        in_steps=True,
    ),
}


class OutcomeChoice(Settings):
    outcomes: list[OutcomeName] | None = Field(None, min_length=1)
    """What to estimate, the headline first: `rr`, `mdr`, `hr`, `pre_xdr`, `xdr`, your own, or a
    drug's name. By default, every standard or defined outcome that the drug columns allow."""
    outcome_definitions: dict[OutcomeName, Outcome] = {}
    """Your own outcomes, by name."""

    def outcome(self, name: str) -> Outcome:
        """The definition; a name that has none stands for resistance to the drug of that name."""
        known = STANDARD_OUTCOMES | self.outcome_definitions
        return known.get(name) or Outcome(label=f"{name}-resistant", resistant=[name])

    def drugs_for(self, name: str) -> list[str]:
        outcome = self.outcome(name)
        return [*(self.drugs_for(outcome.among) if outcome.among else []), *outcome.drugs]

    @model_validator(mode="after")
    def _no_circles(self) -> Self:
        for name in self.outcome_definitions:
            chain = [name]
            while among := self.outcome(chain[-1]).among:
                if among in chain:
                    raise ValueError(f"`outcome_definitions.{name}.among` leads in a circle")
                chain.append(among)
        return self


def describe(name: str, settings: OutcomeChoice) -> str:
    """The outcome as an adjective for people to read."""
    return settings.outcome(name).label or name
