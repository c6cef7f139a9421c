"""A mistyped name must not pass for a table that the run lacks, and so drop a section."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tbprev import report
from tbprev.report.disclosure.exact import Exact
from tbprev.report.published import DERIVED_TABLES, Published
from tbprev.schemas.outputs import MODELS

ASKED_FOR = re.compile(r'(?:\.rows\(|\.table\(|tables\[|tables\.get\()\s*"(\w+)"')
TESTED_FOR = re.compile(r'"(\w+)" (?:not )?in (?:\w+\.)?tables\b')


def test_an_absent_table_is_empty_but_an_unknown_one_is_an_error():
    exact = Exact({}, "rr", 5, pd.DataFrame(), None)
    for source in (exact, Published("rr", {}, "", {}, 5, False, (), {})):
        assert source.table("alerts").empty
        with pytest.raises(LookupError, match="Did you mean `alerts`"):
            source.table("alert")


def test_every_name_in_the_source_is_known_even_where_no_test_runs():
    source = "".join(path.read_text("utf-8") for path in Path(report.__file__).parent.rglob("*.py"))
    names = {*ASKED_FOR.findall(source), *TESTED_FOR.findall(source)}
    assert names - set(MODELS) == set(DERIVED_TABLES)
