"""The simulator does what its scenarios say."""

import numpy as np
import pandas as pd
import pytest
import shapely

import tbprev
from tbprev.areas.geojson import read_outlines
from tbprev.bundled import DEMO_CONFIG, RESOURCES
from tbprev.calibration.counting import counts_of
from tbprev.config.areas import MapSettings
from tbprev.config.load import load_config
from tbprev.periods import first_day
from tbprev.simulation.extract import write_extract
from tbprev.simulation.geography import draw_geography
from tbprev.simulation.patients import draw_patients, rollout_progress
from tbprev.simulation.scenario import load_scenario
from tbprev.simulation.truth import quarter_names, region_names


def draw(name, **changes):
    scenario = load_scenario(name).model_copy(update=changes)
    return draw_patients(scenario, np.random.default_rng(0))


@pytest.mark.parametrize("rule", ["quota", "cutoff"])
def test_targeting_gives_the_selection_models_reference_values(rule):
    patients = draw("south_africa", records=10**6, schedule="flat", first_share=0.114, rule=rule)
    assert patients.tested.mean() == pytest.approx(0.114, rel=0.01)
    assert patients.resistant[patients.tested].mean() == pytest.approx(0.1143, rel=0.03)
    assert patients.tested[patients.resistant].mean() == pytest.approx(0.4273, rel=0.03)


def test_a_blanket_roll_out_reaches_the_passed_over_at_random():
    patients = draw("blanket", regional_share_spread=0)
    after = rollout_progress(patients.scenario)[patients.region, patients.quarter] == 1
    for group in (patients.resistant, ~patients.resistant):
        before, later = (1 - patients.tested[group & when].mean() for when in (~after, after))
        assert later / before == pytest.approx(0.5 / 0.9, rel=0.05)


def test_the_untestable_are_never_tested_and_tests_err_as_configured():
    patients = draw("imperfect_tests", records=100_000, untestable=0.3)
    assert patients.testable.mean() == pytest.approx(0.7, abs=0.01)
    assert not patients.tested[~patients.testable].any()
    assert patients.called_resistant[patients.resistant].mean() == pytest.approx(0.95, abs=0.01)
    assert patients.called_resistant[~patients.resistant].mean() == pytest.approx(0.015, abs=0.002)


def test_the_study_counts_patients_as_the_workflow_counts_their_extract(tmp_path):
    scenario = load_scenario("demo", 5_000)
    write_extract(scenario, 3, tmp_path / "extract.csv", tmp_path / "truth.csv")
    read = tbprev.count_cases(tbprev.read_cases(tmp_path / "extract.csv"))
    direct = counts_of(draw_patients(scenario, np.random.default_rng(3)))
    assert read.provisional == direct.provisional
    for name in ("cells", "facility_periods", "facility_strata"):
        found, expected = (getattr(counts, name) for counts in (read, direct))
        assert set(found) == set(expected)
        rows = (table[list(found)].to_numpy().tolist() for table in (found, expected))
        assert sorted(next(rows)) == sorted(next(rows))


def test_the_demos_policy_dates_are_when_its_roll_out_starts():
    scenario = load_scenario("demo")
    starts = np.take(quarter_names(scenario), rollout_progress(scenario).argmax(axis=1))
    expected = dict(zip(region_names(scenario), map(first_day, starts), strict=True))
    assert load_config(DEMO_CONFIG).policies["rollout"].regions == expected


def test_the_command_repeats_itself_and_spares_a_real_extract(cli, tmp_path):
    extract, written = tmp_path / "extract.csv", []
    for _ in range(2):
        assert cli("simulate", "--records", 500, "--out", tmp_path).returncode == 0
        written.append(extract.read_bytes())
    assert written[0] == written[1]
    assert len(pd.read_csv(extract)) == 500

    extract.write_text("patient_id,rifampicin\n1,R\n")
    refused = cli("simulate", "--out", tmp_path)
    assert refused.returncode == 2
    assert "--force" in refused.stderr
    assert extract.read_text() == "patient_id,rifampicin\n1,R\n"


def test_districts_change_nothing_else_in_the_demo(tmp_path):
    demo, read = load_scenario("demo", 3_000), []
    for scenario in (demo, demo.model_copy(update={"districts": 0})):
        write_extract(scenario, 1, tmp_path / "extract.csv", tmp_path / "truth.csv")
        read.append(pd.read_csv(tmp_path / "extract.csv"))
    pd.testing.assert_frame_equal(read[0].drop(columns="district"), read[1])
    assert (read[0]["district"].str[:-3] == read[0]["region"]).all()


def test_the_demos_map_is_of_its_districts():
    demo = load_scenario("demo")
    country = draw_geography(region_names(demo), demo.districts)
    outlines = read_outlines(MapSettings(file=RESOURCES / "examples" / "synthetic_map.geojson"))
    assert outlines.names == country.names
    assert shapely.hausdorff_distance(outlines.shapes, country.shapes).max() < 0.001
