import pandas as pd

from tbprev.monitoring.changes import compare_estimates


def estimates(tested_by_period, headline):
    rows = [
        {"period": period, "method": "crude", "tested": tested}
        for period, tested in tested_by_period.items()
    ]
    rows.append({"period": "all", "method": "headline", "tested": 1, "estimate": headline})
    fixed = {"outcome": "rr", "group": "all", "cases": 100, "resistant": 5, "lower": 0, "upper": 1}
    return pd.DataFrame(rows).assign(**fixed)


def test_revisions_stand_apart_from_the_new_period():
    before = estimates({"2020": 60, "2019Q4": 9, "2020Q1": 30, "2020Q2": 30}, 0.04)
    now = estimates({"2020": 95, "2020Q1": 30, "2020Q2": 35, "2020Q3": 30}, 0.05)
    changes = compare_estimates(before, now).set_index("period")
    assert changes["kind"].to_dict() == {
        "2019Q4": "removed",
        "2020Q2": "revised",
        "2020Q3": "new",
        "all": "overall",
    }
    assert list(changes.loc["2020Q2", ["tested_before", "tested"]]) == [30, 35]
    assert list(changes.loc["all", ["estimate_before", "estimate"]]) == [0.04, 0.05]


def test_a_rough_headline_takes_the_joint_rows_figure_only_if_it_has_the_same_interval():
    def rough(upper):
        rows = estimates({}, float("nan"))
        return pd.concat([rows, rows.assign(method="joint", estimate=0.05, upper=upper)])

    (row,) = compare_estimates(rough(upper=0.5), rough(upper=1)).itertuples()
    assert row.estimate == 0.05
    assert pd.isna(row.estimate_before)
