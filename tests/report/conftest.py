import pandas as pd
import pytest
from support.reports import register, results_of, written

ODD_NAMES = ("<b>x</b>", "=1+1", r"$\a$", "</svg><script>alert(1)", "<r>x</r>", "Qx" * 60)


@pytest.fixture(scope="session")
def odd_names():
    return ODD_NAMES


@pytest.fixture(scope="session")
def full_report(tmp_path_factory):
    """A report with an alert, a truth, and names that look like markup."""
    records = register(1, 40_000, ODD_NAMES, facilities=60, years=4)
    records = records[(records["region"] != "=1+1") | (records["date"] < "2022-07")]
    truth = pd.DataFrame(
        {
            "outcome": "rr",
            "group": "all",
            "period": ["all", "2022"],
            "true_prevalence": [0.0862, 0.0881],
        }
    )
    results = results_of(records, truth, detection_gap=0.13)
    return written(results, tmp_path_factory.mktemp("full"), title="<i>Our</i> programme")
