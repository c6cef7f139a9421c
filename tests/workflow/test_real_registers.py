"""Public extracts, from file to report, against counts made independently of tbprev."""

import pandas as pd
import pytest
from support.runs import succeeded, summary_of

from tbprev.bundled import ROOT


@pytest.fixture
def run(cli, real_data, tmp_path):
    def on(name, *options):
        process = succeeded(cli("run", real_data / name, "--out", tmp_path / "out", *options))
        assert process.stdout.splitlines()[-1] == f"Report: {tmp_path / 'out' / 'report.html'}"
        summary = summary_of(tmp_path / "out")
        rr = summary["outcomes"]["rr"]
        latest = rr["latest"]
        for answer in (rr, latest):
            assert answer["lower"] < answer["lower_80"] < answer["central"]
            assert answer["central"] < answer["upper_80"] < answer["upper"]
        lead = process.stdout.split("Resistant among all cases")[1].splitlines()
        assert lead[0] == f" of {latest['period']}:"
        assert f"{latest['central']:.2%} ({latest['lower']:.2%} to" in lead[1]
        counts = (summary["records"], summary["excluded"], rr["cases"], rr["tested"])
        return (*counts, rr["resistant"]), rr

    return on


def test_parana(run, tmp_path):
    config = tmp_path / "factors.yaml"
    config.write_text("factors: [sex, history]")
    counts, rr = run("sinan_parana_2016.csv", "--preset", "sinan", "--config", config)
    assert counts == (2537, 100, 2437, 704, 21)
    assert 21 / 2437 < rr["central"] < 2 * 21 / 704
    assert (rr["verdict"], rr["estimate"]) == ("range", None)
    estimates = pd.read_csv(tmp_path / "out/tables/estimates.csv", index_col=[0, 1, 2, 3])
    assert estimates["estimate"]["rr", "all", "all", "strata"] == pytest.approx(0.03015639)
    odds = pd.read_csv(tmp_path / "out/tables/testing_predictors.csv").set_index(
        ["outcome", "level", "model"]
    )[["odds_ratio", "lower", "upper"]]
    assert list(odds.loc["rr", "male", "crude"].round(4)) == [1.3769, 1.1294, 1.6785]
    assert list(odds.loc["rr", "male", "adjusted"].round(4)) == [1.3750, 1.1276, 1.6768]
    assert list(odds.loc["rr", "previous", "adjusted"].round(4)) == [1.4234, 1.0712, 1.8915]


def test_a_sample_with_nobody_resistant(run):
    counts, rr = run("sinan_2025_sample.csv", "--preset", "sinan")
    assert counts == (631, 0, 631, 361, 0)
    assert 0 <= rr["lower"] < 1e-4 < rr["upper"] < 0.05


def test_goias_with_the_config_in_the_docs(run):
    counts, rr = run("goias_2010_2024.csv", "--config", ROOT / "docs/examples/goias.yaml")
    assert counts == (12060, 0, 12060, 4297, 68)
    assert rr["latest"]["period"] == "2024"
    # Between no untested case being resistant, and twice the share among the tested.
    assert 68 / 12060 < rr["central"] < 2 * 68 / 4297
    assert (rr["verdict"], rr["estimate"]) == ("range", None)
