"""Every prior, with its source. The table in docs/model.md is generated from this file.

Unless said, a prior is on the log odds of resistance.
"""

from dataclasses import dataclass
from typing import Literal

WHO = "WHO's counts for new cases, 2017 to 2023, and national surveys since 2014"
JUDGEMENT = "Judgement"
VAGUE = "Vague: the data decide"


@dataclass(frozen=True)
class Normal:
    """If `estimated`, the SD is fitted to the data, and `sd` counts as one observation of it."""

    about: str
    sd: float
    source: str
    mean: float = 0
    estimated: bool = False

    def __str__(self) -> str:
        return f"Normal({self.mean:g}, {self.sd:g})" + ", SD estimated" * self.estimated


@dataclass(frozen=True)
class Exponential:
    about: str
    mean: float
    source: str

    def __str__(self) -> str:
        return f"Exponential, with mean {self.mean:g}"


@dataclass(frozen=True)
class Discrete:
    about: str
    chances: dict[float, float]  # by value
    source: str

    def __str__(self) -> str:
        return ", ".join(f"{value:g} ({chance:.0%})" for value, chance in self.chances.items())

    @property
    def mean(self) -> float:
        return sum(value * chance for value, chance in self.chances.items())


@dataclass(frozen=True)
class Shape:
    """One account of how tests are spent."""

    mechanism: Literal["threshold", "blanket", "access"]
    noise: Literal["normal", "logistic", "skewed"] = "normal"
    ceiling: float = 1.0
    dips_at_random: bool = False


SIGNAL = Normal(
    "The signal's strength β, for rifampicin",
    mean=0.7,
    sd=0.5,
    source=f"{WHO}: about 0.5 fits the surveys, and about 1.0 fits later, near-universal testing",
)
OTHER_SIGNAL = Normal("β, for any other outcome", mean=0.7, sd=0.75, source=JUDGEMENT)
SIGNAL_BY_TESTING = {
    "targeted": Normal("β, if testing is said to be `targeted`", 0.45, JUDGEMENT, mean=1.0),
    "by_access": Normal("β, if it is said to go `by_access`", 0.35, JUDGEMENT, mean=0.25),
}
NO_SIGNAL = Normal("β, if every tested case is marked `sampled`", 0.02, "By design")
OTHER_SIGNAL_MEANS = (0.0, 1.3)  # shown beside the headline
SIGNAL_IF_PREVIOUS = Normal("How far β differs after earlier treatment", 0.2, JUDGEMENT)
REGIONAL_SIGNAL = Normal("How far β differs in one region", 0.1, JUDGEMENT)

SHAPES = {
    Shape("threshold"): 0.28,
    Shape("threshold", dips_at_random=True): 0.08,
    Shape("threshold", noise="logistic"): 0.08,
    Shape("threshold", noise="skewed"): 0.04,
    Shape("threshold", ceiling=0.85): 0.07,
    Shape("threshold", ceiling=0.7): 0.07,
    Shape("threshold", ceiling=0.6): 0.03,
    Shape("blanket"): 0.25,
    Shape("blanket", ceiling=0.7): 0.05,
    Shape("access"): 0.05,
}
GAP_DRIFT = Normal(
    "How far the gap in testing between histories departs from a shape's, on the probit scale",
    0.07,
    JUDGEMENT,
)
GAP_MISLEADS = Discrete(
    "Whether that gap says nothing about the shape", {1: 0.1, 0: 0.9}, JUDGEMENT
)
UNTESTABLE = Normal("How far unconfirmed cases who cannot be tested differ", 0.25, JUDGEMENT)

LEVEL = Normal("The overall level", 3.0, VAGUE)
HISTORY = Normal("Each treatment history", 1.5, VAGUE)
STRATUM = Normal("Each stratum within a history", 0.5, JUDGEMENT)
SLOPE = Normal(
    "The trend, a year", mean=-0.03, sd=0.05, source=f"{WHO}: countries that test 90% of cases"
)
WALK = Discrete(
    "The SD of the random walk about the trend, a year",
    {0.04: 0.3, 0.1: 0.4, 0.2: 0.2, 0.35: 0.1},
    f"{WHO}: fitted to 90 countries' series, and smoothed",
)
RECORDING_NOISE = Discrete(
    "The SD of the noise in a year's records, to be multiplied by the share untested",
    {0.03: 0.1, 0.12: 0.1, 0.25: 0.15, 0.4: 0.35, 0.65: 0.15, 1.0: 0.08, 1.6: 0.07},
    f"{WHO}: fitted likewise, with more weight on clean series",
)
LASTING_PART = 0.4  # rough records are likely to be wrong throughout, too
LASTING_ERROR = Normal(
    "The error that all years' records share, to be multiplied by the share untested. Its SD grows "
    f"by {LASTING_PART} of the noise's",
    0.1,
    f"Judgement, from {WHO}: even where 80% are tested, routine figures differ from surveys by "
    "more than the surveys' own error",
)
PERIOD = Normal("Each period", 0.04, JUDGEMENT, estimated=True)
HISTORY_WALK = Normal("The walk of each history, a year", 0.04, JUDGEMENT, estimated=True)
REGION = Normal("Each region", 0.4, JUDGEMENT, estimated=True)
POOLED_REGION = Normal("Each region too small to be modelled apart (a gamma prior)", 0.7, JUDGEMENT)
REGION_BY_HISTORY = Normal("Each history in each region", 0.15, JUDGEMENT, estimated=True)
REGIONAL_WALK = Normal("The walk of each region, a year", 0.12, JUDGEMENT, estimated=True)
REGIONAL_PERIOD = Normal("Each region in each period", 0.08, JUDGEMENT, estimated=True)
REGIONAL_NOISE = Normal(
    "The noise in one region's records of a year, to be multiplied by the share untested",
    0.15,
    JUDGEMENT,
    estimated=True,
)
REGION_BY_TESTING = Normal(
    "How far a region that tests more differs, for each unit of its probit share", 0.3, JUDGEMENT
)
TRANSITION = Normal(
    "How far a step in testing within a period blurs β: 1 for a clean step", 0.7, JUDGEMENT
)
REGIONAL_TRANSITION = Normal("The same, in each region's period", 0.3, JUDGEMENT)
DEMAND = Normal(
    "How far testing follows resistance: 0 under a quota of tests, 1 under a fixed threshold",
    mean=0.5,
    sd=1.0,
    source=JUDGEMENT,
)

FAULT = "Judgement, to span the errors that such a fault gave in synthetic registers"
SOME_MISSING = Normal("The rise, if some resistant cases are missing (folded)", 0.25, FAULT, 0.35)
SOME_TWICE = Normal("The fall, if some are entered twice (folded)", 0.17, FAULT, -0.2)
NOT_ALWAYS = Normal("The shift, if susceptible results are not always entered", 0.3, FAULT, -0.1)
AFTER_OUTBREAKS = Normal("The fall, if testing followed outbreaks (folded)", 0.2, FAULT, -0.2)
ASSAY_CHANGE = Normal("The shift, if the mix of assays changed", 0.25, FAULT, -0.15)
SIGN_IS_FAULT = Discrete("Whether a fault's sign means the fault", {1: 0.35, 0: 0.65}, JUDGEMENT)

TESTING_LEVEL = Normal("Testing, on the probit scale: the level and each stratum", 2.0, VAGUE)
TESTING_REGION = Normal("Testing: each region", 0.3, VAGUE, estimated=True)
TESTING_WALK = Normal("Testing: each walk, a year", 0.1, VAGUE, estimated=True)
TESTING_SCATTER = Normal(
    "Testing: each period, each region's period and each region's stratum",
    0.05,
    VAGUE,
    estimated=True,
)

DISTRICT_SD = Exponential("Districts: the SD between them", 0.35, JUDGEMENT)
SPATIAL_SHARE = Discrete(
    "Districts: the share of their variance that is spatial",
    {0.1: 0.25, 0.4: 0.25, 0.7: 0.25, 0.9: 0.15, 0.98: 0.1},
    JUDGEMENT,
)
DISTRICT_LEVEL = Normal("Districts: their level, about the headline's", 1.0, VAGUE)
DISTRICT_SELECTION = Normal("Districts: β, where the headline says little of it", 1.0, VAGUE, 0.7)
DISTRICT_ACCESS = Normal("Districts: how far their testing differs by access", 0.4, JUDGEMENT, 0.25)
DISTRICT_BY_TESTING = Normal("Districts: each unit of the probit share tested", 0.15, JUDGEMENT)
DISTRICT_NOISE = Normal("Districts: recording noise, times the share untested", 0.15, JUDGEMENT)
DISTRICT_SECOND_STEP = Normal("Districts: the second step of reflex testing", 0.3, JUDGEMENT)

WEIGHTED_TESTING = Normal("`weighted`: each factor, on the log odds of a test", 3.0, VAGUE)
WEIGHTED_LEVEL = Normal("`weighted`: the overall level", 3.0, VAGUE)
WEIGHTED_FACTOR = Normal("`weighted`: each level of each factor", 1.0, VAGUE)
WEIGHTED_REGION = Normal("`weighted`: each region", 1.0, "About the spread between countries")
WEIGHTED_HISTORY_BY_REGION = Normal("`weighted`: each history in each region", 0.4, JUDGEMENT)
WEIGHTED_SLOPE = Normal("`weighted`: the trend, a year", 0.1, JUDGEMENT)
WEIGHTED_WALK = Normal("`weighted`: the random walk, a year", 0.1, JUDGEMENT)
WEIGHTED_PERIOD = Normal("`weighted`: each period", 0.1, JUDGEMENT)
