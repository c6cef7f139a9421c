"""Who is tested, in plain counts: the cascade, and testing shares by period, region, facility."""

import numpy as np
import pandas as pd

from tbprev.config.estimation import DescriptionConfig
from tbprev.counts import ALL, TALLIES, Counts, total
from tbprev.findings import Findings
from tbprev.grid import grid_of, scope_table
from tbprev.stats.grouping import key_of
from tbprev.stats.intervals import ratio


def estimate(counts: Counts, settings: DescriptionConfig | None = None) -> Findings:
    """The tables `cascade`, `testing_shares` and, with facilities, `facility_shares`."""
    settings = settings or DescriptionConfig()
    tables = {
        "cascade": _cascade(counts, settings.detection_gap),
        "testing_shares": _testing_shares(counts),
    }
    if (facilities := _facility_shares(counts)) is not None:
        tables["facility_shares"] = facilities
    return Findings(tables=tables)


def _with_shares(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        testing_share=ratio(table["tested"], table["cases"]),
        positivity=ratio(table["resistant"], table["tested"]),
    )


def _cascade(counts: Counts, detection_gap: float | None) -> pd.DataFrame:
    """Some unconfirmed cases have a result, so the tested among the confirmed are given apart."""
    table = scope_table(counts.scopes)
    notified_share = np.nan if detection_gap is None else 1 - detection_gap
    table.insert(2, "incident", table["cases"] / notified_share)
    confirmed = np.full((2, len(table)), np.nan)
    if counts.has("confirmed"):
        cells = counts.cells
        for step, tally in enumerate(("cases", "tested")):
            values = cells[tally].to_numpy() * (cells["confirmed"] == "yes").to_numpy()
            confirmed[step] = [values[scope.rows].sum() for scope in counts.scopes]
    return _with_shares(
        table.assign(
            confirmed=pd.array(confirmed[0], dtype="Int64"),
            confirmed_tested=pd.array(confirmed[1], dtype="Int64"),
            notified_share=notified_share,
            confirmed_share=ratio(confirmed[0], table["cases"]),
            confirmed_testing_share=ratio(confirmed[1], confirmed[0]),
        )
    )


def _testing_shares(counts: Counts) -> pd.DataFrame:
    parts = [scope_table(counts.scopes)]
    for key in ("history", "region"):
        if counts.has(key) and counts.has("period"):
            part = _in_text_order(
                total(grid_of(counts).block_table, key, "period"), [key, "period"]
            )
            parts.append(part.assign(group=f"{key}=" + part[key]).drop(columns=key))
    table = _with_shares(pd.concat(parts, ignore_index=True))
    return table.assign(provisional=table["period"].isin(counts.provisional))


def _facility_shares(counts: Counts) -> pd.DataFrame | None:
    by_period = counts.facility_periods
    source = counts.facility_strata if by_period is None else by_period
    if source is None:
        return None
    keys = [key for key in ("region", "facility") if key in source.columns]
    parts = [_in_text_order(total(source, *keys).assign(period=ALL), [*keys, "period"])]
    if "period" in source.columns:
        parts.append(_in_text_order(source, [*keys, "period"]))
    return _with_shares(pd.concat(parts, ignore_index=True))


def _in_text_order(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    found = [key_of(table, key) for key in keys]
    order = np.lexsort([key.codes for key in reversed(found)])
    labels = [pd.array(key.levels, dtype="str").take(key.codes[order]) for key in found]
    tallies = {name: table[name].to_numpy()[order] for name in TALLIES}
    return pd.DataFrame(dict(zip(keys, labels, strict=True)) | tallies)
