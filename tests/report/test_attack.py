"""Tries to get small counts back from the workbook, knowing only what it publishes.

Every published count and percentage is a linear equation in the unknown numbers of patients by
facility, quarter, history, confirmation and result. A count is recovered when its least and
greatest value under those equations are the same. That covers every chain of subtractions.
"""

import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse
from support.reports import register, results_of, sheets_of

from tbprev.config.report import ReportConfig
from tbprev.report.disclosure import margins, partitions
from tbprev.report.workbook import write_workbook

REGISTERS = [(0, 250), (1, 400), (2, 700)]
MEASURES = {
    "Cases": ["", "S", "R"],
    "Tested": ["S", "R"],
    "Resistant": ["R"],
    "Untested": [""],
    "Susceptible": ["S"],
}
SHARES = {"Share tested": ("Tested", "Cases"), "Resistant among tested": ("Resistant", "Tested")}
GROUPS = {
    "All cases": {},
    "New": {"history": "new"},
    "Previously treated": {"history": "previous"},
    "History unknown": {"history": ""},
    "Confirmed cases": {"confirmed": "yes"},
}
WHO = {"pulm_labconf": "Cases", "r_rlt": "Tested", "rr": "Resistant"}


@cache
def case(seed, size):
    """The results, and the true number of patients in every cell, the empty ones too."""
    records = register(seed, size, facilities=8)
    keys = ["facility", "period", "history", "confirmed", "rifampicin"]
    dated = records.assign(period=pd.PeriodIndex(records["date"], freq="Q").astype(str))
    every = pd.MultiIndex.from_product([dated[key].unique() for key in keys], names=keys)
    cells = dated.groupby(keys).size().reindex(every, fill_value=0).reset_index(name="patients")
    cells["region"] = cells["facility"].map(records.groupby("facility")["region"].first())
    return results_of(records), cells.assign(year=cells["period"].str[:4])


def published_rows(sheets):
    """Which patients each row speaks of, and its cells."""
    for row in sheets["Headlines"]:
        yield GROUPS[row["Group"]], row
    for sheet, key in {"Regions": "Region", "Years": "Year", "Periods": "Period"}.items():
        yield from (({key.lower(): row[key]}, row) for row in sheets[sheet])
    yield from (({"facility": row["Facility"]}, row) for row in sheets.get("Facilities", []))
    yield from (({}, row) for row in sheets["Drugs"])
    for row in sheets["Cascade"]:
        if row["Step"] == "Confirmed":
            yield {"confirmed": "yes"}, row
    for row in sheets["WHO annual"]:
        for history, end in {"new": "new", "previous": "ret"}.items():
            group = {"year": row["year"], "history": history, "confirmed": "yes"}
            yield group, {measure: row[f"{name}_{end}"] for name, measure in WHO.items()}


def recovered(cells, sheets):
    """The small counts that the equations fix, and how many were tried."""

    def chosen(group, measure):
        rows = cells["rifampicin"].isin(MEASURES[measure]).to_numpy()
        for key, value in group.items():
            rows = rows & (cells[key] == value).to_numpy()
        return rows.astype(float)

    terms, least, most = [], [], []

    def know(term, low, high):
        terms.append(term), least.append(low), most.append(high)

    rows = list(published_rows(sheets))
    for group, row in rows:
        if "year" not in group or "history" not in group:
            know(chosen(group, "Cases"), 1, np.inf)  # it would not be listed otherwise
        for heading, value in row.items():
            if isinstance(value, int | float) and heading in MEASURES:
                know(chosen(group, heading), value, value)
            elif isinstance(value, int | float) and heading in SHARES:
                part, whole = (chosen(group, measure) for measure in SHARES[heading])
                know(part - value * whole, -1e-7, 1e-7)
    known = optimize.LinearConstraint(sparse.csr_array(np.array(terms)), least, most)

    groups = [group for group, _ in rows] + [{"confirmed": "no"}]
    groups += [{"facility": name} for name in cells["facility"].unique()]
    targets = {(str(g), m): chosen(g, m) for g in groups for m in MEASURES}
    small = {name: term for name, term in targets.items() if 1 <= term @ cells["patients"] <= 4}

    def is_fixed(term):
        low, high = (way * optimize.milp(way * term, constraints=known).fun for way in (1, -1))
        return math.ceil(low - 1e-4) == math.floor(high + 1e-4)

    return [name for name, term in small.items() if is_fixed(term)], len(small)


def attack(seed, size, folder, **settings):
    results, cells = case(seed, size)
    write_workbook(results, ReportConfig(**settings), folder / "report.xlsx")
    return recovered(cells, sheets_of(folder / "report.xlsx"))


@pytest.mark.parametrize(("seed", "size"), REGISTERS)
def test_no_small_count_can_be_recovered(seed, size, tmp_path):
    found, tried = attack(seed, size, tmp_path)
    assert tried >= 5
    assert found == []


def test_the_attack_succeeds_when_nothing_is_hidden(tmp_path):
    found, tried = attack(*REGISTERS[2], tmp_path, hide_counts_below=0)
    assert len(found) > tried / 2


def test_the_attack_succeeds_by_subtraction_when_only_small_cells_are_hidden(tmp_path, monkeypatch):
    def small_cells_only(groups, whole, below, *_):
        return partitions.depth_alone(groups, below)

    monkeypatch.setattr(margins, "protect", small_cells_only)
    found, _ = attack(*REGISTERS[2], tmp_path)
    assert found
