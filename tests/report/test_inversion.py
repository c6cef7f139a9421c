"""Tries to get small counts back from the figures that are not sums: alerts, odds ratios,
forecasts, the earlier headline, and rounded estimates.

Most tests make twin registers that differ in the hidden count alone. A figure that is the same for
all of them tells nothing of it. Each also shows that the exact figure would have told.
"""

import numpy as np
import pandas as pd
import pytest
from support.reports import counted, results_of, sheets_for

from tbprev.report.disclosure.publish import publish
from tbprev.report.first_screen import first_screen

SMALL = (1, 2, 3, 4)
QUARTERS = ["2019Q1", "2019Q2", "2019Q3", "2019Q4", "2020Q1"]


def versions(twins, sheet, folder, **settings):
    """The different forms that a sheet takes."""
    return {str(sheets_for(results, folder, **settings)[sheet]) for results in twins}


def with_alert(last):
    rows = [
        (quarter, f"F{number}", *(last if (number, quarter) == (0, "2020Q1") else (60, 40, 1)))
        for quarter in QUARTERS
        for number in range(12)
    ]
    return results_of(counted(*rows, keys=["date", "facility"]), reporting_lag_days=0)


def test_an_alert_gives_no_result_of_a_facility(tmp_path):
    twins = [with_alert((60, 40, resistant)) for resistant in (15, 16)]
    for below in (5, 0):
        rows = sheets_for(twins[0], tmp_path, hide_counts_below=below)["Alerts"]
        (row,) = [row for row in rows if row["Place"] == "F0"]
        assert row["What happened"].startswith("More results are resistant")
        assert (row["Now"], row["Expected"]) == ("hidden", "hidden")
    exact = [one.tables["alerts"].query("facility == 'F0'")["observed"].item() for one in twins]
    assert exact == [15 / 40, 16 / 40]


def test_an_alert_does_not_tell_how_few_were_tested(tmp_path):
    twins = [with_alert((60, tested, 0)) for tested in (1, 4)]
    assert len(versions(twins, "Alerts", tmp_path, hide_counts_below=0)) == 2
    (only,) = versions(twins, "Alerts", tmp_path)
    assert "F0" in only


def counts_that_fit(row, cases, tested, most=30):
    """The (cases, tested) of the level left over, if this row's level and its reference hold the
    rest: every value that gives the row's crude odds ratio, its interval and its share tested.
    """
    fitting = set()
    n, k = np.meshgrid(np.arange(1, cases), np.arange(1, tested))
    near = (np.abs(k / n - row["Share tested"]) <= 0.00501) & (k < n)
    n, k = n[near], k[near]
    for left in range(1, most):
        for left_tested in range(left + 1):
            table = np.array([k, n - k, tested - left_tested - k, 0 * k], float)
            table[3] = cases - left - n - table[2]
            a, b, c, d = table = table[:, (table > 0).all(axis=0)]
            ratio, fold = a * d / (b * c), np.exp(1.959964 * np.sqrt((1 / table).sum(axis=0)))
            published = [row[f"Crude odds ratio{end}"] for end in ("", ", lower", ", upper")]
            gaps = np.array([ratio, ratio / fold, ratio * fold]) - np.array(published)[:, None]
            if (np.abs(gaps) <= 0.00501).all(axis=0).any():
                fitting.add((left, left_tested))
    return fitting


@pytest.mark.parametrize("yes", [(40, 25), (110, 70), (130, 45), (300, 190)])
def test_odds_ratios_do_not_give_back_the_level_that_is_left_over(yes, tmp_path):
    levels = [("yes", *yes, 6), ("no", 420, 150, 12), ("", 7, 2, 0)]
    results = results_of(counted(*levels, keys=["hiv"]))
    cases, tested = (sum(level[at] for level in levels) for at in (1, 2))

    def rows(**settings):
        sheet = sheets_for(results, tmp_path, **settings).get("Who is tested", [])
        return {row["Level"]: row for row in sheet if row["Crude odds ratio"] != "hidden"}

    exact, shown = rows(hide_counts_below=0), rows()
    assert (7, 2) in counts_that_fit(exact["yes"], cases, tested)
    assert "(missing)" in exact
    assert "(missing)" not in shown
    if "yes" in shown:
        assert {count for _, count in counts_that_fit(shown["yes"], cases, tested)} >= set(SMALL)


def test_a_plan_does_not_tell_how_few_are_untested(tmp_path):
    twins = [
        results_of(
            counted(
                ("A", 200 + untested, 200, 20),
                ("B", 704 - untested, 302, 30),
                ("C", 900, 300, 30),
                keys=["region"],
            ),
            extra_tests={"tests": 5000},
        )
        for untested in (1, 4)
    ]

    def forecasts(below):
        tables = [publish(results, below).table("extra_tests_groups") for results in twins]
        return {str(table[["region", "testable", "targeted"]].to_dict()) for table in tables}

    assert len(forecasts(0)) == 2
    assert len(forecasts(5)) == 1
    assert list(publish(twins[0], 5).table("extra_tests_groups")["region"]) == ["C"]


@pytest.mark.parametrize("cover", [12, 33, 90])
def test_a_coarsened_estimate_does_not_follow_the_count_that_it_covers(cover):
    """Where nearly all are tested, an estimate times the cases is nearly the count itself."""
    rows = {0: [], 5: []}
    for small in SMALL:
        regions = [("A", 900, 850, small), ("B", 800, 760, cover - small), ("C", 700, 660, 120)]
        results = results_of(counted(*regions, keys=["region"]))
        for below, found in rows.items():
            found.append(publish(results, below).headlines("region")[1])
    exact, shown = pd.DataFrame(rows[0]), pd.DataFrame(rows[5])
    assert exact["estimate"].nunique() == len(SMALL)
    for key in ("estimate", "lower", "upper"):
        assert shown[key].nunique() <= 2
    assert (shown["lower"] <= exact["lower"] + 1e-4).all()
    assert (shown["upper"] >= exact["upper"] - 1e-3).all()
    assert set(shown[["resistant", "lower_80", "upper_80", "missed"]].stack()) == {"hidden"}


def test_two_headlines_do_not_give_back_a_small_revision(tmp_path):
    def second_report(added, **settings):
        history = tmp_path / f"{added}{len(settings)}"
        for more in (0, added):
            years = [("2019", 400, 400, 28), ("2020", 395, 395, 25 + more)]
            results = results_of(counted(*years, keys=["date"]), history=history, **settings)
        return publish(results, 5)

    reports = [second_report(added) for added in (1, 2, 4)]
    for report in reports:
        assert report.overall["resistant"] == "hidden"
        assert report.rows("earlier_headline")[0]["estimate"] == "hidden"
        assert [row["resistant"] for row in report.rows("changed_periods")] == ["hidden"]
        assert [row["resistant"] for row in report.headlines("year")] == [28, "hidden"]
        assert first_screen(report).answer.startswith("About ")
    assert len({report.overall["estimate"] for report in reports}) <= 2

    drafts = second_report(2, earlier_reports_shared=False)
    assert drafts.overall["resistant"] == 55
    assert drafts.rows("earlier_headline")[0]["estimate"] == "hidden"

    large = second_report(9)
    assert round(large.rows("earlier_headline")[0]["estimate"] * 795) == 53
    assert large.overall["resistant"] == 62
