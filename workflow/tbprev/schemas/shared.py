"""Columns that many output tables have. Those of the last base class come first."""

from typing import get_args

from tbprev.findings import Status
from tbprev.schemas.fields import Count, Model, count, key, nullable, share


class OfOutcome(Model):
    outcome: str = key("`rr`, `mdr`, `hr`, `pre_xdr`, `xdr`, or your own")


class OfGroup(OfOutcome):
    group: str = key("`all`, `history=new`, `region=North`, ...")


class OfScope(OfGroup):
    period: str = key("`all`, `2019`, `2019Q3`, ...")


class Tallies(Model):
    cases: Count = count("the number of cases")
    tested: Count = count("the cases with a valid result")
    resistant: Count = count("the tested cases that are resistant")


class Shares(Tallies):
    testing_share: float = share("tested over cases, which is DST coverage")
    positivity: float = share("resistant over tested")


class Interval(Model):
    estimate: float = share("the share resistant among all cases")
    lower: float = share("the interval's lower limit, at 95% unless you set `confidence`")
    upper: float = share("its upper limit; likewise `x_lower` and `x_upper` are the limits of `x`")


class Noted(Model):
    note: str = nullable("a reason or caution, in words")


class Judged(Model):
    status: str = key("an unreliable row keeps its numbers:", one_of=get_args(Status))


class Provisional(Model):
    provisional: bool = key("whether the period's results may still be arriving")
