"""Random samples leave the register's own results, so that nobody counts twice."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, xlogy

from tbprev.config.evidence import RandomSample, SampleResult
from tbprev.counts import ALL, TALLIES, Counts, Group, Scope
from tbprev.errors import InputError
from tbprev.headline.evidence import Evidence, nearest_cases
from tbprev.headline.pooling import PooledCounts
from tbprev.thresholds import LEAST_TESTED

SAMPLE, RECORDS = "The random sample", "The records marked as sampled"
DECISIVE = 5  # in log odds: no mix of patients is taken as proof of how a sample was drawn


def separate_samples(
    counts: Counts, pooled: PooledCounts, given: RandomSample | None
) -> tuple[PooledCounts, list[Evidence]]:
    """The register without its samples, and the samples."""
    given = given or RandomSample()
    evidence: list[Evidence] = []
    if (marked := counts.select(Group("sampled", "yes"), ALL)).tested:
        pooled, evidence = _of_records(counts, pooled, marked.rows, given.drawn_from)
    result = given.result
    if result and result.outcome == counts.outcome:
        same = (marked.tested, marked.resistant) == (result.tested, result.resistant)
        if marked.tested and (result.in_records or same):
            raise InputError(
                "The records mark their sample in the column `sampled`, and "
                "`random_sample.result` seems to be the same sample. Remove `result`, or set "
                "`in_records: false` if it is another one."
            )
        totals = replace(of_totals(counts, result), from_all=float(given.drawn_from == "all"))
        if result.in_records:
            pooled = _without_totals(counts, pooled, totals.scope, result)
        if not pooled.at_random or not result.in_records:
            evidence.append(totals)
    return pooled, evidence


def of_totals(counts: Counts, result: SampleResult) -> Evidence:
    period = result.period or ALL
    scope, years = nearest_cases(counts, Group(), period, "`random_sample.result`")
    susceptible, on_record = result.tested - result.resistant, scope.tested - scope.resistant
    if result.in_records and (
        years or result.resistant > scope.resistant or susceptible > on_record
    ):
        raise InputError(
            "`random_sample.result` has more results than the records of its period, so they "
            "cannot hold them all. Check `tested`, `resistant` and `period`, or set "
            "`in_records: false`."
        )
    if not result.in_records and not years and result.tested > scope.cases - scope.tested:
        raise InputError(
            "`random_sample.result.tested` is more than the cases with no result. Check it and "
            "`period`, or set `in_records: true` if the extracts hold the sample's results."
        )
    return Evidence(SAMPLE, "sample", period, scope, result.tested, result.resistant, years, 0)


def _of_records(
    counts: Counts, pooled: PooledCounts, rows: np.ndarray, drawn_from: str
) -> tuple[PooledCounts, list[Evidence]]:
    tallies = counts.cells[TALLIES].to_numpy(float)[rows].T
    cases, tested, resistant = (pooled.sum_by_cell(rows, tally) for tally in tallies)
    rest = _less(pooled, tested, resistant)
    if rest.at_random:
        return rest, []
    from_all = {"all": 1, "untested": 0}.get(drawn_from, _chance_from_all(rest, cases))
    if from_all > 0.5:
        cases = np.maximum(rest.cases - cases, 1e-6 * rest.cases)
        rest = replace(rest, cases=cases, tested=np.minimum(rest.tested, cases))
    # Results that are still arriving come in no random order.
    if counts.provisional:
        rows = rows[~counts.cells["period"].iloc[rows].isin(counts.provisional).to_numpy()]
    latest = np.isin(rows, counts.select(Group(), counts.latest_year).rows)
    scopes = [
        counts.scope(ALL, period, own)
        for period, own in ((counts.latest_year, rows[latest]), ("other years", rows[~latest]))
    ]
    return rest, [
        Evidence(RECORDS, "sampled_records", s.period, s, s.tested, s.resistant, 0, from_all)
        for s in scopes
        if s.tested
    ]


def _chance_from_all(rest: PooledCounts, sampled: np.ndarray) -> float:
    """Strata that clinicians favour are scarce in a sample of the untested."""

    def log_likelihood(source: np.ndarray) -> float:
        mix = (source + 0.5) / (source + 0.5).sum(axis=2, keepdims=True)
        return float(xlogy(sampled, mix).sum())

    log_odds = log_likelihood(rest.cases) - log_likelihood(rest.cases - rest.tested)
    return float(expit(np.clip(log_odds, -DECISIVE, DECISIVE)))


def _without_totals(
    counts: Counts, pooled: PooledCounts, scope: Scope, result: SampleResult
) -> PooledCounts:
    """Totals do not say which results are the sample's: most likely those where few are tested."""
    tallies = counts.cells[TALLIES].to_numpy(float)[scope.rows].T
    cases, tested, resistant = (pooled.sum_by_cell(scope.rows, tally) for tally in tallies)
    odds = (cases - tested + 0.5) / (tested + 0.5)
    found = _spread(result.resistant, resistant, odds)
    return _less(
        pooled, found + _spread(result.tested - result.resistant, tested - resistant, odds), found
    )


def _spread(total: int, available: np.ndarray, propensity: np.ndarray) -> np.ndarray:
    """So many of those available, by propensity, and nowhere more than there are."""
    low, high = -30.0, 30.0
    for _ in range(50):
        taken = available * -np.expm1(-np.exp((low + high) / 2) * propensity)
        low, high = ((low + high) / 2, high) if taken.sum() < total else (low, (low + high) / 2)
    return taken


def _less(pooled: PooledCounts, tested: np.ndarray, resistant: np.ndarray) -> PooledCounts:
    """Where hardly any other result would be left, the sample alone is fitted."""
    if ((pooled.tested - tested) * pooled.fitted).sum() < min(LEAST_TESTED, tested.sum() / 10):
        return replace(pooled, tested=tested, resistant=resistant, at_random=True)
    return replace(pooled, tested=pooled.tested - tested, resistant=pooled.resistant - resistant)
