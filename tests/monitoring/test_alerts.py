import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from tbprev import periods
from tbprev.counts import Counts, total
from tbprev.monitoring.alerts import _beta_binomial_cdf, find_alerts

QUARTERS = periods.span("2020Q1", "2021Q1")
FACILITIES = 200


def country(rng, wander=0.0, change=None, provisional=()):
    """Synthetic facilities of unequal size. `change` alters facility 0's last quarter."""
    shape = (FACILITIES, len(QUARTERS))
    size = rng.lognormal(3.3, 0.9, (FACILITIES, 1))
    size[0] = 150
    load = size * rng.lognormal(0, wander, shape)
    access = rng.normal(-0.5, 0.6, (FACILITIES, 1))
    access[0] = 0
    share = special.expit(access + rng.normal(0, 2 * wander, shape))
    prevalence = np.full(shape, 0.05)
    for name, factor in (change or {}).items():
        {"load": load, "share": share, "prevalence": prevalence}[name][0, -1] *= factor
    cases = rng.poisson(load)
    truly = rng.binomial(cases, prevalence)
    # Clinicians favour the resistant, so fewer tests mean higher positivity.
    resistant = rng.binomial(truly, special.ndtr(special.ndtri(share) + 1))
    tested = resistant + rng.binomial(cases - truly, share)
    facility = np.repeat(np.arange(FACILITIES), len(QUARTERS))
    table = pd.DataFrame(
        {
            "region": (facility % 8).astype(str),
            "facility": facility.astype(str),
            "period": QUARTERS * FACILITIES,
            "cases": cases.ravel(),
            "tested": tested.ravel(),
            "resistant": resistant.ravel(),
        }
    ).query("cases > 0")
    cells = total(table, "region", "period")
    return Counts("rr", cells, facility_periods=table, provisional=provisional)


def alerts(counts):
    return find_alerts(counts).tables["alerts"]


@pytest.mark.parametrize("wander", [0, 0.2])
def test_false_alarms_stay_under_the_stated_rate(wander):
    rng = np.random.default_rng(1)
    raised = [len(alerts(country(rng, wander))) > 0 for _ in range(200)]
    print(f"runs with a false alarm: {np.mean(raised):.1%}")
    assert np.mean(raised) <= 0.05


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({"share": 0.03}, "testing_collapsed"),
        ({"load": 0}, "reports_stopped"),
        ({"prevalence": 6}, "resistance_high"),
    ],
)
def test_a_real_change_is_found_and_named_rightly(change, kind):
    rng = np.random.default_rng(2)
    draws = [alerts(country(rng, 0.1, change)).query("facility == '0'") for _ in range(30)]
    found = np.mean([list(draw["kind"]) == [kind] for draw in draws])
    print(f"found: {found:.0%}")
    assert found >= 0.85


def test_a_provisional_period_raises_nothing():
    counts = country(np.random.default_rng(3), change={"share": 0}, provisional=("2021Q1",))
    tables = find_alerts(counts).tables
    assert tables["alerts"].empty
    assert tables["alert_checks"]["period"].item() == "2020Q4"


def test_data_without_dates_say_why_nothing_was_checked():
    cells = pd.DataFrame({"cases": [100], "tested": [50], "resistant": [5]})
    assert "three periods" in find_alerts(Counts("rr", cells)).tables["alert_checks"]["note"].item()


def test_a_national_collapse_needs_no_regions():
    cells = pd.DataFrame({"period": QUARTERS, "cases": 1000, "resistant": 10})
    found = alerts(Counts("rr", cells.assign(tested=[400, 410, 390, 405, 60])))
    assert found[["kind", "level"]].to_numpy().tolist() == [["testing_collapsed", "all"]]


def test_the_beta_binomial_tail_equals_scipy():
    k, n, a, b = np.array([0, 3, 40]), np.array([9, 30, 90]), np.array([0.5, 4, 50]), np.full(3, 7)
    assert _beta_binomial_cdf(k, n, a, b) == pytest.approx(stats.betabinom.cdf(k, n, a, b))
