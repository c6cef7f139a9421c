"""Replaced records, held against those that replaced them."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.cohort.loading import LINE_BITS
from tbprev.cohort.plan import file_has
from tbprev.ingest.store import Extract, portions_of

_FEW = 5
_MANY_CHANGED = 0.3  # of the replaced records; corrections change far fewer
_MANY_LOST = 0.1  # of their results
_DESCRIBED = ["sex", "age", "facility"]


def doubt_of_replacements(extracts: list[Extract], pairs: np.ndarray) -> str:
    """From the origins of replaced records and of their replacements. Blank if all is well."""
    if len(pairs) < _FEW:
        return ""
    records = _records_at(extracts, np.unique(pairs))
    old, new = (records.loc[origins].reset_index(drop=True) for origins in pairs.T)

    def changed(name: str) -> pd.Series:
        return (old[name] != new[name]) & old[name].notna() & new[name].notna()

    other = changed("sex") | ((old["age"] - new["age"]).abs() > 5)
    other |= (old["date"] - new["date"]).abs() > 31
    if other.sum() >= max(_FEW, _MANY_CHANGED * len(pairs)):
        within = "facility" if changed("facility")[other].mean() > 0.9 else "file"
        return (
            "Records that share a `record_id` in different files differ in sex, age or date, so "
            "they seem to be different patients, and only the last was counted. If the numbers "
            f"start again in each {within}, set `record_id_within: {within}`."
        )
    for kind in ("resistant", "tested"):
        if (old[kind] & ~new[kind]).sum() >= max(_FEW, _MANY_LOST * old[kind].sum()):
            return (
                f"Many records that were {kind} were replaced by ones that are not. If the earlier "
                "file is the better one, list the files in `file_order`, oldest first."
            )
    return ""


def _records_at(extracts: list[Extract], origins: np.ndarray) -> pd.DataFrame:
    frames = []
    for file in np.unique(origins >> LINE_BITS).tolist():
        extract = extracts[file]
        lines = pa.array(origins[origins >> LINE_BITS == file] - (file << LINE_BITS))
        names = [name for name in _DESCRIBED if file_has(extract.metadata, name)]
        for buckets in portions_of([extract]):
            rows = extract.read(["line", "date", "resistant", "susceptible", *names], buckets)
            if not len(rows := rows.filter(pc.is_in(rows["line"], lines))):
                continue
            resistant, susceptible = (rows[n].to_numpy() != 0 for n in ("resistant", "susceptible"))
            columns = {name: rows[name].to_numpy() for name in names if name == "age"}
            columns |= {name: rows[name].to_pylist() for name in names if name != "age"}
            columns["date"] = rows["date"].cast(pa.int32()).to_numpy()
            columns |= {"resistant": resistant, "tested": resistant | susceptible}
            frames.append(pd.DataFrame(columns, rows["line"].to_numpy() + (file << LINE_BITS)))
    found = pd.concat(frames)
    found = found[~found.index.duplicated()]  # a row of totals is several records
    return found.reindex(columns=[*_DESCRIBED, "date", "resistant", "tested"])
