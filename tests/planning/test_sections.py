"""The planning sections, as disclosure control lets them through."""

from dataclasses import replace

import pytest
from support.reports import counted, results_of, sheets_of, written

import tbprev
from tbprev.bundled import DEMO_CONFIG
from tbprev.config.load import load_config
from tbprev.config.planning import PlanningConfig
from tbprev.config.yaml_text import read_yaml
from tbprev.planning.calculators import calculate
from tbprev.planning.decisions import decide
from tbprev.report import contents
from tbprev.report.disclosure.publish import publish
from tbprev.report.next_steps import next_steps
from tbprev.report.published import HIDDEN

DEMO = {k: v for k, v in read_yaml(DEMO_CONFIG).items() if k in PlanningConfig.model_fields}
RECORDS = counted(
    ("North", "new", "public", 3001, 604, 31),
    ("North", "previous", "public", 503, 211, 42),
    ("<b>South", "new", "public", 2002, 409, 12),
    ("<b>South", "previous", "public", 200, 197, 30),
    ("North", "new", "private", 400, 100, 9),
    ("North", "previous", "private", 60, 40, 3),
    keys=("region", "history", "sector"),
)


@pytest.fixture(scope="module")
def plain():
    return results_of(RECORDS)


def planned(results, **settings):
    config, counts = load_config(settings), tbprev.count_cases(tbprev.read_cases(RECORDS))
    tables = results.tables | calculate(config) | decide(counts, config)
    settings = config.model_dump(mode="json", exclude_defaults=True)
    return replace(results, tables=tables, provenance=results.provenance | {"settings": settings})


def steps(results):
    return {step.section: step.text for step in next_steps(publish(results, 5))}


def test_a_range_gets_its_sample_unasked_and_no_other_planning(plain):
    names = {section.name for section in contents.sections(publish(plain, 5))}
    assert not names & {"test-next", "sector-weighted", "sectors", "survey", "impact"}
    assert "random-sample" in names
    advice = plain.tables["random_sample"].iloc[0]
    expected = f"next {advice['months']} months, test one in {advice['one_in']} of newly diagnosed"
    assert expected in steps(plain)["random-sample"]


def test_a_tested_sample_gives_its_own_figure_beside_the_headline(plain):
    result = {"tested": 500, "resistant": 10, "in_records": False}
    report = publish(planned(plain, random_sample={"result": result}), 5)
    leads = {section.name: section.lead for section in contents.sections(report)}
    assert f"{(127 + 4605 * 0.02) / 6166:.1%} of all cases" in leads["random-sample"]


def test_every_section_reaches_the_page_and_the_workbook_with_its_inputs(plain, tmp_path):
    results = planned(plain, **DEMO)
    page = (written(results, tmp_path) / "report.html").read_text()
    for name in ("test-next", "random-sample", "sector-weighted", "sectors", "survey", "impact"):
        assert f'id="{name}"' in page
    assert "<b>South" not in page
    assert "starting with North (treated before)" in steps(results)["test-next"]
    inputs = {
        r["Setting"]: r["Value"] for r in sheets_of(tmp_path / "report.xlsx")["Extra tests, inputs"]
    }
    assert inputs["cost_per_test"] == "15"
    assert inputs["deaths.baseline_risk"] == "0.3 (0.2 to 0.4)"


def test_small_groups_are_withheld_and_other_counts_are_rounded(plain):
    results = planned(plain, **DEMO)
    report, open_report = publish(results, 5), publish(results, 0)
    three_untested = {"region": "<b>South", "group": "history=previous"}
    assert open_report.rows("extra_tests_groups", **three_untested)
    assert not report.rows("extra_tests_groups", **three_untested)
    groups = report.table("extra_tests_groups")
    assert len(groups) == 3
    assert not (groups[["testable", "targeted"]] % 5).any(axis=None)
    assert not {"cases", "tested", "even"} & set(groups)
    # Three private retreatment cases are resistant.
    weighted = report.table("sector_weighted")
    assert ((weighted["upper"] == HIDDEN) == (weighted["group"] != "all")).all()
    assert HIDDEN not in open_report.table("sector_weighted")["upper"].tolist()


def test_small_counts_in_the_config_are_hidden_too(plain):
    private = {"private": {"tested": 257, "resistant": 3}}
    survey = {"new": DEMO["sector_survey"]["new"] | private}
    result = {"tested": 613, "resistant": 2, "in_records": False}
    results = planned(plain, sector_survey=survey, random_sample={"result": result})
    report = publish(results, 5)
    settings = report.provenance["settings"]
    assert settings["sector_survey"] == settings["random_sample"] == HIDDEN
    assert report.rows("survey_estimates")[0]["estimate"] == HIDDEN
    assert report.rows("random_sample_result")[0]["estimate"] == HIDDEN
    assert not report.rows("survey_designs")
    leads = {section.name: section.lead for section in contents.sections(report)}
    assert "hidden" in leads["survey"]
    assert "hidden" in leads["random-sample"]
