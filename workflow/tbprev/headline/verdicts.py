"""Decides, for each set of cases, which method to believe."""

from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from tbprev import periods
from tbprev.config.estimation import Trend
from tbprev.config.headline import HeadlineConfig
from tbprev.counts import ALL, Counts, Scope
from tbprev.estimators.bounds import bounds_row
from tbprev.estimators.weighted import weighted_rows
from tbprev.findings import Estimate
from tbprev.headline import reasons
from tbprev.headline.answer import DIRECT_SHARE, LEAST_TESTED, WIDEST_RATIO, Answer
from tbprev.headline.joint.checks import Check, run_checks
from tbprev.headline.joint.model import JointModel, fit_joint_model
from tbprev.headline.joint.prevalence import Prevalences
from tbprev.headline.joint.tables import times_as_likely
from tbprev.headline.reasons import Obstacle

CONFIRMED = "confirmed=yes"


class Assessment:
    """One outcome's evidence. Its lists follow `scopes`: the counts' own, then confirmed cases."""

    def __init__(self, counts: Counts, settings: HeadlineConfig) -> None:
        self.counts, self.settings = counts, settings
        self.scopes = list(counts.scopes)
        self.weighted = list(weighted_rows(counts, settings.confidence))
        if counts.has("confirmed") and len(
            rows := np.flatnonzero(counts.cells["confirmed"] == "yes")
        ):
            self.scopes.append(counts.scope(CONFIRMED, ALL, rows))
            confirmed = replace(counts, cells=counts.cells.iloc[rows])
            self.weighted.append(weighted_rows(confirmed, settings.confidence)[0])

    @cached_property
    def model(self) -> JointModel | None:
        if _lacks_results(self.scopes[0].tested, self.scopes[0].resistant):
            return None
        accuracy = self.settings.test_accuracy.get(self.counts.outcome)
        rates = (accuracy.sensitivity.value, accuracy.specificity.value) if accuracy else ()
        degree = get_args(Trend).index(self.settings.joint_trend)
        return fit_joint_model(self.counts, degree, self.settings.confidence, *rates)

    @cached_property
    def checks(self) -> list[Check]:
        return run_checks(self.model) if self.model else []

    @cached_property
    def joint(self) -> list[tuple[Estimate, Obstacle | None]]:
        """The joint model's row, and what keeps it from being the headline."""
        unfit = {scope: self._why_no_figure(scope) for scope in self.scopes}
        found: dict[Scope, tuple[Estimate, Obstacle | None]] = {
            scope: (Estimate("joint", scope, status="skipped", note=obstacle.reason), obstacle)
            for scope, obstacle in unfit.items()
            if obstacle
        }
        if self.model and (fitted := [scope for scope in self.scopes if scope not in found]):
            failed = next((reasons.CHECKS[c.name][1] for c in self.checks if not c.passed), None)
            figures = np.column_stack(Prevalences(self.model, fitted).estimates()).tolist()
            for scope, (centre, lower, upper) in zip(fitted, figures, strict=True):
                row = Estimate("joint", scope, centre, lower, upper)
                obstacle = failed or (reasons.TOO_WIDE if upper > WIDEST_RATIO * lower else None)
                if obstacle:
                    row = replace(row, status="unreliable", note=obstacle.reason)
                found[scope] = row, obstacle
        return [found[scope] for scope in self.scopes]

    @cached_property
    def answers(self) -> list[Answer]:
        return [
            self._answer(scope, weighted, *joint)
            for scope, weighted, joint in zip(self.scopes, self.weighted, self.joint, strict=True)
        ]

    def _why_no_figure(self, scope: Scope) -> Obstacle | None:
        if self.model is None or scope.tested < LEAST_TESTED:
            return _lacks_results(scope.tested, scope.resistant)
        grid = self.model.grid
        if not self.model.testing_varies:
            return reasons.CHECKS["testing_varies"][1]
        if scope.of.by == "region" and grid.shares_region[scope.rows[0]]:
            return reasons.SMALL_REGION
        if periods.is_part_of_year(scope.period) and grid.shares_period[scope.rows[0]]:
            return reasons.SHORT_PERIOD
        _, tested, resistant = grid.testable[scope.rows] @ grid.tallies[scope.rows]
        return _lacks_results(tested, resistant)

    def _answer(
        self, scope: Scope, weighted: Estimate, joint: Estimate, obstacle: Obstacle | None
    ) -> Answer:
        if scope.tested < LEAST_TESTED:
            return Answer(
                "insufficient", None, None, None, reasons.TOO_FEW.reason, reasons.TOO_FEW.advice
            )
        bounds = bounds_row(weighted, self.settings.confidence)
        lower, upper = bounds.lower or 0.0, bounds.upper or 1.0
        raised = self._bounds_in_doubt and (joint.upper or 0) > upper
        if raised:
            upper = joint.upper or upper
        if scope.tested >= DIRECT_SHARE * scope.cases:
            reason = f"{reasons.DIRECT} {reasons.DIRECT_EXTENDED}" if raised else reasons.DIRECT
            return Answer("direct", weighted.estimate, lower, upper, reason)
        if obstacle is None:
            return Answer("modelled", joint.estimate, joint.lower, joint.upper, self._modelled)
        meaning = reasons.RANGE_EXTENDED if raised else reasons.RANGE_MEANS
        return Answer("range", None, lower, upper, f"{obstacle.reason} {meaning}", obstacle.advice)

    @cached_property
    def _bounds_in_doubt(self) -> bool:
        """Thin data hint at anything, so a hint counts only with half the leverage asked."""
        if self.model is None:
            return False
        leverage = next(check for check in self.checks if check.name == "enough_resistant")
        informative = leverage.value >= leverage.limit / 2
        return self.model.tested_less or (self.model.maybe_tested_less and informative)

    @cached_property
    def _modelled(self) -> str:
        assert self.model
        ratio = times_as_likely(self.model, self.model.central_fit)
        return reasons.modelled(ratio, self.model.tested_less)


def _lacks_results(tested: float, resistant: float) -> Obstacle | None:
    if tested < LEAST_TESTED:
        return reasons.TOO_FEW
    return None if 0 < resistant < tested else reasons.NO_CONTRAST
