"""What changed since the last run, with revisions of earlier periods apart from new ones."""

from typing import Any

import numpy as np
import pandas as pd

from tbprev import periods
from tbprev.counts import ALL, TALLIES
from tbprev.results import Results

_KEYS = ["outcome", "group", "period"]
_ANSWER = ["estimate", "lower", "upper"]
_VALUES = [*TALLIES, *_ANSWER]


def compare_runs(before: Results, provenance: dict[str, Any]) -> dict[str, Any]:
    """Why the figures may differ: the files and settings that changed."""
    old, new = (
        {file["name"]: file["sha256"] for file in run["inputs"]}
        for run in (before.provenance, provenance)
    )
    was, now = before.provenance["settings"], provenance["settings"]
    return {
        "made": before.provenance["made"],
        "verdicts": {name: found["verdict"] for name, found in before.summary["outcomes"].items()},
        "files_added": sorted(new.keys() - old.keys()),
        "files_changed": sorted(name for name in new.keys() & old.keys() if new[name] != old[name]),
        "files_removed": sorted(old.keys() - new.keys()),
        "settings_changed": sorted(key for key in was | now if was.get(key) != now.get(key)),
    }


def compare_estimates(before: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    """The headlines then and now, and every period whose counts differ."""
    both = _figures(now).merge(_figures(before), on=_KEYS, how="outer", suffixes=("", "_before"))
    earlier = [f"{name}_before" for name in _VALUES]
    recounted = (both[TALLIES].to_numpy() != both[earlier[: len(TALLIES)]].to_numpy()).any(axis=1)
    both["kind"] = np.select(
        [both["period"] == ALL, both["cases_before"].isna(), both["cases"].isna(), recounted],
        ["overall", "new", "removed", "revised"],
        default="",
    )
    changed = both.loc[both["kind"] != "", ["outcome", "kind", *_KEYS[1:], *_VALUES, *earlier]]
    whole = dict.fromkeys([*TALLIES, *earlier[: len(TALLIES)]], "Int64")
    return changed.astype(whole).reset_index(drop=True)


def _figures(estimates: pd.DataFrame) -> pd.DataFrame:
    """Counts for all cases, each history and each period of the data's own length."""
    rows = estimates[(estimates["group"] == ALL) | estimates["group"].str.startswith("history=")]
    # A year that gains its newest quarter has not been revised, so years give way to quarters.
    if (within_year := rows["period"].map(periods.is_part_of_year)).any():
        rows = rows[(rows["period"] == ALL) | within_year]
    headlines = rows.loc[rows["method"] == "headline", [*_KEYS, *_ANSWER]]
    # A rough headline has no `estimate`: its central figure is in the row `joint`. In version 0.1
    # the two rows had different intervals then, and there was no such figure.
    joint = rows.loc[rows["method"] == "joint", [*_KEYS, *_ANSWER]]
    central = headlines.drop(columns="estimate").merge(joint, how="left")["estimate"]
    headlines["estimate"] = headlines["estimate"].fillna(central.set_axis(headlines.index))
    return rows.drop_duplicates(_KEYS)[[*_KEYS, *TALLIES]].merge(headlines, on=_KEYS, how="left")
