import pandas as pd
import pytest
from scipy import stats
from support.registers import counts_of, row_of

from tbprev.config.estimation import DescriptionConfig
from tbprev.descriptive import cascade
from tbprev.estimators import crude, strata

PORTUGAL = {"cases": [50_982], "tested": [16_396], "resistant": [390]}


def test_portugals_cascade():
    found = cascade.estimate(counts_of(PORTUGAL), DescriptionConfig(detection_gap=0.13))
    (row,) = found.tables["cascade"].to_dict("records")
    assert round(row["incident"]) == 58_600
    assert round(row["testing_share"], 3) == 0.322
    assert round(row["positivity"], 4) == 0.0238
    assert pd.isna(row["confirmed"])


def test_portugals_row_with_no_factor():
    (row,) = strata.estimate(counts_of(PORTUGAL)).tables["strata_corrections"].to_dict("records")
    assert (round(row["resistant_untested"]), round(row["resistant_all"])) == (823, 1_213)
    assert (row["factors"], round(row["estimate"], 4)) == ("none", 0.0238)


def test_shares_by_place_and_period():
    table = {
        "region": ["N", "N", "N", "S"],
        "facility": ["01", "1", "1", "1"],
        "period": ["2020Q1", "2020Q1", "2020Q2", "2020Q2"],
        "confirmed": ["yes", "no", "yes", "yes"],
        "cases": [10, 30, 20, 40],
        "tested": [8, 2, 0, 10],
        "resistant": [1, 0, 0, 5],
    }
    tables = cascade.estimate(counts_of(table, provisional=("2020Q2",))).tables
    shares = tables["testing_shares"].set_index(["group", "period"])
    assert shares.loc["region=N", "2020Q1"][["testing_share", "positivity"]].tolist() == [0.25, 0.1]
    assert pd.isna(shares["positivity"]["region=N", "2020Q2"])
    assert set(shares[shares["provisional"]].index.get_level_values("period")) == {"2020Q2"}
    facilities = tables["facility_shares"].query("period == 'all'")
    assert facilities["testing_share"].tolist() == [0.8, 0.04, 0.25]
    assert tables["cascade"].iloc[0][["confirmed", "confirmed_tested"]].tolist() == [70, 18]


@pytest.mark.parametrize("resistant", [0, 7, 361])
def test_crude_intervals_are_exact(resistant):
    found = crude.estimate(counts_of({"cases": [631], "tested": [361], "resistant": [resistant]}))
    for method, among in (("crude", 361), ("detected", 631)):
        row, exact = row_of(found, method), stats.binomtest(resistant, among).proportion_ci()
        assert (row.estimate, row.lower, row.upper) == pytest.approx((resistant / among, *exact))
