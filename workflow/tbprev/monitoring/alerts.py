"""Alerts: each place's newest settled period against its own recent past."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from tbprev import periods
from tbprev.config.monitoring import MonitoringConfig
from tbprev.counts import MISSING, STRAY, TALLIES, Counts, total
from tbprev.findings import Findings

# A large place can differ surely yet slightly, so a change must also be big enough to act on.
COLLAPSED_BELOW = 0.5
STOPPED_BELOW = 0.2
HIGH_ABOVE = 1.5

MESSAGES = {
    "testing_collapsed": "The share of cases tested fell to under half its usual level.",
    "reports_stopped": "Reports of cases stopped, or fell to under a fifth of their usual number.",
    "resistance_high": "More results are resistant than its past and its testing share predict.",
}
_COLUMNS = ["kind", "level", "region", "facility", "period", *TALLIES]
_COLUMNS += ["observed", "expected", "p_value", "message"]


@dataclass(frozen=True)
class _Places:
    """Tallies as place × period arrays; the last period is the one being checked."""

    names: pd.DataFrame
    cases: np.ndarray
    tested: np.ndarray
    resistant: np.ndarray


def find_alerts(counts: Counts, settings: MonitoringConfig | None = None) -> Findings:
    chosen = (settings or MonitoringConfig()).alerts
    window = _settled_periods(counts)[-chosen.baseline_periods - 1 :]
    check = {"period": "", "false_alarm_rate": chosen.false_alarm_rate}
    if len(window) < 3:
        check["note"] = "Alerts need three periods whose results are all in, and there are fewer."
        alerts = pd.DataFrame(columns=_COLUMNS)
    else:
        check |= {"period": window[-1], "note": f"Compared with {window[0]} to {window[-2]}."}
        tests = pd.concat(_all_tests(counts, window), ignore_index=True)
        raised = tests["large"] & _discoveries(tests["p_value"].to_numpy(), chosen.false_alarm_rate)
        alerts = tests[raised].sort_values("p_value", kind="stable")
        alerts = alerts.assign(period=window[-1], message=alerts["kind"].map(MESSAGES))
    tables = {"alerts": alerts.reindex(columns=_COLUMNS), "alert_checks": pd.DataFrame([check])}
    return Findings(tables=tables)


def _settled_periods(counts: Counts) -> list[str]:
    if not counts.has("period"):
        return []
    cases = counts.by("period").astype({"period": str}).set_index("period")["cases"]
    cases = cases.sort_index()
    # Empty periods after a mistyped early date are no baseline.
    usual = cases.index[cases >= STRAY * cases.median()]
    every = periods.span(usual[0], cases.index[-1]) if len(cases) else []
    return [period for period in every if period not in counts.provisional]


def _all_tests(counts: Counts, window: list[str]) -> Iterator[pd.DataFrame]:
    region = ["region"] if counts.has("region") else []
    levels: dict[str, tuple[pd.DataFrame, list[str]]] = {"all": (counts.cells, [])}
    if region:
        levels["region"] = (counts.cells, region)
    if counts.facility_periods is not None:
        levels["facility"] = (counts.facility_periods, [*region, "facility"])
    for level, (table, keys) in levels.items():
        places = _places(table, keys, window)
        now = places.names.assign(level=level, **{n: getattr(places, n)[:, -1] for n in TALLIES})
        for test in (_testing_collapsed, _reports_stopped, _resistance_high):
            yield now.join(test(places), how="inner")


def _places(table: pd.DataFrame, keys: list[str], window: list[str]) -> _Places:
    rows = total(table[table["period"].isin(window)], *keys, "period")
    if keys:
        rows = rows[rows[keys[-1]] != MISSING]
    place = rows.groupby([*keys, np.zeros(len(rows))], observed=True, sort=False).ngroup()
    names = rows.loc[~place.duplicated(), keys].astype(str).reset_index(drop=True)
    tallies = np.zeros((len(TALLIES), len(names), len(window)), dtype=np.int64)
    when = pd.Index(window).get_indexer(rows["period"].astype(str))
    tallies[:, place.to_numpy(), when] = rows[TALLIES].to_numpy().T
    return _Places(names, *tallies)


def _testing_collapsed(places: _Places) -> pd.DataFrame:
    """A beta-binomial tail, as wide as places' shares really vary from period to period."""
    rows = np.flatnonzero((places.tested[:, :-1].sum(axis=1) > 0) & (places.cases[:, -1] > 0))
    past_cases, past_tested = places.cases[rows, :-1], places.tested[rows, :-1]
    cases, tested = places.cases[rows, -1], places.tested[rows, -1]
    size = past_cases.sum(axis=1, keepdims=True)
    usual = (past_tested.sum(axis=1, keepdims=True) + 0.5) / (size + 1)
    pearson = (past_tested - past_cases * usual) ** 2 / (past_cases.clip(1) * usual * (1 - usual))
    free = (past_cases > 0) * (1 - past_cases / size)
    overdispersion = _overdispersion(pearson.sum(), free.sum(), ((past_cases - 1) * free).sum())
    correlation = overdispersion * (1 + ((past_cases / size) ** 2).sum(axis=1)) + 1 / (
        size[:, 0] + 2
    )
    weight, share = 1 / correlation.clip(max=0.5) - 1, usual[:, 0]
    p_value = _beta_binomial_cdf(tested, cases, share * weight, (1 - share) * weight)
    observed = tested / cases
    large = observed < COLLAPSED_BELOW * share
    return _test("testing_collapsed", rows, observed, share, p_value, large)


def _reports_stopped(places: _Places) -> pd.DataFrame:
    """A negative binomial tail, as wide as places' caseloads really vary."""
    rows = np.flatnonzero(places.cases[:, :-1].sum(axis=1) > 0)
    past, cases = places.cases[rows, :-1], places.cases[rows, -1]
    usual, length = past.mean(axis=1), past.shape[1]
    # Places that opened or closed in the baseline say nothing about ordinary variation.
    steady = (past > 0).all(axis=1) | (usual < 5)
    pearson = ((past[steady] - usual[steady, None]) ** 2 / usual[steady, None]).sum()
    overdispersion = _overdispersion(
        pearson, steady.sum() * (length - 1), usual[steady].sum() * (length - 1)
    )
    shape = 1 / (overdispersion * (1 + 1 / length) + 1 / past.sum(axis=1))
    p_value = special.betainc(shape, cases + 1, shape / (shape + usual))
    return _test("reports_stopped", rows, cases, usual, p_value, cases < STOPPED_BELOW * usual)


def _resistance_high(places: _Places) -> pd.DataFrame:
    """An exact test against the highest positivity that a change in testing could explain.

    With fewer tests, clinicians at best still find every resistant case that they used to.
    With more, positivity at best stays level.
    """
    rows = np.flatnonzero((places.tested[:, :-1].sum(axis=1) > 0) & (places.tested[:, -1] > 0))
    tallies = (places.cases, places.tested, places.resistant)
    past_cases, past_tested, past_resistant = (tally[rows, :-1].sum(axis=1) for tally in tallies)
    cases, tested, resistant = (tally[rows, -1] for tally in tallies)
    exposure = np.maximum(tested / past_tested, cases / past_cases)
    tail = special.betainc(resistant.clip(1), past_resistant + 1, exposure / (1 + exposure))
    observed, expected = resistant / tested, (past_resistant * exposure / tested).clip(max=1)
    p_value, large = np.where(resistant > 0, tail, 1), observed > HIGH_ABOVE * expected
    return _test("resistance_high", rows, observed, expected, p_value, large)


def _test(kind: str, rows: np.ndarray, *values: np.ndarray) -> pd.DataFrame:
    columns = dict(zip(("observed", "expected", "p_value", "large"), values, strict=True))
    return pd.DataFrame({"kind": kind, **columns}, index=rows)


def _overdispersion(pearson: float, degrees: float, scale: float) -> float:
    """The variance beyond chance, by the method of moments."""
    return max(pearson - degrees, 0) / scale if scale > 0 else 0


def _beta_binomial_cdf(k: np.ndarray, n: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Every place's terms 0..k in one flat array; scipy.stats would loop over the places."""
    place = np.repeat(np.arange(len(k)), k + 1)
    x = np.arange(len(place)) - (np.cumsum(k + 1) - (k + 1))[place]
    n, a, b = n[place], a[place], b[place]
    ways = -np.log(n + 1) - special.betaln(n - x + 1, x + 1)
    terms = np.exp(ways + special.betaln(x + a, n - x + b) - special.betaln(a, b))
    return np.bincount(place, terms, minlength=len(k)).clip(max=1)


def _discoveries(p_values: np.ndarray, rate: float) -> np.ndarray:
    """Benjamini and Hochberg: when nothing has changed, any discovery has at most this chance."""
    ordered = np.sort(p_values)
    passed = ordered[ordered <= rate * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)]
    return p_values <= (passed[-1] if len(passed) else -1)
