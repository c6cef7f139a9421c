"""The rules one by one. test_attack.py tries them together."""

import ast
import dataclasses
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.reports import counted, register, results_of, sheets_of, written

import tbprev.report
from tbprev.monitoring.changes import compare_estimates
from tbprev.report.disclosure.partitions import CASES, EVERYTHING, TESTED, protect
from tbprev.report.disclosure.publish import publish
from tbprev.report.published import HIDDEN

REGIONS = [("A", 900, 300, 2), ("B", 800, 300, 9), ("C", 700, 300, 40), ("D", 600, 20, 0)]
REGIONS += [("E", 500, 200, 30)]
ROUND = {float(f"{n}e-{power}") for n in (1, 1.5, 2, 3, 5, 7) for power in (1, 2, 3)}


@pytest.fixture(scope="module")
def regional():
    return results_of(counted(*REGIONS, keys=["region"]))


def depths(*groups, below=5):
    return protect(np.array(groups), np.sum(groups, axis=0), below).tolist()


def test_a_small_count_takes_the_next_smallest_with_it():
    assert depths((90, 50, 2), (90, 50, 20), (90, 50, 9)) == [TESTED, EVERYTHING, TESTED]


def test_a_small_complement_is_hidden_too():
    assert depths((52, 50, 10), (90, 50, 10)) == [CASES, CASES]
    assert depths((90, 12, 10), (90, 50, 10)) == [TESTED, TESTED]


def test_a_zero_is_shown_and_is_no_cover():
    assert depths((90, 50, 0), (90, 50, 3), (90, 50, 30)) == [EVERYTHING, TESTED, TESTED]


def test_five_hidden_counts_that_sum_to_five_would_each_be_one():
    assert EVERYTHING not in depths(*[(90, 50, 1)] * 5, (90, 50, 20))


def test_the_threshold_is_a_setting():
    groups = [(90, 50, 7), (90, 50, 20)]
    assert depths(*groups) == [EVERYTHING] * 2
    assert depths(*groups, below=10) == [TESTED] * 2


def test_percentages_and_estimates_go_with_their_count(regional):
    rows = {row["name"]: row for row in publish(regional, 5).headlines("region")}
    for key in ("resistant", "positivity", "lower_80", "upper_80", "missed"):
        assert rows["A"][key] == rows["B"][key] == HIDDEN
    assert rows["A"]["estimate"] == rows["A"]["upper"] == rows["A"]["missed_upper"] == HIDDEN
    assert rows["B"]["widened"]
    assert {rows["B"][key] for key in ("estimate", "lower", "upper")} <= ROUND
    assert (rows["A"]["tested"], rows["C"]["resistant"], rows["D"]["resistant"]) == (300, 40, 0)
    assert [row["few_tested"] for row in rows.values()] == [False, False, False, True, False]


def test_no_output_depends_on_a_hidden_count_or_an_unknown_column(regional, tmp_path):
    """Every table is tampered with, and the page, figures and workbook stay the same."""
    tables = {"surprise": pd.DataFrame({"outcome": ["rr"], "patient": ["SECRET"]})}
    for name, table in regional.tables.items():
        tables[name] = table = table.assign(patient="SECRET")
        # B is published in round figures, which a slight change does not reach.
        for group, moved, times in (("region=A", 1, 1.5), ("region=B", -1, 1.01)):
            if {"group", "resistant"} <= set(table):
                rows = table["group"] == group
                table.loc[rows, "resistant"] += moved
                shares = ["positivity", "estimate", "central", "lower", "upper"]
                shares = [key for key in (*shares, "lower_80", "upper_80") if key in table]
                table.loc[rows, shares] *= times

    def outputs(results, folder):
        files = sorted(path for path in written(results, folder).rglob("*.*"))
        return {path.name: path.read_bytes() for path in files}

    tampered = dataclasses.replace(regional, tables=tables)
    first = outputs(regional, tmp_path / "first")
    assert {"report.html", "report.xlsx", "methods.svg", "regions.png"} <= set(first)
    assert outputs(tampered, tmp_path / "second") == first


def test_only_the_page_and_the_workbook_can_reach_exact_results():
    package = Path(tbprev.report.__file__).parent
    reaching = {
        path.name
        for path in package.rglob("*.py")
        if path.parent.name != "disclosure"
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom)
        and node.module.startswith(("tbprev.results", "tbprev.report.disclosure"))
    }
    assert reaching == {"page.py", "workbook.py"}


@pytest.mark.parametrize("together", [6, 40])
def test_a_widened_answer_holds_the_exact_one_and_does_not_tell_the_count(together):
    seen = []
    for previous in (1, 4):
        groups = [("new", 3000, 900, together - previous), ("previous", 300, 100, previous)]
        results = results_of(counted(*groups))
        exact = results.tables["headlines"].set_index("group")
        for row in publish(results, 5).headlines("history"):
            assert row["resistant"] == HIDDEN
            assert row["upper"] >= exact.loc[row["group"], "upper"]
            assert not row["lower"] > exact.loc[row["group"], "lower"]
            seen.append([row["lower"], row["upper"]])
    np.testing.assert_allclose(seen[:2], seen[2:], rtol=0.1)


def test_rows_of_stratum_corrections_never_differ_by_a_small_count():
    records = register(4, 3000)
    records.loc[:2, "sex"] = ""
    results = results_of(records)

    def small_gaps(below):
        rows = publish(results, below).rows("strata_corrections")
        return [
            gap
            for one, other in itertools.combinations(rows, 2)
            for key in ("cases", "tested", "untested", "resistant")
            if HIDDEN not in (one[key], other[key]) and 0 < (gap := abs(one[key] - other[key])) < 5
        ]

    assert small_gaps(0)
    assert not small_gaps(5)


def test_a_second_outcome_cannot_be_subtracted_from_the_first():
    lines = [("R", "R", 19), ("R", "S", 2), ("S", "R", 30), ("S", "S", 400), ("", "", 500)]
    report = publish(
        results_of(pd.DataFrame(lines, columns=["rifampicin", "isoniazid", "cases"])), 5
    )
    resistant = {row["outcome"]: row["resistant"] for row in report.rows("headlines")}
    assert (resistant["rr"], resistant["mdr"]) == (21, HIDDEN)
    (mdr,) = report.rows("headlines", outcome="mdr")
    assert (mdr["widened"], mdr["positivity"], mdr["upper_80"]) == (True, HIDDEN, HIDDEN)
    assert report.rows("drugs", drug="isoniazid")[0]["resistant"] == HIDDEN


def test_rare_values_and_rare_fates_of_rows_are_hidden(regional):
    flow = pd.DataFrame({"fate": ["case", "rejected"], "reason": "", "rows": [3000, 2]})
    unmapped = pd.DataFrame(
        {"file": "a", "column": "sex", "value": ["Ann Other", "9"], "rows": [1, 60], "mend": "x"}
    )
    tables = regional.tables | {"flow": flow, "unmapped": unmapped}
    report = publish(dataclasses.replace(regional, tables=tables), 5)
    assert [row["rows"] for row in report.rows("flow")] == [HIDDEN, 3000, HIDDEN]
    assert report.rows("unmapped") == [{"column": "sex", "rows": 61}]


@pytest.mark.parametrize("column", ["hiv", "history", "age_group", "prison", "region"])
def test_a_name_typed_in_the_wrong_column_is_in_no_output(column, tmp_path):
    records = register(5, 1500).assign(age_group="15-34", prison="at liberty")
    records.loc[::3, ["age_group", "prison"]] = "35+", "on remand"
    records.loc[:5, ["rifampicin", column]] = "", "Ottoline Zyx"
    results = results_of(records, factors=["hiv", "history", "age_group", "prison"])
    assert any("Zyx" in table.to_csv() for table in results.tables.values())
    report = publish(results, 5)
    assert not any("Zyx" in table.to_csv() for table in report.tables.values())
    page = (written(results, tmp_path) / "report.html").read_text()
    sheets = str(sheets_of(tmp_path / "report.xlsx"))
    assert "Zyx" not in page + sheets
    assert "on remand" in page


def test_a_rare_label_is_printed_if_the_config_gives_it():
    records = counted(("1", 900, 300, 30), ("2", 20, 10, 0), keys=["prison"])
    codes = {"prison": {"1": "at liberty", "2": "on remand"}}
    report = publish(results_of(records, factors=["prison"], codes=codes), 5)
    assert {row["level"] for row in report.rows("testing_predictors")} == {"on remand"}


def test_cases_that_were_set_aside_are_not_counted_in_the_report():
    records = counted(("new", 900, 300, 30), ("previous", 137, 113, 61))
    results = results_of(records, exclude={"history": {"previous": "treated elsewhere"}})
    assert 61 in results.tables["set_aside"]["resistant"].tolist()
    report = publish(results, 5)
    assert "set_aside" not in report.tables
    assert "set aside" in {row["topic"] for row in report.rows("findings")}


def test_years_with_few_resistant_cases_are_pooled():
    counts = [2, 1, 3, 9, 2, 4, 1]
    years = [(str(2010 + n), 200, 100, count) for n, count in enumerate(counts)]
    rows = publish(results_of(counted(*years, keys=["date"])), 5).rows("pooled_periods")
    assert [(row["first"], row["last"], row["resistant"]) for row in rows] == [
        ("2010", "2012", 6),
        ("2013", "2013", 9),
        ("2014", "2016", 7),
    ]


def test_regions_too_small_to_name_are_pooled():
    regions = [("A", 900, 300, 30), *((f"Village {n}", 12, 6, n % 3) for n in range(9))]
    report = publish(results_of(counted(*regions, keys=["region"])), 5)
    assert [row["name"] for row in report.headlines("region")] == ["A"]
    (pool,) = report.rows("pooled_regions")
    assert (pool["cases"], pool["tested"], pool["resistant"]) == (108, 54, 9)


def test_a_small_revision_is_hidden():
    years = [("2019", 900, 300, 30), ("2020", 900, 300, 30)]
    before = results_of(counted(*years, keys=["date"]))
    now = results_of(counted(("2019", 920, 310, 32), ("2020", 902, 300, 30), keys=["date"]))
    now.tables["changes"] = compare_estimates(before.tables["estimates"], now.tables["estimates"])
    moved = publish(now, 5).table("changed_periods")[["cases", "tested", "resistant"]]
    assert moved.to_numpy().tolist() == [[20, 10, HIDDEN], [HIDDEN] * 3]


def test_the_slope_test_is_hidden_with_a_period():
    years = [("2018", 900, 200, 3), ("2019", 900, 300, 20), ("2020", 900, 500, 30)]
    results = results_of(counted(*years, ("2021", 900, 600, 33), keys=["date"]))
    exact, shown = (publish(results, n).rows("selection_checks", check="slope")[0] for n in (0, 5))
    assert exact["lower"] < exact["estimate"] < exact["upper"]
    assert shown["estimate"] == shown["statistic"] == HIDDEN


def test_stray_dates_do_not_show_one_case_in_each_of_their_periods():
    strays = [(name, 1, 0, 0) for name in ("2017Q1", "2017Q2", "2017Q4", "2018Q2", "2018Q3")]
    results = results_of(
        counted(*strays, ("2019Q1", 40, 20, 5), ("2020Q1", 900, 300, 30), keys=["date"])
    )
    assert [row["cases"] for row in publish(results, 5).headlines("year")] == [*[HIDDEN] * 3, 900]


def test_an_outcome_among_resistant_cases_hides_its_cases_where_those_are_hidden():
    lines = [
        (region, *results, cases)
        for region, resistant in (("A", 2), ("B", 9), ("C", 80), ("D", 0))
        for *results, cases in (
            ("R", "R", resistant // 2),
            ("R", "S", resistant - resistant // 2),
            ("S", "", 300),
        )
    ]
    records = pd.DataFrame(lines, columns=["region", "rifampicin", "fluoroquinolone", "cases"])
    rows = publish(results_of(records), 5).headlines("region", "pre_xdr")
    assert [(row["name"], row["cases"]) for row in rows] == [
        ("A", HIDDEN),
        ("B", HIDDEN),
        ("C", 80),
    ]
