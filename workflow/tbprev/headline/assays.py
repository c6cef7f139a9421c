"""Tests of different accuracy: the changing mix of them, and how they agree with each other."""

import numpy as np
import pandas as pd
from scipy.special import logit

from tbprev.config.base import suggestion
from tbprev.config.headline import Accuracy, HeadlineConfig
from tbprev.config.uncertain import Uncertain
from tbprev.counts import Counts, total
from tbprev.errors import InputError
from tbprev.headline.pooling import PooledCounts
from tbprev.headline.posterior import Calls
from tbprev.stats.grouping import key_of
from tbprev.stats.intervals import binomial_interval, critical_value

PERFECT = Accuracy.model_validate({"sensitivity": 1, "specificity": 1})
MOST_FALSE = 0.75  # of the resistant results
TOO_MANY_FALSE = (
    "The specificity given would make nearly every resistant result false, so a higher one is "
    "used. Check it against these records."
)


class Assays:
    """An assay with no accuracy of its own takes the outcome's, or else is taken as right."""

    def __init__(self, counts: Counts, settings: HeadlineConfig) -> None:
        self.counts, given = counts, settings.assay_accuracy
        self.common = settings.test_accuracy.get(counts.outcome, PERFECT)
        table = pd.DataFrame() if counts.assays is None else total(counts.assays, "assay")
        names = list(table.get("assay", ()))
        if counts.outcome == "rr" and (unknown := [name for name in given if name not in names]):
            mend = suggestion(unknown[0], names) if names else "Use `test_accuracy` for a lone one."
            raise InputError(f"`assay_accuracy.{unknown[0]}` is not one of the tests. {mend}")
        self.differ = bool(set(given) & set(names))
        self.accuracy = {name: given.get(name, self.common) for name in names if self.differ}
        self.mix = (table["tested"] / table["tested"].sum()).to_numpy() if self.differ else [1.0]
        everyone = counts.scopes[0]
        self.positivity = (everyone.resistant + 0.5) / (everyone.tested + 1)
        false = np.dot(self.mix, [1 - one.specificity.value for one in self._each])
        self.scale = min(1.0, MOST_FALSE * self.positivity / max(false, 1e-12))

    @property
    def _each(self) -> list[Accuracy]:
        return list(self.accuracy.values()) or [self.common]

    def calls(self, pooled: PooledCounts) -> Calls:
        rates = np.array(
            [
                [self.scale * (1 - one.specificity.value), one.sensitivity.value]
                for one in self._each
            ]
        )
        if not self.differ:
            return Calls(*rates[0].tolist())
        by_pool = self._mix_by_pool(pooled) @ rates
        return Calls(*by_pool.reshape(-1, 2).repeat(pooled.cases.shape[2], axis=0).T)

    def shifts(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        """By draw: what the uncertainty of each assay's accuracy does to the true log odds."""
        if not self.differ:
            return np.zeros(draws)

        def mixed(rates: list[Uncertain]) -> np.ndarray:
            """The given value first, then the draws."""
            sds = [(one.ends[1] - one.ends[0]) / (2 * critical_value(0.95)) for one in rates]
            errors = np.vstack([np.zeros(len(sds)), rng.normal(0, sds, (draws, len(sds)))])
            return (errors + [one.value for one in rates]).clip(0, 1) @ self.mix

        sensitivity = mixed([one.sensitivity for one in self._each])
        false = self.scale * (1 - mixed([one.specificity for one in self._each]))
        true = (self.positivity - false) / (sensitivity - false)
        log_odds = logit(true.clip(self.positivity / 10, 0.999))
        return log_odds[1:] - log_odds[0]

    def _mix_by_pool(self, pooled: PooledCounts) -> np.ndarray:
        """[region, period, assay]. A pool with few tests takes after its period."""
        table = self.counts.assays
        assert table is not None
        assays = {name: position for position, name in enumerate(self.accuracy)}
        places = (pooled.region_names, pooled.period_names, assays)
        keys = [key_of(table, name) for name in ("region", "period", "assay")]
        where = tuple(
            np.array([place.get(level, 0) for level in key.levels])[key.codes]
            for key, place in zip(keys, places, strict=True)
        )
        tests = np.zeros((*pooled.cases.shape[:2], len(self.accuracy)))
        np.add.at(tests, where, table["tested"].to_numpy())
        by_period = tests.sum(axis=0) + self.mix
        tests += by_period / by_period.sum(axis=1, keepdims=True)
        return tests / tests.sum(axis=2, keepdims=True)


def agreement_table(counts: Counts, latest: float, confidence: float) -> pd.DataFrame:
    """Each pair of assays both ways, and the `latest` year's figure if the second is right."""
    assert counts.agreement is not None and counts.assays is not None
    swaps = {"first": "second", "first_only": "second_only"}
    reverse = counts.agreement.rename(columns=swaps | {new: old for old, new in swaps.items()})
    table = pd.concat([counts.agreement, reverse], ignore_index=True)
    checked = table["both_resistant"] + table["first_only"]
    table["confirmed"] = table["both_resistant"] / checked.where(checked > 0)
    ends = binomial_interval(table["both_resistant"], checked.clip(lower=1), confidence)
    table["confirmed_lower"], table["confirmed_upper"] = ends
    by_first = table["first"].map(total(counts.assays, "assay").set_index("assay")["resistant"])
    part = by_first.astype(float).fillna(0) / max(counts.scopes[0].resistant, 1)
    table["headline_if_second"] = latest * (1 - part * (1 - table["confirmed"]))
    return table.sort_values("headline_if_second", kind="stable", ignore_index=True)
