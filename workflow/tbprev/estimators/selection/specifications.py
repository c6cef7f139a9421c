"""Tries one specification on one group of cases, and keeps the fit or the reason for none."""

from dataclasses import dataclass

from tbprev.config.estimation import SelectionConfig, Specification
from tbprev.counts import ALL, Counts, Scope
from tbprev.estimators.crude import NOBODY_TESTED
from tbprev.estimators.selection.alternatives import AlternativeModels
from tbprev.estimators.selection.diagnostics import WRONG_CURVE, WRONG_TREND, judge
from tbprev.estimators.selection.fit import Fit, Fits
from tbprev.estimators.selection.model import Model
from tbprev.estimators.selection.pools import CannotFit, Pools, make_pools
from tbprev.findings import Status

ML, GMM = SELECTION_METHODS = ("selection_ml", "selection_gmm")
NOT_BORNE_OUT = (
    "The national series does not bear this model out, and the policies alone cannot check it: "
    "its interval may be far too narrow."
)


@dataclass(frozen=True, eq=False)
class FittedSpecification:
    scope: Scope
    method: str
    specification: Specification
    departs_in: set[str]  # the settings in which it is not the configured fit
    status: Status
    note: str
    fit: Fit | None = None
    alternatives: AlternativeModels | None = None

    @property
    def configured(self) -> bool:
        return not self.departs_in


class Fitter:
    """Fits all cases, or those of one history."""

    def __init__(self, counts: Counts, scope: Scope, settings: SelectionConfig) -> None:
        self.counts, self.scope, self.settings = counts, scope, settings
        self.can_cluster = scope.group == ALL and counts.facility_periods is not None
        self._pools: dict[bool, Pools] = {}
        self._fits: dict[tuple[object, ...], tuple[Fits, AlternativeModels]] = {}

    def pools(self, by_policies: bool = False) -> Pools:
        if not self.scope.tested:
            raise CannotFit(NOBODY_TESTED)
        if by_policies not in self._pools:
            history = self.scope.of.name if self.scope.of.by == "history" else None
            policies = self.settings.policies if by_policies else {}
            self._pools[by_policies] = make_pools(self.counts, history, policies)
        return self._pools[by_policies]

    def fit(self, method: str, **changes: str) -> FittedSpecification:
        """The configured specification, but for the changes."""
        configured = self.settings.selection.model_dump()
        if not self.can_cluster:
            configured["errors"] = "plain"
        if method == ML:
            configured["instruments"] = "periods"
        wanted = Specification.model_validate(configured | changes)
        departs_in = {name for name, value in changes.items() if value != configured[name]}
        labels = (self.scope, method, wanted, departs_in)
        try:
            fits, alternatives = self._fits_of(wanted)
            fit = (fits.ml if method == ML else fits.gmm)(wanted.errors == "clustered")
        except CannotFit as reason:
            return FittedSpecification(*labels, "skipped", str(reason))
        status, note = judge(fit, alternatives)
        if status == "ok" and wanted.instruments == "policies":
            status, note = self._checked_on_periods(wanted) or (status, note)
        return FittedSpecification(*labels, status, note, fit, alternatives)

    def _checked_on_periods(self, wanted: Specification) -> tuple[Status, str] | None:
        """A few policies cannot expose a wrong model, but the periods can."""
        failed = self.fit(ML, **wanted.model_dump(exclude={"instruments"})).note
        if failed not in (WRONG_TREND, WRONG_CURVE):
            return None
        if all(policy.start for policy in self.settings.policies.values()):
            return "unreliable", failed
        # Pooled over the country, a sound staggered roll-out looks like a blanket one.
        return "ok", NOT_BORNE_OUT

    def _fits_of(self, wanted: Specification) -> tuple[Fits, AlternativeModels]:
        key = (wanted.instruments, wanted.trend, wanted.link)
        if key not in self._fits:
            pools = self.pools(by_policies=wanted.instruments == "policies")
            fits = Fits(Model(pools, wanted.trend, wanted.link))
            self._fits[key] = fits, AlternativeModels(fits)
        return self._fits[key]
