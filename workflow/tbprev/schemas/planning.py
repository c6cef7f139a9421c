"""The tables of decisions, and of the calculators."""

from tbprev.schemas.fields import Count, Model, Topic, count, key, nullable, share
from tbprev.schemas.headline import Untested
from tbprev.schemas.shared import Interval, Noted, OfGroup, OfOutcome

TOPIC = Topic("Planning", page="planning.md")


class _Inputs(Model):
    input: str = key()
    value: float = nullable()
    lower: float = nullable()
    upper: float = nullable()


@TOPIC.table("extra_tests")
class ExtraTestsTable(Noted, OfOutcome):
    """What the extra tests would find under each plan."""

    plan: str = key(one_of=("targeted", "even"))
    tests: Count = count(nullable=True)
    found: float = nullable("resistant cases")
    found_lower: float = nullable()
    found_upper: float = nullable()
    times_even_lower: float = nullable("as a multiple of the even plan's")
    times_even_upper: float = nullable()
    cost: float = nullable()
    cost_per_case: float = nullable()
    cost_per_case_lower: float = nullable()
    cost_per_case_upper: float = nullable()
    deaths: float = nullable("prevented")
    deaths_lower: float = nullable()
    deaths_upper: float = nullable()


@TOPIC.table("extra_tests_groups")
class ExtraTestsGroupsTable(Untested):
    """Each region and history, in order of risk."""

    rank: Count = count()
    rank_at_lower_end: Count = count()
    rank_at_upper_end: Count = count()
    targeted: Count = count("its tests under that plan")
    even: float = nullable()


@TOPIC.table("extra_tests_inputs")
class ExtraTestsInputsTable(_Inputs, OfOutcome):
    """The settings under `extra_tests`."""


@TOPIC.table("random_sample")
class RandomSampleTable(OfOutcome):
    """The random sample that is advised."""

    sample: Count = count("its size")
    one_in: Count = count("so many untested patients")
    months: Count = count()
    untested: Count = count("those who could be tested in a year")
    highest_risk: float = share("the upper limit of their risk")
    present_width: float = share("of the latest year's interval")
    wanted_width: float = nullable()
    promised_width: float = share("what 95% of samples would reach")
    reachable: bool = key()
    present_ratio: float = nullable("upper over lower limit")
    typical_ratio: float = nullable("the same after the sample")


@TOPIC.table("random_sample_result")
class RandomSampleResultTable(Interval, OfOutcome):
    """The two-phase estimate from a sample's result, which needs no model."""

    sample: Count = count()
    sample_resistant: Count = count()


@TOPIC.table("sector_weighted")
class SectorWeightedTable(Noted, Interval, OfGroup):
    """The share resistant, with each sector weighted by its true share of cases."""

    sector: str = key(one_of=("both", "public", "private"))
    cases: Count = count(nullable=True)
    tested: Count = count(nullable=True)
    resistant: Count = count(nullable=True)
    public_share: float = share()
    share_of_cases: float = share()


class _OfCases(Model):
    cases: str = key(one_of=("new", "retreatment", "combined"))


@TOPIC.table("sector_bias")
class SectorBiasTable(Noted, _OfCases):
    """The bias of a survey of the public sector alone."""

    true: float = share("the share resistant")
    public: float = share()
    private: float = share()
    percent_bias: float = nullable()
    unbiased_condition_holds: bool = key()
    simpsons_paradox: bool = key()


@TOPIC.table("sector_inputs")
class SectorInputsTable(_Inputs):
    """The settings under `sectors`."""


@TOPIC.table("sector_map_new")
class SectorMapNewTable(Model):
    """The points of the figure of bias among new cases."""

    susceptible_public_share: float = share()
    resistant_public_share: float = share()
    percent_bias: float = nullable()


@TOPIC.table("sector_map_retreatment")
class SectorMapRetreatmentTable(Model):
    """The points of the figure of bias among retreatment cases."""

    return_to_public: float = share()
    return_to_private: float = share()
    failure_relative_risk: float = nullable("private over public")
    acquired_relative_risk: float = nullable()
    percent_bias: float = nullable()


@TOPIC.table("survey_estimates")
class SurveyEstimatesTable(Noted, Interval, _OfCases):
    """The result of a survey of both sectors."""

    public_share: float = share()
    share_of_cases: float = share()
    public_tested: Count = count(nullable=True)
    public_resistant: Count = count(nullable=True)
    private_tested: Count = count(nullable=True)
    private_resistant: Count = count(nullable=True)
    variance: float = nullable()


class _OfDesign(_OfCases):
    design: str = key()
    private_prevalence: float = share()
    bias: float = nullable()
    variance: float = nullable()
    rmse: float = nullable("root mean squared error")


@TOPIC.table("survey_designs")
class SurveyDesignsTable(Noted, _OfDesign):
    """Each design for a survey of both sectors."""

    public_prevalence: float = share()
    public_sample: Count = count()
    private_sample: Count = count()
    wanted_width: float = nullable()
    public_needed: float = nullable("the sample for that width, blank if none reaches it")
    private_needed: float = nullable()


@TOPIC.table("survey_curves")
class SurveyCurvesTable(_OfDesign):
    """The points of the figures of those designs."""

    public_share: float = share()
    true: float = share("the share resistant")


@TOPIC.table("impact")
class ImpactTable(Noted):
    """Each intervention, as in the [calculator's JSON](planning.md#impact-of-interventions)."""

    intervention: str = key()
    events_prevented: float = nullable()
    lower: float = nullable()
    upper: float = nullable()
    cost: float = nullable()
    cost_per_event: float = nullable()
    cost_per_event_lower: float = nullable()
    cost_per_event_upper: float = nullable()
    rank: Count = count()
    probability_best: float = share()
    cost_rank: Count = count(nullable=True)
    probability_best_value: float = share()


@TOPIC.table("impact_inputs")
class ImpactInputsTable(Model):
    """Each input at its low and high ends, with the others at their values."""

    intervention: str = key()
    input: str = key()
    value: float = nullable()
    has_interval: bool = key()
    low: float = nullable()
    events_at_low: float = nullable()
    cost_per_event_at_low: float = nullable()
    high: float = nullable()
    events_at_high: float = nullable()
    cost_per_event_at_high: float = nullable()
