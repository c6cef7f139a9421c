"""The tables of the headline and of its model."""

from tbprev.schemas.counts import Agreement
from tbprev.schemas.fields import Count, Topic, count, key, nullable, share
from tbprev.schemas.shared import Interval, Noted, OfGroup, OfOutcome, OfScope, Tallies

TOPIC = Topic("The headline", page="headline.md")


@TOPIC.table("headlines")
class HeadlinesTable(Interval, Tallies, OfScope):
    """The headline of each group and each year. `estimate` is blank for a range."""

    verdict: str = key(one_of=("insufficient", "direct", "modelled", "range"))
    reason: str = nullable()
    advice: str = nullable()
    central: float = share("the posterior median, given for a range too")
    lower_80: float = share("the 80% interval")
    upper_80: float = share()
    missed: float = nullable("the estimated number of resistant cases with no result")
    missed_lower: float = nullable()
    missed_upper: float = nullable()
    corrected: float = share("true resistance, given `test_accuracy`")
    corrected_lower: float = share()
    corrected_upper: float = share()


@TOPIC.table("headlines_by_year")
class HeadlinesByYearTable(HeadlinesTable):
    """The headline of each history, and of `who=new` and `who=previous`, in each year."""


@TOPIC.table("headline_basis")
class HeadlineBasisTable(OfOutcome):
    """What each outcome's headline rests on, and its recent trend."""

    latest_period: str = key("the year that the report leads with")
    own_share: float = share("the part of the prior's variance that your own data removed")
    if_no_signal: float = share("that year's figure under a prior centred on random testing")
    if_strong_signal: float = share("under one centred on keen targeting")
    trend: str = nullable("in words")
    trend_first_year: str = nullable()
    trend_last_year: str = nullable()
    trend_direction: str = nullable("`rising`, `falling` or `unclear`")
    trend_yearly_change: float = nullable("relative, so 0.05 is growth by a twentieth")
    trend_lower: float = nullable()
    trend_upper: float = nullable()
    trend_chance_rising: float = share()


@TOPIC.table("headline_doubts")
class HeadlineDoubtsTable(OfOutcome):
    """The doubts about the records: open, assumed away, or ruled out by `programme`."""

    kind: str = key(one_of=("warning", "assumption", "overruled"))
    message: str = key()


@TOPIC.table("headline_evidence")
class HeadlineEvidenceTable(Noted, Interval, OfScope):
    """Each survey and random sample. `estimate` is what it found."""

    name: str = key()
    kind: str = key()
    used: bool = key()
    conflict: bool = key("with the register")
    tested: Count = count(nullable=True)
    resistant: Count = count(nullable=True)
    expected: float = share("what the register alone predicts for it")
    expected_lower: float = share()
    expected_upper: float = share()
    without: float = share("the latest year's headline with no outside evidence")
    without_lower: float = share()
    without_upper: float = share()
    with_it: float = share("the same with this and all that is used", alias="with")
    with_lower: float = share()
    with_upper: float = share()


@TOPIC.table("assay_agreement")
class AssayAgreementTable(Agreement):
    """Each pair of assays that tested the same cases, both ways round."""

    confirmed: float = share("the first's resistant results that the second confirms")
    confirmed_lower: float = share()
    confirmed_upper: float = share()
    headline_if_second: float = share("the latest year's figure if the second is right")


class _Candidate(Interval, OfOutcome):
    mechanism: str = key("how testing grows, as [the model](model.md) names it")
    signal_strength: float = nullable("β")
    times_as_likely: float = nullable("to be tested, for a resistant case")


@TOPIC.table("sensitivity_curve")
class SensitivityCurveTable(_Candidate):
    """The share resistant if the signal's strength were known."""

    supported: bool = key("whether that strength is within its credible interval")


@TOPIC.table("joint_fits")
class JointFitsTable(_Candidate):
    """The figure that each shape of the model would give alone."""

    noise: str = key("the signal's distribution")
    ceiling: float = share("the share who can be tested at all")
    dips_at_random: bool = key("whether falls in testing strike at random")
    weight: float = share("its posterior probability")


@TOPIC.table("joint_checks")
class JointChecksTable(OfOutcome):
    """The conditions of the verdict `modelled`, for all cases."""

    check: str = key()
    meaning: str = key()
    value: float = nullable()
    limit: float = nullable()
    passed: bool = key()


class Untested(OfGroup):
    region: str = key()
    first_period: str = key()
    last_period: str = key()
    cases: Count = count()
    tested: Count = count()
    testable: float = nullable("the untested who could be tested")
    risk: float = share("of one of them, picked at random")
    lower: float = share()
    upper: float = share()
    marginal_risk: float = share("of the next whom a clinician would pick")


@TOPIC.table("untested_risk")
class UntestedRiskTable(Untested):
    """The risk of the untested, by region and history, in the last settled twelve months."""

    basis: str = key("always `estimate`")


@TOPIC.table("truth")
class TruthTable(OfScope):
    """The truth behind the demo's synthetic records."""

    true_prevalence: float = share()
