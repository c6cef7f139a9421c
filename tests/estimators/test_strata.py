import numpy as np
import pytest
from support.registers import counts_of, row_of

from tbprev.counts import MISSING
from tbprev.estimators import strata


def test_a_stratum_with_nobody_tested_borrows_from_its_own_history():
    table = {
        "history": ["new", "new", "previous", "previous"],
        "sex": ["female", "male", "female", "male"],
        "cases": [400, 500, 40, 60],
        "tested": [100, 100, 0, 50],
        "resistant": [1, 3, 0, 10],
    }
    found = strata.estimate(counts_of(table, ["sex", "history"]))
    assert row_of(found, "strata").estimate == pytest.approx((4 + 15 + 40 * 0.2 + 12) / 1000)
    preferred = found.tables["strata_corrections"].query("preferred and group == 'all'")
    assert preferred["borrowed_cases"].tolist() == [40]


def patients_with_gaps(**missing):
    rng, size = np.random.default_rng(0), 4_000
    table = {
        name: np.where(rng.random(size) < share, MISSING, rng.choice(["no", "yes"], size))
        for name, share in missing.items()
    }
    tested = rng.random(size) < 0.5
    return table | {"tested": tested, "resistant": tested & (rng.random(size) < 0.1)}


def test_the_preferred_set_is_the_largest_that_loses_under_a_tenth():
    gaps = {"hiv": 0.4, "alcohol": 0.07, "drug_use": 0.05, "foreign_born": 0.0}
    patients = patients_with_gaps(**gaps)
    table = strata.estimate(counts_of(patients, gaps)).tables["strata_corrections"]
    table = table.set_index("factors")
    assert table.index[table["preferred"]].tolist() == ["drug_use + foreign_born"]
    assert table["flagged"][["hiv", "alcohol + drug_use + foreign_born"]].all()
    assert not table["flagged"][["none", "alcohol"]].any()
    assert table["cases"]["hiv"] == (patients["hiv"] != MISSING).sum()


def test_two_dozen_factors_with_gaps():
    gaps = {f"factor_{number}": 0.022 for number in range(24)}
    table = strata.estimate(counts_of(patients_with_gaps(**gaps), gaps)).tables[
        "strata_corrections"
    ]
    (preferred,) = table[table["preferred"]].to_dict("records")
    assert preferred["factors"].count("factor") >= 5
    assert preferred["missing_share"] < 0.1
