"""All the fits and checks, on a roll-out that reaches two regions in turn under a trend."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit
from support.clinicians import SIGNAL, draw_counts, draw_quarters
from support.registers import counts_of, row_of
from support.selection_fits import configured_rows

from tbprev.config.estimation import SelectionConfig
from tbprev.estimators.selection import estimator
from tbprev.estimators.selection.curve import curve

QUARTER = np.arange(16)
TREND = expit(-3.5 - 0.03 * QUARTER)
STARTS = {"North": "2005Q1", "South": "2006Q3"}
SURVEY = {"name": "Synthetic survey", "period": "2005", "estimate": 0.03}


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(5)
    parts = [
        draw_quarters(
            rng, cases, np.where(start <= QUARTER, 0.35, 0.08), TREND * times, facilities=20
        ).assign(region=region, history=history)
        for region, start in (("North", 4), ("South", 10))
        for history, cases, times in (("new", 400_000, 1), ("previous", 100_000, 3))
    ]
    table = pd.concat(parts)
    return table.assign(facility=table["region"] + table["facility"].astype(str))


def settings(**policy):
    return SelectionConfig(
        policies={"rollout": policy},
        selection={"trend": "linear", "instruments": "policies"},
        surveys=[SURVEY, SURVEY | {"outcome": "mdr"}],
    )


@pytest.fixture(scope="module")
def found(table):
    return estimator.estimate(counts_of(table, ["history"]), settings(regions=STARTS))


def test_a_staggered_policy_recovers_a_falling_prevalence(found):
    assert row_of(found, "selection_gmm").status == "ok"
    # Nationally, a roll-out region by region does not go down the ranking of risk.
    assert "blanket roll-out fits better" in row_of(found, "selection_ml").note
    for group, times in (("all", 1.4), ("history=new", 1), ("history=previous", 3)):
        row = row_of(found, "selection_gmm", group)
        assert row.lower < times * TREND.mean() < row.upper < 1.4 * row.lower
    last_year = row_of(found, "selection_gmm", period="2007")
    assert last_year.lower < 1.4 * TREND[-4:].mean() < last_year.upper
    assert row_of(found, "selection_gmm", "region=North").status == "skipped"


def test_starts_by_facility_equal_starts_by_region(table, found):
    starts = dict(zip(table["facility"], table["region"].map(STARTS), strict=True))
    _, gmm = configured_rows(counts_of(table), settings(facilities=starts))
    assert gmm.estimate == pytest.approx(row_of(found, "selection_gmm").estimate)


def test_every_fit_is_listed_once(found):
    fits = found.tables["selection_fits"]
    labels = ["group", "method", "trend", "link", "instruments", "errors"]
    assert not fits.duplicated(labels).any()
    assert fits["group"].value_counts().tolist() == [22, 9, 9]
    assert fits["configured"].sum() == 6
    new = fits.query("configured and group == 'history=new' and instruments == 'policies'").iloc[0]
    assert new["signal_lower"] < SIGNAL < new["signal_upper"]
    by_link = fits.query("group == 'all' and trend == 'linear' and errors == 'clustered'")
    logit, probit = by_link.query("instruments == 'policies'")["estimate"]
    assert logit != probit == pytest.approx(logit, rel=0.01)
    assert found.tables["outside_surveys"]["name"].tolist() == [SURVEY["name"]]


def test_a_misspelt_place_is_pointed_out(table):
    starts = {"North": "2005Q1", "Suoth": "2006Q3"}
    tables = estimator.estimate(counts_of(table.drop(columns="history")), settings(regions=starts))
    notes = tables.tables["selection_checks"].set_index("check")["note"]
    assert "spelling" in notes["first_stage"]


@pytest.fixture(scope="module")
def national():
    rng = np.random.default_rng(6)
    counts = draw_counts(rng, shares=np.repeat([0.08, 0.15, 0.4], 9) + rng.normal(0, 0.02, 27))
    policies = {"first": {"start": "2006Q2"}, "second": {"start": "2008-07-01"}}
    quarters = counts.cells.eval("share = tested / cases").eval("positivity = resistant / tested")
    tables = estimator.estimate(counts, SelectionConfig(policies=policies)).tables
    return quarters.assign(time=np.arange(27)), tables


def test_the_slope_equals_its_closed_form(national):
    quarters, tables = national
    (slope, _), covariance = np.polyfit(
        quarters["share"], quarters["positivity"], 1, w=quarters["tested"] ** 0.5, cov=True
    )
    se = covariance[0, 0] ** 0.5
    reach = stats.t.ppf(0.975, 25) * se
    expected = [slope, slope - reach, slope + reach, slope / se]
    found = tables["selection_checks"].set_index("check").loc["slope"]
    assert found[["estimate", "lower", "upper", "statistic"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(("name", "terms"), [("first_stage", 1), ("first_stage_with_trend", 3)])
def test_the_first_stage_equals_its_closed_form(national, name, terms):
    quarters, tables = national
    time, root = np.arange(27), quarters["cases"].to_numpy() ** 0.5
    x = np.column_stack([time >= 9, time >= 18, np.vander(time, terms)]) * root[:, None]
    y, bread = quarters["share"].to_numpy() * root, np.linalg.pinv(x)
    effects = bread @ y
    # With one row in each period, the clustered covariance is White's, times n / (n − k).
    covariance = (bread * (y - x @ effects) ** 2) @ bread.T * 27 / (27 - x.shape[1])
    f = effects[:2] @ np.linalg.solve(covariance[:2, :2], effects[:2]) / 2
    found = tables["selection_checks"].set_index("check").loc[name]
    assert found["statistic"] == pytest.approx(f)
    assert np.log(found["p_value"]) == pytest.approx(stats.f.logsf(f, 2, 26))


def test_pseudo_r2_and_the_missed_share(national):
    quarters, tables = national
    fit = tables["selection_fits"].query("configured").iloc[0]
    fitted = tables["selection_trend"].query("configured and method == 'selection_ml'")
    fitted, observed = fitted["fitted_positivity"].to_numpy(), quarters["positivity"].to_numpy()
    assert fit["r2_variance"] == pytest.approx(fitted.var() / observed.var())
    assert fit["r2_correlation"] == pytest.approx(np.corrcoef(fitted, observed)[0, 1] ** 2)
    detected = quarters["resistant"].sum() / quarters["cases"].sum()
    assert fit["missed_share"] == pytest.approx(1 - detected / fit["estimate"])


@pytest.mark.parametrize("source", ["selection_ml", "smooth"])
def test_efficiency_curves_follow_the_true_ones(national, source):
    curves = national[1]["efficiency_curves"]
    rows = curves[(curves["source"] == source) & curves["testing_share"].between(0.08, 0.3)]
    true = curve(0.0305, SIGNAL, rows["testing_share"])
    assert rows["average"].to_numpy() == pytest.approx(true.positivity, rel=0.03)
    assert rows["marginal"].to_numpy() == pytest.approx(true.marginal_efficiency, rel=0.1)


def test_previously_treated_against_new():
    rng, shares = np.random.default_rng(8), np.resize([0.06, 0.15, 0.4], 12)
    parts = [
        draw_quarters(rng, 600_000, shares, prevalence).assign(history=history)
        for history, prevalence in (("new", 0.03), ("previous", 0.09))
    ]
    checks = estimator.estimate(counts_of(pd.concat(parts))).tables["selection_checks"]
    ratio = checks.set_index("check").loc["previous_against_new"]
    assert 2.6 < ratio["lower"] < 3 < ratio["upper"] < 3.4
