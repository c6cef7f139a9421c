"""A small seeded slice of the simulation study, and the study's own bookkeeping."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from tbprev.calibration import backtest
from tbprev.calibration.__main__ import BEHIND_A_DRAW, calibrate
from tbprev.calibration.draws import run_draw
from tbprev.calibration.scores import score
from tbprev.calibration.study import Study
from tbprev.pipeline import code

IDENTIFIED = ["staggered", "blanket"]
SLICE = dict.fromkeys([*IDENTIFIED, "flat", "rollout_to_nearly_all"], 2) | {"programmes": 10}


@pytest.fixture(scope="module")
def scores():
    return score(
        pd.concat(
            run_draw(name, seed).assign(scenario=name, seed=seed)
            for name, draws in SLICE.items()
            for seed in range(draws)
        )
    ).sort_index()


@pytest.mark.xdist_group("slice")
def test_over_programmes_the_headline_covers_and_beats_the_simpler_methods(scores):
    own = scores.loc["programmes"]
    assert set(own.loc["headline"].index) == {"all", "latest", "history", "region", "year"}
    assert own.loc["headline"]["coverage"].min() >= 0.8
    assert own["error"]["headline", "all"] < 1.2 < own["error"]["weighted", "all"]
    assert own["narrowing"][:, "latest"][["survey_used", "sample_used"]].min() > 0.15


@pytest.mark.xdist_group("slice")
def test_a_roll_out_is_modelled_and_a_flat_share_is_not(scores):
    headline = scores.xs(("headline", "all"), level=("method", "target"))
    assert headline["modelled"][IDENTIFIED].min() == 1
    assert headline["error"][IDENTIFIED].max() <= 1.08
    assert headline["error"]["rollout_to_nearly_all"] <= 1.06
    assert headline["modelled"]["flat"] == 0


def test_real_surveys_and_later_testing(real_data):
    files = ("who_new_cases_2017_2023.csv", "who_national_surveys.csv")
    counts, surveys = (pd.read_csv(real_data / name) for name in files)
    results = backtest.backtest(backtest.comparisons(counts, surveys))
    assert len(results) == 24
    assert backtest.root_mean_square(results["error"]) <= 0.47
    assert results["covered"].mean() >= 0.85
    assert results["width"].median() <= 3.6


def test_scores_count_only_the_draws_that_gave_a_figure():
    rows = [
        ("modelled", 0.11, 0.09, 0.18),
        ("modelled", 0.13, 0.11, 0.132),
        ("range", 0.08, 0.05, 0.2),
        ("insufficient", np.nan, np.nan, np.nan),
    ]
    results = pd.DataFrame(rows, columns=["status", "estimate", "lower", "upper"]).assign(
        scenario="s", method="headline", target="all", seed=range(4), truth=0.1, warned=0
    )
    found = score(results.assign(lower_80=np.nan, upper_80=np.nan)).iloc[0]
    expected = {"error": 1.25, "coverage": 2 / 3, "width": 2, "coverage_if_modelled": 0.5}
    expected["interval_score"] = (np.log(2 * 1.2 * 4) + 40 * np.log(1.1)) / 3
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_a_killed_study_resumes(tmp_path):
    study = Study(tmp_path, {"small_random": range(2)})
    assert len(list(study.run(1))) == 2
    whole = study.results()
    (saved,) = tmp_path.iterdir()
    saved.write_text(saved.read_text()[:-40])
    assert len(list(study.run(1))) == 1
    pd.testing.assert_frame_equal(study.results(), whole)


@pytest.mark.parametrize(
    "name", ["counts.py", "priors.py", "config/estimation.py", "stats/logistic.py"]
)
def test_old_draws_cannot_pass_for_new_after_a_change(name, monkeypatch):
    before, read = code.digest_of_modules(BEHIND_A_DRAW), code._read
    monkeypatch.setattr(
        code, "_read", lambda path: read(path) + b"#" * (path == code.PACKAGE / name)
    )
    assert code.digest_of_modules(BEHIND_A_DRAW) != before


def test_the_command_rewrites_only_the_tables_of_a_page(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- generated: scenarios -->\nstale\n<!-- end -->\nAfter\n")
    options = ["--draws", "1", "--out", str(tmp_path), "--update", str(page)]
    assert CliRunner().invoke(calibrate, ["small_steps", *options]).exit_code == 0
    text = page.read_text()
    assert text.startswith("Before\n")
    assert text.endswith("After\n")
    assert "| `small_steps`: " in text
    assert "stale" not in text

    refused = CliRunner().invoke(calibrate, ["stagered", *options])
    assert refused.exit_code == 2
    assert "Did you mean `staggered`?" in refused.output
