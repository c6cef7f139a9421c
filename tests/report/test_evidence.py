"""Doubts, surveys and samples, as the page shows them."""

import html
import re

import numpy as np
import pytest
import yaml
from support.reports import counted, register, results_of, written

from tbprev.config.load import load_config
from tbprev.report.disclosure.publish import publish
from tbprev.report.published import HIDDEN

RECORDS = counted(("new", 9000, 1800, 90), ("previous", 1500, 600, 90))
SURVEY = {"name": "<i>DRS", "period": 2020, "estimate": 0.04, "lower": 0.034, "upper": 0.047}


def page_of(records, folder, **settings):
    return (written(results_of(records, **settings), folder) / "report.html").read_text()


def test_the_first_screen_names_faults_assumptions_and_an_unused_survey(tmp_path):
    page = page_of(RECORDS, tmp_path, surveys=[SURVEY], programme={"resistant_cases": "some_twice"})
    first = page[page.index('id="answer"') : page.index("<nav")]
    assert "entered twice" in first
    assert "Susceptible results are entered as reliably" in first
    assert "exactly once" not in first
    assert "&lt;i&gt;DRS” is not used. With use: true" in first


def test_a_sample_reaches_the_methods_and_its_small_count_stays_hidden(tmp_path):
    sample = {"result": {"tested": 300, "resistant": 3, "in_records": False}}
    results = results_of(RECORDS, random_sample=sample)
    assert (
        "random sample of patients entered"
        in (written(results, tmp_path) / "report.html").read_text()
    )
    (row,) = publish(results, 5).rows("headline_evidence")
    assert row["estimate"] == row["upper"] == HIDDEN
    assert not {"tested", "resistant"} & set(row)


def test_the_lines_printed_for_a_survey_can_be_pasted(tmp_path):
    records = register(0, 6000, years=1).query("rifampicin != ''")
    records["weight"] = np.where(records["region"] == "North", 2, 1)
    design = {"cluster": "facility", "stratum": "region", "weight": "weight"}
    results = results_of(records, survey_design=design)
    page = (written(results, tmp_path) / "report.html").read_text()
    lines = html.unescape(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1])
    new = load_config(yaml.safe_load(lines)).surveys[0]
    own = records[records["history"] == "new"]
    assert (new.group, new.period, new.use) == ("history=new", "2019", True)
    assert new.estimate == pytest.approx(
        np.average(own["rifampicin"] == "R", weights=own["weight"]), abs=1e-3
    )
