from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandera.errors import SchemaError, SchemaErrors
from support.reports import register, results_of

import tbprev
from tbprev.cohort.checking import check_files
from tbprev.config.load import load_config
from tbprev.schemas import reference
from tbprev.schemas.counts import Cases, check_counts
from tbprev.schemas.fields import check
from tbprev.schemas.outputs import MODELS, check_outputs

ROW = {"outcome": "rr", "group": "all", "period": "all", "method": "crude", "status": "ok"}
ROW |= {"cases": 90, "tested": 40, "resistant": 4, "estimate": 0.1, "lower": 0, "upper": 0.3}
ROW |= {"note": ""}
REFUSED = (SchemaError, SchemaErrors)


def test_the_page_of_tables_is_up_to_date():
    page = reference.PAGE.read_text(encoding="utf-8")
    assert page == reference.page_text(), "run scripts/document-settings"
    assert all(model.__doc__ for model in MODELS.values())


def test_every_promised_column_is_in_a_model():
    promises = Path(__file__).parents[1] / "promises" / "demo_tables.txt"
    for name, columns in map(str.split, promises.read_text().splitlines()):
        assert set(columns.split(",")) <= set(MODELS[Path(name).stem].to_schema().columns), name


def test_an_unknown_table_is_an_error():
    with pytest.raises(LookupError, match="Did you mean `estimates`"):
        check_outputs({"estimate": pd.DataFrame([ROW])})


@pytest.mark.parametrize(
    "fault",
    [
        {"estimate": 10.0},
        {"estimate": "0.1"},
        {"cases": 90.5},
        {"cases": -1},
        {"cases": None},
        {"period": 2019},
        {"status": "fine"},
        {"comment": ""},
    ],
    ids=str,
)
def test_a_faulty_column_is_an_error(fault):
    with pytest.raises(REFUSED, match=next(iter(fault))):
        check_outputs({"estimates": pd.DataFrame([ROW | fault])})


def test_a_missing_column_is_an_error():
    with pytest.raises(REFUSED, match="upper"):
        check_outputs({"estimates": pd.DataFrame([ROW]).drop(columns="upper")})


def test_blanks_and_empty_tables_pass_and_are_left_as_they_are():
    blanks = pd.DataFrame([ROW | {"estimate": None, "note": np.nan, "cases": 90.0}])
    for table in (blanks, pd.DataFrame(columns=list(ROW))):
        before = table.copy()
        check_outputs({"estimates": table})
        pd.testing.assert_frame_equal(table, before)


def test_a_run_checks_its_tables(monkeypatch):
    monkeypatch.delitem(MODELS, "cascade")
    with pytest.raises(LookupError, match="cascade"):
        results_of(pd.DataFrame({"rifampicin": ["R", "S", ""]}))


@pytest.mark.parametrize(
    "damage",
    [
        lambda cells: cells.assign(**{"rr:tested": cells["cases"] + 1}),
        lambda cells: cells.assign(**{"rr:resistant": cells["rr:tested"] + 1}),
        lambda cells: cells.assign(**{"rr:tested": cells["rr:tested"] / 2}),
        lambda cells: cells.assign(sex=cells["sex"].where(cells["sex"] == "male")),
    ],
)
def test_faulty_counts_are_an_error(damage):
    tables = check_files([register(1, 200)], load_config(None))[0].counts.tables
    check_counts(tables)
    with pytest.raises(REFUSED):
        check_counts({"cells": damage(tables["cells"])})


@pytest.mark.parametrize("fault", [{"cases": -1}, {"date": "2020"}, {"rifampicin": 1}], ids=str)
def test_faulty_cases_are_an_error(fault):
    cases = tbprev.read_cases(register(1, 200))
    with pytest.raises(REFUSED):
        check(Cases, cases.assign(**fault))
