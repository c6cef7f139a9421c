"""Which earlier reports a run is compared with, and protected against."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from support.reports import counted, results_of

from tbprev.errors import InputError
from tbprev.report import contents
from tbprev.report.disclosure.publish import publish

RELEASED = Path(__file__).parents[1] / "promises" / "format_1"


def run(history, resistant, **settings):
    years = [("2019", 900, 300, 30), ("2020", 900, 300, resistant)]
    results = results_of(counted(*years, keys=["date"]), history=history, **settings)
    return publish(results, settings.get("hide_counts_below", 5))


def changes_of(report):
    return next(section for section in contents.sections(report) if section.name == "changes")


def test_a_rough_headline_is_compared_by_its_central_figure(tmp_path):
    before, now = (run(tmp_path / "history", resistant) for resistant in (30, 60))
    assert before.overall["verdict"] == now.overall["verdict"] == "range"
    was, figure = (f"{report.overall['estimate']:.1%}" for report in (before, now))
    assert f"the headline was {was}, and is now {figure}." in changes_of(now).lead


def test_a_count_is_protected_against_every_report_that_showed_one_near_it(tmp_path):
    reports = [run(tmp_path / "history", count) for count in (30, 50, 32, 34, 36, 36)]
    shown = [report.overall["resistant"] for report in reports]
    assert shown == [60, 80, "hidden", "hidden", 66, 66]
    assert [report.revisions_hidden for report in reports] == [s == "hidden" for s in shown]


@pytest.mark.parametrize(
    "runs",
    [
        [(30, {"hide_counts_below": 0})],
        [(30, {}), (50, {"earlier_reports_shared": False})],
    ],
)
def test_drafts_cost_a_report_nothing(runs, tmp_path):
    for resistant, settings in runs:
        run(tmp_path / "history", resistant, **settings)
    assert run(tmp_path / "history", 32).overall["resistant"] == 62


def test_a_count_that_covered_another_stays_hidden(tmp_path):
    regions = [("A", 900, 300, 2), ("B", 900, 300, 9), ("C", 900, 300, 40)]
    results_of(counted(*regions, keys=["region"]), history=tmp_path / "history")
    records = counted(*regions, ("D", 900, 300, 6), keys=["region"])

    def shown(**history):
        rows = publish(results_of(records, **history), 5).headlines("region")
        return [row["resistant"] for row in rows]

    assert shown() == ["hidden", 9, 40, "hidden"]
    assert shown(history=tmp_path / "history")[:3] == ["hidden", "hidden", 40]


def test_a_history_of_the_release_is_compared_with_and_protected_against(tmp_path):
    history = shutil.copytree(RELEASED / "results" / "history", tmp_path / "history")
    records = pd.read_csv(RELEASED / "extracts" / "2020.csv", dtype=str, keep_default_na=False)
    same = publish(results_of(records, history=history, period="half"), 5)
    assert (same.overall["resistant"], same.revisions_hidden) == (18, False)
    assert "the headline was 2.1% to 11.7%, and is now" in changes_of(same).lead

    shutil.rmtree(sorted(history.iterdir())[-1])
    records.loc[records.index[records["rifampicin"] == "S"][:2], "rifampicin"] = "R"
    revised = publish(results_of(records, history=history, period="half"), 5)
    assert revised.overall["resistant"] == "hidden"
    assert "11.7%" not in changes_of(revised).lead


def test_a_damaged_list_of_what_was_shown_is_named(tmp_path):
    run(tmp_path / "history", 30)
    (shown,) = tmp_path.glob("history/*/shown.json")
    for damage in ("{", "{}"):
        shown.write_text(damage)
        with pytest.raises(InputError, match="is damaged"):
            run(tmp_path / "history", 50)
