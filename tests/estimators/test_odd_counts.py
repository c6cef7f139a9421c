"""Every estimator of recorded factors or selection, on counts that give it little to work on."""

import numpy as np
import pandas as pd
import pytest
from support.odd_counts import all_tables, check_sane, odd_counts
from support.registers import counts_of, in_another_order, register

pytestmark = pytest.mark.filterwarnings("error")
FACTORS = ["history", "hiv"]


@pytest.fixture(scope="module")
def table():
    return register(np.random.default_rng(7), cases=8_000, regions=2)


def overall(tables):
    return tables["estimates"].query("group == 'all' and period == 'all'").set_index("method")


@pytest.mark.parametrize("seed", range(25))
def test_random_shapes(seed):
    check_sane(*odd_counts(np.random.default_rng(seed)))


def test_nobody_tested(table):
    rows = check_sane(counts_of(table.assign(tested=0, resistant=0), FACTORS))["estimates"]
    assert set(rows["status"]) == {"skipped"}


def test_nobody_resistant_gives_an_interval(table):
    rows = overall(check_sane(counts_of(table.assign(resistant=0), FACTORS)))
    sound = rows.loc[["crude", "strata", "weighted", "bounds"]]
    assert (sound["lower"] == 0).all()
    assert sound["upper"].between(1e-3, 3e-3).all()
    assert "Too few resistant" in rows["note"]["selection_ml"]


def test_everybody_resistant(table):
    rows = overall(check_sane(counts_of(table.assign(resistant=table["tested"]), FACTORS)))
    assert rows["estimate"][["crude", "strata", "weighted"]].tolist() == pytest.approx(
        [1] * 3, 1e-3
    )
    assert rows["status"]["selection_gmm"] == "skipped"


def test_everybody_tested(table):
    rows = overall(check_sane(counts_of(table.assign(cases=table["tested"]), FACTORS)))
    known = table["resistant"].sum() / table["tested"].sum()
    assert rows["estimate"][["detected", "strata", "weighted"]].tolist() == pytest.approx(
        [known] * 3
    )
    assert rows["status"]["selection_ml"] != "ok"


def test_one_period(table):
    rows = overall(check_sane(counts_of(table.assign(period="2020"), FACTORS)))
    assert rows["status"][["weighted", "selection_ml"]].tolist() == ["ok", "skipped"]


def test_two_hundred_countries_of_annual_counts():
    table = register(np.random.default_rng(8), cases=10**7, regions=200, facilities=0, periods=16)
    table = table.assign(period=table["period"].str[:4]).drop(columns="hiv")
    rows = overall(check_sane(counts_of(table, ["history"])))
    assert rows["status"][["weighted", "selection_ml"]].tolist() == ["ok", "unreliable"]


def test_the_order_of_rows_and_categories_changes_nothing():
    rng = np.random.default_rng(9)
    counts = counts_of(register(rng, testing=lambda _, time: 2 * time - 2, regions=2), FACTORS)
    again = all_tables(in_another_order(counts, rng))
    for name, expected in all_tables(counts).items():
        pd.testing.assert_frame_equal(again[name], expected, check_exact=True)
