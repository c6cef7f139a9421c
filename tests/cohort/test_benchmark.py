"""The benchmark compares like with like: its bare query and tbprev agree on its extracts."""

import json
import runpy

from support.cohorts import summarise, tallies

from tbprev.bundled import ROOT


def script(name):
    return runpy.run_path(str(ROOT / "scripts" / "benchmarking" / f"{name}.py"))


def test_the_bare_query_on_one_file_equals_tbprev_on_several(tmp_path, capsys):
    write_extracts = script("extracts")["write_extracts"]
    write_extracts(tmp_path / "one", 40_000, files=1)
    write_extracts(tmp_path / "several", 40_000, files=4)
    script("bare_query")["main"](str(tmp_path / "one" / "*.csv"), "1")
    cohort_summary = summarise(tmp_path / "several")
    assert tuple(json.loads(capsys.readouterr().out)) == tallies(cohort_summary)
    assert (cohort_summary.summary["records"], len(cohort_summary.summary["files"])) == (40_000, 4)
    assert cohort_summary.summary["merged"] > 4000
