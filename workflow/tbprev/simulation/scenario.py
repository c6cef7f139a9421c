"""A synthetic country as data: who is resistant, who is tested, and what goes wrong."""

from functools import cache
from typing import Literal

from pydantic import Field

from tbprev.bundled import RESOURCES
from tbprev.config.base import Settings, Share, suggestion
from tbprev.config.load import checked
from tbprev.config.yaml_text import read_yaml
from tbprev.errors import InputError

SCENARIOS = RESOURCES / "scenarios.yaml"


class Scenario(Settings):
    """Spreads are standard deviations, on the log-odds scale unless said."""

    about: str

    records: int = Field(400_000, ge=1)
    regions: int = Field(8, ge=1)
    first_year: int = 2018
    quarters: int = Field(24, ge=1)
    facilities: int = Field(240, ge=1)
    districts: int = Field(0, ge=0)
    """Where patients live, whichever of the region's facilities they attend."""
    facility_size_spread: float = 0.5
    """On the log scale."""

    prevalence: Share = 0.03
    """Among new cases with no risk factor, in an average region, halfway through."""
    recorded_risk: float = 1
    """How much the recorded factors matter for resistance; 0 is not at all."""
    region_spread: float = 0.3
    facility_spread: float = 0
    trend: float = 0
    """The change in log odds from the first quarter to the last."""
    regional_trend_spread: float = 0
    walk: float = 0
    """The country's random walk, a year."""
    regional_walk: float = 0
    recording_noise: float = 0
    """Of a year's results as recorded, were nobody tested. It falls with the share untested."""
    outbreak_share: Share = 0
    """The share of region-years with an outbreak, which doubles the odds of resistance."""
    rollout_effect: float = 0
    """The change in log odds once the roll-out has reached a region."""

    schedule: Literal["flat", "ramp", "steps", "staggered"] = "steps"
    steps: int = Field(2, ge=1)
    facility_start_spread: float = 0
    """With a staggered schedule: how far facilities' starts stray, as a share of the whole span.
    It needs the `cutoff` rule."""
    referral_first: bool = False
    """With `facility_start_spread`: the facilities with the most resistance start first."""
    dip: Share = 0
    """The share of the last year but one's tests that a pandemic takes away, at random."""
    first_share: Share = 0.10
    last_share: Share = 0.33
    regional_share_spread: float = 0.15
    stock_out_share: Share = 0
    """The share of region-quarters in which testing falls to a third."""
    lost_supply_share: Share = 0
    """The share of region-quarters in which two thirds of tests are lost, whoever they were for."""
    rule: Literal["quota", "cutoff"] = "quota"
    """Whether a region spends so many tests a quarter, or tests all whose signal is high enough."""
    blanket: Share = 0
    """The part of the tests beyond the first share that fall at random, not by signal."""
    recorded_targeting: float = 1
    """How much clinicians go by the recorded factors; 0 is not at all."""
    signal_strength: float = 1
    """How far resistance moves the hidden signal, in standard deviations of its noise."""
    risk_score: float = 0
    """If set, the hidden signal is a score of risk, not resistance: its effect on the log odds."""
    signal_strength_if_previous: float | None = None
    noise: Literal["normal", "logistic", "heavy_tailed", "skewed"] = "normal"
    facility_access_spread: float = 0
    """On the signal's scale."""
    untestable: Share = 0
    pending: Share = 0
    """The share of the last quarter's results that have not arrived."""
    sensitivity: Share = 1
    specificity: Share = 1

    records_confirmation: bool = False
    """Whether the extract marks the untestable as unconfirmed."""
    private_share: Share = 0
    """Private patients are tested less, and are more often resistant."""


@cache
def all_scenarios() -> dict[str, Scenario]:
    return {name: checked(Scenario, keys) for name, keys in read_yaml(SCENARIOS).items()}


def load_scenario(name: str, records: int | None = None) -> Scenario:
    known = all_scenarios()
    if name not in known:
        raise InputError(f"There is no scenario `{name}`. {suggestion(name, list(known))}")
    return known[name].model_copy(update={"records": records} if records else {})
