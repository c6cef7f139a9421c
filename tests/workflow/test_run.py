"""From extracts to published results, as users start it."""

import subprocess
import sys

import pandas as pd
import pytest
from support.runs import succeeded, summary_of, tables_of, write_register

import tbprev
from tbprev.bundled import ROOT
from tbprev.cli.run import describe
from tbprev.estimators.registry import METHODS

pytestmark = pytest.mark.xdist_group("reference")


def test_the_counts_are_those_of_the_files(extracts, reference):
    records = pd.concat(map(pd.read_csv, extracts.iterdir()))
    rr = summary_of(reference)["outcomes"]["rr"]
    assert (rr["cases"], rr["tested"], rr["resistant"]) == (
        len(records),
        records["rifampicin"].count(),
        (records["rifampicin"] == "R").sum(),
    )


def test_the_terminal_says_why_a_later_year_is_not_the_one_quoted(reference):
    summary = summary_of(reference)
    assert "Provisional" not in describe(summary | {"provisional": ["2021Q4"]})
    assert "on their way: 2022Q1." in describe(summary | {"provisional": ["2021Q4", "2022Q1"]})


def test_every_method_has_one_row_for_all_cases(reference):
    estimates = pd.read_csv(reference / "tables" / "estimates.csv")
    assert list(estimates.query("group == 'all' and period == 'all'")["method"]) == METHODS
    assert not estimates.duplicated(["outcome", "group", "period", "method"]).any()
    assert estimates.query("status != 'ok'")["note"].notna().all()


def test_python_gives_the_workflows_numbers(extracts, reference):
    answer = tbprev.best_estimate(tbprev.read_cases(extracts))
    published = summary_of(reference)["outcomes"]["rr"]
    assert published["latest"]["period"] == answer.latest.period == "2021"
    for name in ("verdict", "estimate", "central", "lower", "upper", "lower_80", "reason"):
        assert getattr(answer, name) == pytest.approx(published[name])
        assert getattr(answer.latest, name) == pytest.approx(published["latest"][name])


@pytest.mark.parametrize("method", METHODS)
def test_each_method_alone_gives_the_workflows_rows(method, extracts, reference):
    published = pd.read_csv(reference / "tables" / "estimates.csv").query("method == @method")
    alone = tbprev.estimate(tbprev.read_cases(extracts), method)
    for name in ("estimate", "lower", "upper"):
        assert sorted(alone[name].dropna()) == pytest.approx(sorted(published[name].dropna()))
    assert len(alone) == len(published)


def test_patients_appear_only_in_the_private_folder(reference):
    assert (reference / "private").stat().st_mode & 0o077 == 0
    for path in reference.rglob("*"):
        if path.is_relative_to(reference / "private"):
            assert not path.is_file() or path.stat().st_mode & 0o077 == 0
        elif path.is_file():
            assert b"SECRET" not in path.read_bytes(), path


def test_plain_snakemake_on_two_cores_makes_the_same_tables(extracts, reference, tmp_path):
    config = tmp_path / "my.yaml"
    config.write_text(f"inputs: [{extracts}]\nout: my results")
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--configfile", config]
    succeeded(subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False))
    assert tables_of(tmp_path / "my results") == tables_of(reference)


def test_odd_names_of_files_and_folders_stay_text(cli, tmp_path):
    extract = write_register(tmp_path / "{x} $(touch hit); 'é'.csv", 2020, records=200)
    before = extract.read_bytes()
    out = tmp_path / "{out} $HOME"
    succeeded(cli("run", extract, "--out", out, "--", "--until", "ingest", cwd=tmp_path))
    assert list(out.glob("private/work/records/*"))
    assert not list(tmp_path.rglob("hit"))
    assert extract.read_bytes() == before


def test_a_dry_run_changes_nothing_and_claims_no_result(cli, extracts, finished):
    dry = succeeded(cli("run", extracts, "--out", finished, "--", "--dry-run", "--forceall"))
    assert "Report:" not in dry.stdout
    assert (finished / "report.html").exists()


def test_a_folder_with_someone_elses_tables_is_refused(cli, extracts, tmp_path):
    mine = tmp_path / "tables" / "thesis.csv"
    mine.parent.mkdir()
    mine.write_text("years of work")
    refused = cli("run", extracts, "--out", tmp_path)
    assert (refused.returncode, "--out" in refused.stderr) == (2, True)
    assert mine.read_text() == "years of work"
