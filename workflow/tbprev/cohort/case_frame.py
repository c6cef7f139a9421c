"""The DataFrame of cases that Python users get, and its way back to counts."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tbprev.cohort.arrays import BLANK, taken
from tbprev.cohort.assays import source_calls
from tbprev.cohort.cases import Episodes, calls
from tbprev.cohort.decoding import decode
from tbprev.cohort.loading import Records
from tbprev.cohort.plan import STANDARD_FACTORS, TREATED, CountingPlan
from tbprev.cohort.refusals import BLANK_LEVELS
from tbprev.config.model import Config
from tbprev.counts import DESIGN
from tbprev.errors import InputError
from tbprev.ingest.date_span import count_days
from tbprev.ingest.formats.columnar import with_index_as_columns
from tbprev.ingest.limits import CASES_A_ROW
from tbprev.ingest.records import FIXED_COLUMNS, FileMetadata, Grain, ResultSource
from tbprev.ingest.store import Extract
from tbprev.ingest.words import vocabulary

RESULT = pd.CategoricalDtype(["S", "R"])
_SETTLED = "the result of the case"


def from_episodes(plan: CountingPlan, records: Records, episodes: Episodes) -> pd.DataFrame:
    counted = episodes.counted
    leader, described = episodes.leader[counted], taken(episodes.described, counted)
    columns: dict[str, Any] = {}
    if plan.any_file_has("patient_id"):
        columns["patient_id"] = records.identifiers.take(leader).to_pandas()
    if plan.grain:
        columns["date"] = records.day[leader].astype("datetime64[D]").astype("datetime64[s]")
    for name in plan.keys("period", "region", "facility", *STANDARD_FACTORS, *plan.available):
        columns[name] = decode(plan, name, described[name], BLANK_LEVELS.get(name))
    if plan.has_age:
        age = described["age"].astype(np.int16)
        columns["age"] = pd.arrays.IntegerArray(age, age == BLANK)
    masks = taken(episodes.results, counted)
    results = calls(plan, masks)
    for drug in plan.drugs:
        if len(assays := source_calls(plan, masks, drug)) > 1:
            results |= {f"{drug}:{source}": call for source, call in assays.items()}
    columns |= {name: pd.Categorical.from_codes(own, dtype=RESULT) for name, own in results.items()}
    return pd.DataFrame(columns | {"cases": episodes.cases[counted].astype(np.int64)})


def drugs_in(frame: pd.DataFrame, config: Config) -> list[str]:
    own = [*frame.attrs.get("drugs", []), *config.drugs, *(one.drug for one in config.totals)]
    return sorted({*vocabulary()["drugs"], *own} & set(frame.columns))


def ranked_for(extract: Extract, config: Config) -> Config:
    """A drug's own column stands, whatever its assays say: the user may have corrected it."""
    sources = {one.source for one in extract.metadata.results}
    ranking = [one for one in [_SETTLED, *config.episodes.source_ranking] if one in sources]
    episodes = config.episodes.model_copy(update={"source_ranking": ranking})
    return config.model_copy(update={"episodes": episodes})


def as_extract(frame: pd.DataFrame, config: Config, grain: Grain | None) -> Extract:
    """The cases as a register with no identifiers, so that they are not linked a second time."""
    frame, size = with_index_as_columns(frame), len(frame)
    results = _result_columns(frame, config)
    wanted = ["region", "district", "facility", "confirmed", "pulmonary", "sector", "sampled"]
    wanted += [*STANDARD_FACTORS, TREATED, *DESIGN.values()]
    wanted += [*(config.factors or []), *config.cohort.only]
    factors = [name for name in dict.fromkeys(wanted) if name in frame and name != "age"]
    columns = {field.name: pa.nulls(size, field.type) for field in FIXED_COLUMNS} | {
        "line": pa.array(np.arange(size)),
        "cases": _counts(frame),
        "resistant": _bits(frame, results, "R"),
        "susceptible": _bits(frame, results, "S"),
    }
    for name in factors:
        codes, found = pd.factorize(frame[name])
        levels = [str(level) for level in found]
        blank = (codes == BLANK) | np.isin(codes, np.flatnonzero(found == BLANK_LEVELS.get(name)))
        columns[name] = pa.DictionaryArray.from_arrays(codes, pa.array(levels, pa.string()), blank)
    if "age" in frame:
        columns["age"] = pa.array(frame["age"], from_pandas=True)
    metadata = FileMetadata(
        name="the DataFrame",
        rows=size,
        columns={name: name for name in ("age", "date") if name in frame},
        factors=factors,
        results=list(results.values()),
    )
    if "date" in frame and grain and size:
        dates = pd.to_datetime(frame["date"], format="ISO8601", errors="coerce")
        if dates.isna().any():
            raise InputError(
                "Some cases have no `date`, or one that is not a date. Drop those rows, or the "
                "column."
            )
        columns["date"] = pa.array(dates).cast(pa.date32())
        metadata.grain = grain
        metadata.rows_by_day = count_days(columns["date"].cast(pa.int32()).to_numpy())
    return Extract(metadata, pa.table(columns), pa.table({}))


def _counts(frame: pd.DataFrame) -> pa.Array:
    given = frame["cases"] if "cases" in frame else pd.Series(1, frame.index)
    counts = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
    if not ((counts >= 0) & (counts <= CASES_A_ROW) & (counts == counts.round())).all():
        raise InputError("Column `cases` may hold only whole numbers of cases, from 0 up.")
    return pa.array(counts.astype(np.int32))


def _result_columns(frame: pd.DataFrame, config: Config) -> dict[str, ResultSource]:
    needed = {drug for name in config.outcomes or () for drug in config.drugs_for(name)}
    found: dict[str, ResultSource] = {}
    for drug in drugs_in(frame, config):
        assays = [name for name in frame if str(name).startswith(f"{drug}:")]
        if assays and (drug in needed or not needed):
            found |= {one: ResultSource(drug=drug, source=one.partition(":")[2]) for one in assays}
            found[drug] = ResultSource(drug=drug, source=_SETTLED, is_assay=False)
        else:
            found[drug] = ResultSource(drug=drug, source=drug)
    return found


def _bits(frame: pd.DataFrame, results: dict[str, ResultSource], result: str) -> pa.Array:
    mask = np.zeros(len(frame), np.int64)
    for bit, (name, source) in enumerate(results.items()):
        if not frame[name].dropna().isin(RESULT.categories).all():
            raise InputError(f"Column `{name}` of the cases may hold only `R`, `S` and blanks.")
        mask |= (frame[name].isin([result]) & frame[source.drug].notna()).to_numpy(np.int64) << bit
    return pa.array(mask)
