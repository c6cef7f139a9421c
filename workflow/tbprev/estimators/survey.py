"""The design-based share of a survey's own records: weights, and clusters within strata.

The estimate is the weighted mean of y, where a missing result is replaced by the weighted share
resistant among its donors. Its variance is by Taylor linearisation, that replacement included,
with clusters taken as drawn with replacement. The interval is on the logit scale, with Student's
t on clusters less strata. With no result missing this is `svyciprop` of R's survey package.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from tbprev import periods
from tbprev.config.estimation import IntervalConfig
from tbprev.counts import ALL, DESIGN, TALLIES, Counts, Scope
from tbprev.estimators.crude import NOBODY_TESTED
from tbprev.findings import Estimate, Findings, Status
from tbprev.stats.grouping import combine, key_of
from tbprev.stats.intervals import binomial_interval, critical_value

LEAST_DONORS = 10
MANY_MISSING = 0.2
COLUMNS = ["group", "period", "estimate", "lower", "upper", "design_effect", "clusters", "strata"]
COLUMNS += TALLIES

NO_DESIGN = "The records are not a survey's: `survey_design` is not set."
_TOO_FEW_CLUSTERS = "No stratum has two clusters, so there is no interval."
_LONELY = "A stratum with one cluster was compared with the whole survey, which errs wide."
_IMPUTED = "Missing results were taken to be like those of the same stratum and history."
_MANY_MISSING = "Over a fifth of the results are missing."
_EXACT = "The clusters do not differ, so the interval is an exact one that ignores clustering."


def estimate(counts: Counts, settings: IntervalConfig | None = None) -> Findings:
    """Method `survey`, for all cases and by history, and the table `survey_design`."""
    if counts.survey is None:
        return Findings([Estimate("survey", counts.scopes[0], status="skipped", note=NO_DESIGN)])
    sample, confidence = _Sample.of(counts.survey), (settings or IntervalConfig()).confidence
    scopes = [one for one in counts.scopes if one.period == ALL and one.of.by in (ALL, "history")]
    found = [_in_scope(sample, scope, confidence) for scope in scopes]
    design = {"clusters": sample.clusters_in.sum(), "strata": len(sample.clusters_in)}
    rows = [
        {name: getattr(one.scope, name) for name in ["group", *TALLIES]}
        | {name: getattr(one, name) for name in ("estimate", "lower", "upper")}
        | {"period": _main_year(counts), "design_effect": effect, **design}
        for one, effect in found
        if one.estimate is not None
    ]
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:6], float))
    return Findings([one for one, _ in found], {"survey_design": table})


@dataclass(frozen=True, eq=False)
class _Sample:
    """A row for each set of patients who are alike in all that matters, their result included."""

    size: np.ndarray
    weight: np.ndarray  # of each patient
    result: np.ndarray  # 1, 0, or NaN for none
    history: np.ndarray
    stratum: np.ndarray
    cluster: np.ndarray | None  # None where each patient is one
    clusters_in: np.ndarray  # by stratum

    @classmethod
    def of(cls, table: pd.DataFrame) -> "_Sample":
        cases, tested, resistant = table[TALLIES].to_numpy().T
        size = np.concatenate([resistant, tested - resistant, cases - tested])
        result = np.repeat([1, 0, np.nan], len(table))[size > 0]
        table = pd.concat([table] * 3, ignore_index=True)[size > 0]
        size, weight = size[size > 0], np.ones(len(table))
        if DESIGN["weight"] in table:
            weight = table[DESIGN["weight"]].astype(str).astype(float).to_numpy()
        stratum, history = key_of(table, DESIGN["stratum"]), key_of(table, "history")
        cluster, clusters_in = None, np.bincount(stratum.codes, size).astype(int)
        if DESIGN["cluster"] in table:  # their numbers may start again in each stratum
            cluster, example = combine([stratum, key_of(table, DESIGN["cluster"])], len(table))
            clusters_in = np.bincount(stratum.codes[example])
        labels = np.array(history.levels)[history.codes]
        return cls(size, weight / weight.max(), result, labels, stratum.codes, cluster, clusters_in)

    def linearise(self, inside: np.ndarray) -> tuple[float, np.ndarray]:
        """The share in a domain, and each patient's influence on it."""
        weight = self.weight * inside / (self.size * self.weight)[inside].sum()
        total, tested = self.size * weight, ~np.isnan(self.result)
        filled, as_donor = self.result.copy(), np.zeros(len(total))
        missing = inside & ~tested
        for stratum, history in sorted(
            {*zip(self.stratum[missing], self.history[missing], strict=True)}
        ):
            alike = inside & (self.history == history)
            nearest = alike & (self.stratum == stratum)
            pools = [one & tested for one in (nearest, alike)]
            pools = [one for one in pools if self.size[one].sum() >= LEAST_DONORS]
            donors, takers = (pools or [inside & tested])[0], nearest & ~tested
            filled[takers] = share = np.average(self.result[donors], weights=total[donors])
            lent = total[takers].sum() / total[donors].sum()
            as_donor[donors] += lent * (self.result[donors] - share)
        filled[~inside] = 0
        share = float(np.average(filled, weights=total))
        return share, weight * (filled - share + as_donor)

    def variance(self, influence: np.ndarray) -> float:
        sums, copies, stratum = influence, self.size, self.stratum
        if self.cluster is not None:
            sums = np.bincount(self.cluster, self.size * influence)
            copies, stratum = np.ones(len(sums)), np.zeros(len(sums), int)
            stratum[self.cluster] = self.stratum
        n = self.clusters_in
        # Influences sum to zero, which is thus the centre for a stratum of one cluster.
        centre = np.where(n > 1, np.bincount(stratum, copies * sums) / n, 0)
        scale = n / (n - 1).clip(1)
        return float((scale[stratum] * copies * (sums - centre[stratum]) ** 2).sum())


def _in_scope(sample: _Sample, scope: Scope, confidence: float) -> tuple[Estimate, float | None]:
    """The row of estimates.csv, and the design effect."""
    if not scope.tested:
        return Estimate("survey", scope, status="skipped", note=NOBODY_TESTED), None
    inside = (sample.history == scope.of.name) | (scope.of.by == ALL)
    share, influence = sample.linearise(inside)
    freedom = int((sample.clusters_in - 1).sum())
    if not freedom:
        return Estimate("survey", scope, share, status="unreliable", note=_TOO_FEW_CLUSTERS), None
    doubtful = scope.tested < (1 - MANY_MISSING) * scope.cases
    notes = [_MANY_MISSING] * doubtful + [_IMPUTED] * (scope.tested < scope.cases)
    notes += [_LONELY] * bool((sample.clusters_in == 1).any())
    variance, effect = sample.variance(influence), None
    if 0 < scope.resistant < scope.tested and variance > 1e-24:
        effect = variance / (share * (1 - share) / (scope.tested - 1))
        margin = critical_value(confidence, freedom) * variance**0.5
        logits = special.logit(share) + np.array([-1, 1]) * margin / (share * (1 - share))
        lower, upper = special.expit(logits)
    else:
        weight, size = (
            one[inside & ~np.isnan(sample.result)] for one in (sample.weight, sample.size)
        )
        effective = (size @ weight) ** 2 / (size @ weight**2)  # Kish's
        lower, upper = binomial_interval(share * effective, effective, confidence)
        notes.append(_EXACT)
    status: Status = "unreliable" if doubtful else "ok"
    row = Estimate("survey", scope, share, float(lower), float(upper), status, " ".join(notes))
    return row, effect


def _main_year(counts: Counts) -> str:
    """The calendar year in which most were enrolled."""
    if not counts.has("period"):
        return ALL
    years = counts.cells["period"].astype(str).map(periods.year_of)
    return str(counts.cells.groupby(years)["cases"].sum().idxmax())
