"""A small seeded slice of the simulation study, and the study's own bookkeeping."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from tbprev.calibration.targets import Target

from tbprev.calibration.__main__ import calibrate
from tbprev.calibration.draws import run_draw
from tbprev.calibration.page import END, START
from tbprev.calibration.scores import score
from tbprev.calibration.study import Study
from tbprev.simulation.scenario import load_scenario

IDENTIFIED = ["staggered", "blanket", "untestable", "both"]
SLICE = [*IDENTIFIED, "flat", "falling_random", "outbreaks", "tested_less", "small_staggered"]


@pytest.fixture(scope="module")
def scores():
    return score(
        pd.concat(
            run_draw(name, load_scenario(name), seed).assign(scenario=name, seed=seed)
            for name in SLICE
            for seed in range(4)
        )
    ).sort_index()


@pytest.mark.xdist_group("slice")
def test_the_headline_covers_the_truth_overall_and_in_subgroups(scores):
    coverage = scores.xs("headline", level="method").groupby("target")["coverage"].mean()
    assert set(coverage.index) == {"all", "history", "region", "year"}
    assert coverage.min() >= 0.9


@pytest.mark.xdist_group("slice")
def test_it_is_precise_where_simpler_methods_are_far_off_and_modest_elsewhere(scores):
    headline, weighted = (
        scores.xs((method, "all"), level=("method", "target"))
        for method in ("headline", "weighted")
    )
    assert headline["modelled"][IDENTIFIED].mean() >= 0.9
    assert headline["error"][IDENTIFIED].max() <= 0.06
    assert weighted["error"][IDENTIFIED].min() > 0.3
    assert headline["modelled"][["flat", "falling_random"]].max() == 0


def test_scores_count_only_the_draws_that_gave_a_figure():
    rows = [
        ("modelled", 0.11, 0.09, 0.18),
        ("modelled", 0.13, 0.11, 0.132),
        ("range", np.nan, 0.05, 0.2),
        ("insufficient", np.nan, np.nan, np.nan),
    ]
    results = pd.DataFrame(rows, columns=["status", "estimate", "lower", "upper"]).assign(
        scenario="s", method="headline", target="all", seed=range(4), truth=0.1
    )
    found = score(results).iloc[0]
    expected = {"error": 0.2, "coverage": 2 / 3, "width": 2, "coverage_if_modelled": 0.5}
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_a_target_names_the_scenarios_that_miss_it():
    values = pd.Series({"low": 0.915, "at": 0.92, "high": 0.99, "none": np.nan})
    assert list(Target("", values, 0.92, 0.98).misses.index) == ["low", "high", "none"]


def test_a_killed_study_resumes_and_a_changed_scenario_starts_anew(tmp_path):
    scenario = load_scenario("small_random", 2_000)
    study = Study(tmp_path, {"s": scenario}, range(2))
    assert len(list(study.run(1))) == 2
    whole = study.results()
    (saved,) = tmp_path.iterdir()
    saved.write_text(saved.read_text()[:-40])
    assert len(list(study.run(1))) == 1
    pd.testing.assert_frame_equal(study.results(), whole)
    changed = scenario.model_copy(update={"trend": 1})
    assert len(Study(tmp_path, {"s": changed}, range(2)).missing()) == 2


def test_the_command_rewrites_only_the_tables_of_a_page(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Before\n{START}\nstale\n{END}\nAfter\n")
    options = ["--draws", "1", "--out", str(tmp_path), "--update", str(page)]
    assert CliRunner().invoke(calibrate, ["small_steps", *options]).exit_code == 0
    text = page.read_text()
    assert text.startswith("Before\n")
    assert text.endswith("After\n")
    assert "| `small_steps` |" in text
    assert "stale" not in text

    refused = CliRunner().invoke(calibrate, ["stagered", *options])
    assert refused.exit_code == 2
    assert "Did you mean `staggered`?" in refused.output
