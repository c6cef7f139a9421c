"""A planning section reruns only the planning, and leaves the estimates alone."""

import pytest
from support.runs import jobs_run, succeeded, tables_of

pytestmark = pytest.mark.xdist_group("reference")
REPORTING = {"collect", "tables", "page", "workbook", "publish"}


def test_a_planning_section_comes_and_goes_alone(cli, extracts, reference, finished, tmp_path):
    assert "calculators" not in jobs_run(reference)
    assert "extra_tests.csv" not in tables_of(reference)
    config = tmp_path / "my.yaml"
    config.write_text("extra_tests: {tests: 300}")
    succeeded(cli("run", extracts, "--out", finished, "--config", config))
    assert jobs_run(finished) == {"decisions", *REPORTING}
    assert b"targeted,300" in tables_of(finished)["extra_tests.csv"]

    succeeded(cli("run", extracts, "--out", finished))
    assert jobs_run(finished) == {"decisions", *REPORTING}
    assert tables_of(finished) == tables_of(reference)
