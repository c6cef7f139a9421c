"""The tables of who is tested, and of each estimator."""

from tbprev.schemas.fields import Count, Topic, count, key, nullable, share
from tbprev.schemas.shared import (
    Interval,
    Judged,
    Noted,
    OfGroup,
    OfOutcome,
    OfScope,
    Provisional,
    Shares,
    Tallies,
)

TOPIC = Topic("Methods", page="methods.md")


@TOPIC.table("estimates")
class EstimatesTable(Noted, Judged, Interval, Tallies, OfScope):
    """Every method in every scope. For a `headline` with no estimate, see `headlines.central`."""

    method: str = key("one of [Methods](methods.md), or `joint` or `headline`")


@TOPIC.table("cascade")
class CascadeTable(Shares, OfScope):
    """The steps from incident to resistant cases."""

    incident: float = nullable("estimated from `detection_gap`")
    confirmed: Count = count(nullable=True)
    confirmed_tested: Count = count(nullable=True)
    notified_share: float = share("of incident cases")
    confirmed_share: float = share()
    confirmed_testing_share: float = share()


@TOPIC.table("testing_shares")
class TestingSharesTable(Provisional, Shares, OfScope):
    """Testing in each scope, and in each history or region by period."""


@TOPIC.table("facility_shares")
class FacilitySharesTable(Shares, OfOutcome):
    """Testing in each facility, in all and by period."""

    region: str | None = key("absent without regions")
    facility: str = key()
    period: str = key()


@TOPIC.table("testing_predictors")
class TestingPredictorsTable(Noted, OfOutcome):
    """The odds ratio of being tested, for each level of each factor."""

    factor: str = key()
    level: str = key()
    reference: str = key()
    model: str = key(one_of=("crude", "adjusted"))
    odds_ratio: float = nullable()
    lower: float = nullable()
    upper: float = nullable()
    clustered_lower: float = nullable("by facility")
    clustered_upper: float = nullable()
    cases: Count = count()
    tested: Count = count()
    reference_cases: Count = count()
    reference_tested: Count = count()


@TOPIC.table("testing_predictors_by_group")
class TestingPredictorsByGroupTable(TestingPredictorsTable, OfScope):
    """The odds ratios within each other scope."""


@TOPIC.table("strata_corrections")
class StrataCorrectionsTable(Interval, Tallies, OfScope):
    """Each set of factors, on the cases that it keeps. Subgroups have the preferred set only."""

    factors: str = key()
    preferred: bool = key()
    flagged: bool = key("whether it loses 10% of the cases")
    positivity: float = share()
    untested: Count = count()
    resistant_untested: float = nullable("estimated cases")
    resistant_all: float = nullable()
    missing_share: float = share("the cases left out")
    borrowed_cases: Count = count("in strata with nobody tested")


@TOPIC.table("weighting")
class WeightingTable(Tallies, OfScope):
    """What the weighted estimate rests on."""

    effective_sample_size: float = nullable("Kish's")
    design_effect: float = nullable("of clustering by facility")
    modelled_share: float = share("the cases that the weights do not reach")


@TOPIC.table("balance")
class BalanceTable(OfOutcome):
    """How like all cases the tested are, in each level of a factor, region or year."""

    factor: str = key()
    level: str = key()
    cases: Count = count()
    tested: Count = count()
    share_of_cases: float = share()
    share_of_tested: float = share()
    share_weighted: float = share()
    difference_before: float = nullable("standardised, before weighting")
    difference_after: float = nullable()


@TOPIC.table("no_assumption_bounds")
class NoAssumptionBoundsTable(Tallies, OfScope):
    """The share resistant if none of the untested is, and if all are."""

    lower: float = share()
    upper: float = share()


@TOPIC.table("survey_design")
class SurveyDesignTable(Interval, Tallies, OfScope):
    """A survey's design-based estimate. `period` is the year in which most were enrolled."""

    design_effect: float = nullable()
    clusters: Count = count()
    strata: Count = count()


class _OfTrend(Judged, OfGroup):
    method: str = key()
    trend: str = key()
    configured: bool = key("whether estimates.csv has this fit")


class _OfFit(_OfTrend):
    link: str = key()
    instruments: str = nullable()
    errors: str = key()


@TOPIC.table("selection_fits")
class SelectionFitsTable(Noted, Interval, _OfFit):
    """Each fit of the selection model."""

    signal_strength: float = nullable("β")
    signal_lower: float = nullable()
    signal_upper: float = nullable()
    missed_share: float = share("the resistant cases that were not found")
    hansen_j: float = nullable()
    hansen_df: Count = count(nullable=True)
    hansen_p: float = share()
    r2_variance: float = nullable("fitted over observed variance of positivity across periods")
    r2_correlation: float = nullable("their squared correlation")


@TOPIC.table("selection_coefficients")
class SelectionCoefficientsTable(_OfFit):
    """Each fit's parameters."""

    term: str = key()
    value: float = nullable()
    standard_error: float = nullable()


@TOPIC.table("selection_trend")
class SelectionTrendTable(Provisional, Shares, _OfTrend):
    """Each trend's fitted values, by period."""

    period: str = key()
    fitted_positivity: float = share()
    prevalence: float = share()
    lower: float = share()
    upper: float = share()


@TOPIC.table("efficiency_curves")
class EfficiencyCurvesTable(Judged, OfGroup):
    """What tests would find at each testing share."""

    source: str = key("a method, or `smooth`")
    testing_share: float = share()
    average: float = share("the chance that a test finds resistance")
    marginal: float = nullable("that the next test does, which a smooth curve can put below 0")
    share_detected: float = share("of all resistant cases")


@TOPIC.table("selection_checks")
class SelectionChecksTable(Noted, OfGroup):
    """The selection model's [checks](methods.md#checks)."""

    check: str = key()
    estimate: float = nullable("what the check measures")
    lower: float = nullable()
    upper: float = nullable()
    statistic: float = nullable()
    p_value: float = share()


@TOPIC.table("outside_surveys")
class OutsideSurveysTable(Interval, OfScope):
    """The config's `surveys`, as given."""

    name: str = key()
