"""Tries one specification on one group of cases, and keeps the fit or the reason for none."""

from dataclasses import dataclass

from tbprev.config.estimation import Errors, Instruments, SelectionConfig, Trend
from tbprev.counts import ALL, Counts, Scope
from tbprev.estimators.crude import NOBODY_TESTED
from tbprev.estimators.result import Status
from tbprev.estimators.selection.fit import Fit, fit_gmm, fit_ml
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit, Pools, make_pools
from tbprev.estimators.selection.regression import first_stage
from tbprev.estimators.selection.summary import judge

METHODS = ("selection_ml", "selection_gmm")


@dataclass(frozen=True, eq=False)
class Attempt:
    scope: Scope
    method: str
    trend: Trend
    instruments: Instruments | None  # None for maximum likelihood
    errors: Errors
    configured: bool
    fit: Fit | None
    status: Status
    note: str


class Fitter:
    """Fits all cases, or those of one history."""

    def __init__(self, counts: Counts, scope: Scope, settings: SelectionConfig) -> None:
        self.counts, self.scope, self.settings = counts, scope, settings
        self.can_cluster = scope.group == ALL and counts.facility_periods is not None
        self.errors: Errors = settings.selection.errors if self.can_cluster else "plain"
        self._pools: dict[tuple[bool, Errors], Pools] = {}

    def pools(self, by_policies: bool = False, errors: Errors = "plain") -> Pools:
        if not self.scope.tested:
            raise CannotFit(NOBODY_TESTED)
        if (by_policies, errors) not in self._pools:
            history = self.scope.group.partition("=")[2] or None
            policies = self.settings.policies if by_policies else {}
            made = make_pools(self.counts, history, policies, errors == "clustered")
            self._pools[by_policies, errors] = made
        return self._pools[by_policies, errors]

    def attempt(
        self,
        method: str,
        trend: Trend | None = None,
        instruments: Instruments | None = None,
        errors: Errors | None = None,
    ) -> Attempt:
        """What is left out is as configured."""
        wanted, is_gmm = self.settings.selection, method == "selection_gmm"
        trend, errors = trend or wanted.trend, errors or self.errors
        instruments = (instruments or wanted.instruments) if is_gmm else None
        configured = (trend, errors) == (wanted.trend, self.errors)
        configured &= instruments in (None, wanted.instruments)
        labels = (self.scope, method, trend, instruments, errors, configured)
        by_policies = instruments == "policies"
        try:
            model = Model(self.pools(by_policies, errors), trend, wanted.link)
            fit = fit_gmm(model, by_policies) if is_gmm else fit_ml(model)
        except CannotFit as reason:
            return Attempt(*labels, None, "skipped", str(reason))
        strength = first_stage(model).statistic if by_policies else None
        return Attempt(*labels, fit, *judge(fit, strength))
