"""A fit that cannot be believed says why."""

from dataclasses import replace

import numpy as np
import pytest
from support.clinicians import PREVALENCE, SHARES, draw_counts, draw_quarters
from support.registers import counts_of
from support.selection_fits import configured_rows

from tbprev.config.estimation import SelectionConfig
from tbprev.estimators.selection.diagnostics import judge
from tbprev.estimators.selection.specifications import ML, Fitter

STEADY_GROWTH = np.linspace(0.08, 0.23, 27)
UP_AND_DOWN = np.resize([0.06, 0.15, 0.4], 27)
TRAPS = {
    "random testing under a changing": {
        "signal": 0,
        "shares": STEADY_GROWTH,
        "prevalence": np.linspace(0.04, 0.03, 27),
    },
    "hardly moves": {"shares": np.full(27, 0.12)},
    "blanket roll-out fits better": {"shares": UP_AND_DOWN, "blanket": True, "cases": 2_000_000},
    "changes over time": {"shares": UP_AND_DOWN, "prevalence": np.linspace(0.04, 0.02, 27)},
    "rises with testing": {"shares": UP_AND_DOWN * 2, "signal": -0.7},
    "strays from": {"shares": UP_AND_DOWN, "prevalence": np.resize([0.02, 0.04], 27)},
}


def drawn(**scenario):
    return draw_counts(np.random.default_rng(3), **{"cases": 400_000} | scenario)


@pytest.mark.parametrize("reason", TRAPS)
def test_traps(reason):
    for row in configured_rows(drawn(**TRAPS[reason])):
        assert row.status == "unreliable"
        assert reason in row.note


def test_a_sound_fit_has_nothing_to_confess():
    for row in configured_rows(drawn(shares=UP_AND_DOWN, cases=2_000_000)):
        assert (row.status, row.note) == ("ok", "")


def test_a_fit_that_stopped_early_or_at_the_edge():
    counts = drawn(shares=UP_AND_DOWN)
    specified = Fitter(counts, counts.scopes[0], SelectionConfig()).fit(ML)
    at_edge = replace(specified.fit, parameters=np.array([-3.5, 5.0]))
    assert "boundary" in judge(at_edge, specified.alternatives)[1]
    assert (
        "did not converge"
        in judge(replace(specified.fit, converged=False), specified.alternatives)[1]
    )


def test_a_policy_that_moved_nothing_is_a_weak_instrument():
    settings = SelectionConfig(
        policies={"memo": {"start": "2007Q1"}}, selection={"instruments": "policies"}
    )
    ml, gmm = configured_rows(drawn(shares=UP_AND_DOWN), settings)
    assert (ml.status, gmm.status) == ("ok", "unreliable")
    assert "Not identified" in gmm.note


def test_policies_do_not_hide_a_trend_that_the_periods_show():
    settings = SelectionConfig(
        policies={"step": {"start": "2007Q2"}}, selection={"instruments": "policies"}
    )
    shares, falling = np.repeat([0.08, 0.25], [13, 14]), np.linspace(0.04, 0.025, 27)
    _, gmm = configured_rows(drawn(shares=shares, prevalence=falling, cases=2_000_000), settings)
    assert (gmm.status, "changes over time" in gmm.note) == ("unreliable", True)


def test_facilities_of_five_cases_a_quarter_do_not_bias_the_fit():
    counts = drawn(shares=UP_AND_DOWN, facilities=3_000)
    for row in configured_rows(counts):
        assert row.estimate == pytest.approx(PREVALENCE, rel=0.08)


def test_clustered_errors_widen_under_outbreaks():
    counts = drawn(shares=UP_AND_DOWN, facilities=100, outbreaks=1.0)
    plain, clustered = (
        configured_rows(counts, SelectionConfig(selection={"errors": errors}))[0]
        for errors in ("plain", "clustered")
    )
    assert clustered.upper - clustered.lower > 2 * (plain.upper - plain.lower)


def test_provisional_periods_stay_out_of_the_fit():
    table = draw_quarters(np.random.default_rng(4), cases=400_000, shares=SHARES)
    late = table.assign(resistant=table["resistant"].where(table["period"] != "2010Q3", 0))
    complete, pending = (
        configured_rows(counts_of(given, provisional=("2010Q3",)))[0] for given in (table, late)
    )
    assert pending.estimate == complete.estimate
