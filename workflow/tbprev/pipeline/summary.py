"""summary.json: the counts, with each outcome's headline for all years and for the latest."""

from typing import Any

import pandas as pd

from tbprev.counts import ALL, TALLIES, WHO, Group
from tbprev.pipeline import layout
from tbprev.storage import Tables

_ALERT = ["kind", "level", "region", "facility", "period", "message"]
_ANSWER = [*TALLIES, "verdict", "estimate", "central", "lower", "upper", "lower_80", "upper_80"]
_ANSWER += ["reason"]


def summary_of(counted: dict[str, Any], tables: Tables, synthetic: bool) -> dict[str, Any]:
    bases = {row["outcome"]: row for row in _records(tables["headline_basis"])}
    answers = {
        (row["outcome"], Group.parse(row["group"]), row["period"]): {k: row[k] for k in _ANSWER}
        for name in ("headlines", "headlines_by_year")
        for row in _records(tables.get(name, pd.DataFrame()))
    }

    doubts = _records(tables["headline_doubts"])

    def outcome(name: str) -> dict[str, Any]:
        basis, year = bases[name], bases[name]["latest_period"]
        latest = {"period": year} | answers[name, Group(), year]
        for by in (WHO, "history"):
            keys = {level: (name, Group(by, level), year) for level in ("new", "previous")}
            latest[by] = {level: answers[key] for level, key in keys.items() if key in answers}
        return (
            {"latest": latest}
            | answers[name, Group(), ALL]
            | {key: basis[key] for key in ("own_share", "trend", "trend_direction")}
            | {
                f"{kind}s": [
                    d["message"] for d in doubts if (d["outcome"], d["kind"]) == (name, kind)
                ]
                for kind in ("warning", "assumption")
            }
        )

    return counted | {
        "format": layout.FORMAT,
        "outcomes": {name: outcome(name) for name in counted["outcomes"]},
        "alerts": _records(tables["alerts"][_ALERT]),
        "synthetic": synthetic,
    }


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
