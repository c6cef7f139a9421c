"""The tables of alerts, and of what changed since the last run."""

from tbprev.schemas.fields import Count, Topic, count, key, nullable, share
from tbprev.schemas.shared import Interval, Noted, OfOutcome, OfScope, Tallies

TOPIC = Topic("Alerts and changes", page="operations.md#alerts")


@TOPIC.table("alerts")
class AlertsTable(Tallies, OfOutcome):
    """Each alert, with the place's counts in the period that was checked."""

    kind: str = key(one_of=("testing_collapsed", "reports_stopped", "resistance_high"))
    level: str = key(one_of=("all", "region", "facility"))
    region: str = nullable()
    facility: str = nullable()
    period: str = key()
    observed: float = nullable("the testing share, cases or positivity, by `kind`")
    expected: float = nullable()
    p_value: float = share()
    message: str = key()


@TOPIC.table("alert_checks")
class AlertChecksTable(Noted, OfOutcome):
    """Which period was checked against which."""

    period: str = nullable()
    false_alarm_rate: float = share()


@TOPIC.table("changes")
class ChangesTable(Interval, OfScope):
    """Counts and headlines beside those of the run before. It is in `history/`, not `tables/`."""

    kind: str = key(one_of=("overall", "new", "revised", "removed"))
    cases: Count = count(nullable=True)
    tested: Count = count(nullable=True)
    resistant: Count = count(nullable=True)
    cases_before: Count = count(nullable=True)
    tested_before: Count = count(nullable=True)
    resistant_before: Count = count(nullable=True)
    estimate_before: float = share()
    lower_before: float = share()
    upper_before: float = share()
