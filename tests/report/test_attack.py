"""Tries to get small counts back by subtraction, knowing only what the workbooks publish.

test_inversion.py tries the figures that are not sums.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support.equations import MEASURES, Reader, cells_of
from support.reports import register, results_of, sheets_for, with_isoniazid

from tbprev.report.disclosure import depths, margins, overlaps, partitions

REGISTERS = [(0, 250), (1, 400), (2, 700)]
KEYS = ["period", "history", "confirmed", "rifampicin"]


@cache
def one_outcome(seed, size):
    records = register(seed, size, facilities=8, years=3 if size == 400 else 2)
    return results_of(records), cells_of(records, ["facility", *KEYS])


def attack(seed, size, folder, **settings):
    results, cells = one_outcome(seed, size)
    reader = Reader(cells)
    reader.read(sheets_for(results, folder, **settings))
    groups = [*reader.groups, {"confirmed": "no"}]
    groups += [{key: name} for key in ("facility", "region") for name in cells[key].unique()]
    return reader.recovers({(str(g), m): reader.patients(g, m) for g in groups for m in MEASURES})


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
        return partitions.primary_depth(groups, below)

    for module in (margins, depths):
        monkeypatch.setattr(module, "protect", small_cells_only)
    found, _ = attack(*REGISTERS[2], tmp_path)
    assert found


@cache
def three_outcomes(seed, size):
    records = with_isoniazid(register(seed, size, years=3).drop(columns="facility"), seed)
    return results_of(records), cells_of(records, ["region", *KEYS, "isoniazid"])


def attack_outcomes(seed, size, folder):
    results, cells = three_outcomes(seed, size)
    reader, targets = Reader(cells), {}
    reader.read(sheets := sheets_for(results, folder))
    keys = ("year", "history", "region")
    for group in [{}, *({key: name} for key in keys for name in cells[key].unique())]:
        rr, mdr, hr = (
            {measure: reader.patients(group | {"outcome": name}, measure) for measure in MEASURES}
            for name in ("rr", "mdr", "hr")
        )
        for measure in MEASURES:
            targets[f"{group} {measure} mdr"] = mdr[measure]
            targets[f"{group} {measure} hr"] = hr[measure]
        for measure in ("Tested", "Resistant"):
            targets[f"{group} {measure} rr and not mdr"] = rr[measure] - mdr[measure]
    broken_down = [row["Resistant"] for row in sheets["Outcome 2, mdr"]]
    return *reader.recovers(targets), sum(isinstance(count, int) for count in broken_down)


@pytest.mark.parametrize(("seed", "size"), [(3, 1500), (4, 2000), (5, 2500)])
def test_no_outcome_can_be_subtracted_from_another_in_any_group(seed, size, tmp_path):
    found, tried, shown = attack_outcomes(seed, size, tmp_path)
    assert tried >= 2
    assert shown >= 3
    assert found == []


def test_outcomes_can_be_subtracted_when_each_is_protected_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(overlaps, "differences", lambda *_: [])
    assert any(attack_outcomes(*register, tmp_path)[0] for register in [(3, 1500), (4, 2000)])


def attack_quarters(seed, size, folder, **settings):
    """Three quarterly reports. A tenth of each quarter's records come a report late."""
    records = register(seed, size, years=3).drop(columns="facility")
    quarters_left = (pd.Period("2021Q4") - pd.PeriodIndex(records["date"], freq="Q")).map(
        lambda offset: offset.n
    )
    late = np.random.default_rng(seed).random(size) < 0.1
    records["arrival"] = np.clip(2 - quarters_left + late, 0, 2)
    cells = cells_of(records, ["region", *KEYS, "arrival"])
    # The reader even knows which reports each period's records can have come in.
    cells = cells[cells.groupby(["period", "arrival"])["patients"].transform("any")]
    reader = Reader(cells)
    for run in range(3):
        extract = records[records["arrival"] <= run].drop(columns="arrival")
        sheets = sheets_for(results_of(extract, history=folder / "history", **settings), folder)
        reader.read(sheets, arrival=list(range(run + 1)))
        for row in sheets.get("New periods", []) + sheets.get("Revisions", []):
            for measure in MEASURES[:3]:
                moved = row.get(measure, row.get(f"Change in {measure.lower()}"))
                if moved != "hidden":
                    group = {"period": row["Period"], "arrival": run}
                    reader.know(reader.patients(group, measure), moved, moved)
    keys = ("year", "period", "history", "region")
    groups = [{}, *({key: name} for key in keys for name in cells[key].unique())]
    return reader.recovers(
        {
            f"{group} in reports {runs}": reader.patients(group | {"arrival": runs}, "Resistant")
            for group in groups
            for runs in ([1], [2], [1, 2], [0], [0, 1], [0, 1, 2])
        }
    )


@pytest.mark.parametrize(("seed", "size"), [(6, 700), (7, 1500), (8, 3000)])
def test_no_report_can_be_subtracted_from_a_later_one(seed, size, tmp_path):
    found, tried = attack_quarters(seed, size, tmp_path)
    assert tried >= 10
    assert found == []


def test_reports_can_be_subtracted_when_each_is_protected_alone(tmp_path):
    found, _ = attack_quarters(7, 1500, tmp_path, earlier_reports_shared=False)
    assert len(found) >= 3
