import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, special
from support.registers import counts_of

from tbprev.config.estimation import PredictorsConfig
from tbprev.descriptive import predictors
from tbprev.stats.logistic import fit_logistic

FACTORS = ["sex", "history", "age_group"]
TERMS = {
    "sex": "C(sex)",
    "history": "C(history)",
    "age_group": "C(age_group, Treatment('25-34'))",
}


@pytest.fixture(scope="module")
def patients():
    rng, size = np.random.default_rng(1), 3_000
    facility = rng.integers(40, size=size)
    table = pd.DataFrame(
        {
            "facility": facility.astype(str),
            "region": np.where(facility < 15, "North", "South"),
            "sex": rng.choice(["female", "male"], size, p=[0.3, 0.7]),
            "history": rng.choice(["new", "previous", "unknown"], size, p=[0.7, 0.2, 0.1]),
            "age_group": rng.choice(["15-24", "25-34", "65+"], size, p=[0.3, 0.5, 0.2]),
        }
    )
    log_odds = rng.normal(-1, 0.7, 40)[facility] + (table["history"] == "previous")
    return table.assign(tested=(rng.random(size) < special.expit(log_odds)) * 1, resistant=0)


@pytest.mark.parametrize("region", [None, "North"])
def test_grouped_fits_equal_a_logit_of_the_records(patients, region):
    tables = predictors.estimate(counts_of(patients, FACTORS)).tables
    table = tables["testing_predictors"]
    if region:
        table = tables["testing_predictors_by_group"].query(f"group == 'region={region}'")
        patients = patients[patients["region"] == region]
    assert len(table) == 10
    clusters = {"groups": patients["facility"].astype(int)}
    for row in table.itertuples():
        terms = TERMS[row.factor] if row.model == "crude" else " + ".join(TERMS.values())
        model = smf.logit(f"tested ~ {terms}", patients)
        plain = model.fit(disp=False)
        clustered = model.fit(disp=False, cov_type="cluster", cov_kwds=clusters, use_t=True)
        name = f"{TERMS[row.factor]}[T.{row.level}]"
        expected = [
            plain.params[name],
            *plain.conf_int().loc[name],
            *clustered.conf_int().loc[name],
        ]
        found = [row.odds_ratio, row.lower, row.upper, row.clustered_lower, row.clustered_upper]
        assert found == pytest.approx(np.exp(expected), rel=1e-6)


def test_a_two_by_two_table_gives_the_cross_product_and_woolfs_interval():
    table = {"hiv": ["no", "yes"], "cases": [100, 50], "tested": [30, 35], "resistant": [0, 0]}
    row = predictors.estimate(counts_of(table, ["hiv"])).tables["testing_predictors"].iloc[0]
    reach = 1.959964 * np.sqrt(1 / 35 + 1 / 15 + 1 / 30 + 1 / 70)
    expected = 35 * 70 / (15 * 30) * np.exp([0, -reach, reach])
    assert row[["odds_ratio", "lower", "upper"]].tolist() == pytest.approx(expected)


def test_a_level_with_everyone_tested_is_named_and_penalised():
    table = {"hiv": ["no", "yes"], "cases": [100, 8], "tested": [30, 8], "resistant": [0, 0]}
    row = predictors.estimate(counts_of(table, ["hiv"])).tables["testing_predictors"].iloc[0]
    # In a two-by-two table, Firth's penalty adds a half to each cell.
    assert row["odds_ratio"] == pytest.approx((8.5 / 0.5) / (30.5 / 70.5))
    assert "Firth" in row["note"]
    assert "hiv = yes" in row["note"]


def test_firths_fit_is_the_maximum_of_the_penalised_likelihood():
    design = np.array([[1.0, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1]])
    trials, events = np.array([50.0, 40, 5, 3]), np.array([10.0, 15, 5, 3])

    def loss(coefficients):
        p = special.expit(design @ coefficients)
        penalty = np.log(np.linalg.det(design.T * (trials * p * (1 - p)) @ design)) / 2
        return -(events @ np.log(p) + (trials - events) @ np.log(1 - p) + penalty)

    expected = optimize.minimize(loss, np.zeros(3), tol=1e-10).x
    found = fit_logistic(design, trials, events, firth=True)
    assert found.coefficients == pytest.approx(expected, abs=1e-4)


def test_a_factor_that_repeats_another_gets_a_reason_not_a_number(patients):
    counts = counts_of(patients.assign(gender=patients["sex"]), ["sex", "gender"])
    table = predictors.estimate(counts).tables["testing_predictors"]
    row = table.query("model == 'adjusted' and factor == 'gender'").iloc[0]
    assert np.isnan(row["odds_ratio"])
    assert "cannot be told apart" in row["note"]


def test_a_configured_reference_level(patients):
    settings = PredictorsConfig(reference_levels={"sex": "male", "history": "relapse"})
    table = predictors.estimate(counts_of(patients, FACTORS), settings).tables["testing_predictors"]
    assert set(table.query("factor == 'sex'")["reference"]) == {"male"}
    assert table.query("factor == 'history'")["note"].str.contains("relapse").all()
