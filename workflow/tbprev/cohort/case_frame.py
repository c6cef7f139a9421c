"""The DataFrame of cases that Python users get, and its way back to counts."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tbprev.cohort.arrays import BLANK, taken
from tbprev.cohort.cases import Episodes, calls
from tbprev.cohort.census import Census
from tbprev.cohort.decoding import decode
from tbprev.cohort.loading import Records
from tbprev.cohort.plan import STANDARD_FACTORS, Plan
from tbprev.cohort.refusals import BLANK_LEVELS
from tbprev.config.cohort import CohortFilter
from tbprev.config.model import Config
from tbprev.errors import InputError
from tbprev.ingest.formats.columnar import with_index_as_columns
from tbprev.ingest.limits import CASES_A_ROW
from tbprev.ingest.records import FIXED_COLUMNS, Extract, FileMetadata, ResultSource

RESULT = pd.CategoricalDtype(["S", "R"])


def from_episodes(plan: Plan, records: Records, episodes: Episodes) -> pd.DataFrame:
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
    for drug, call in calls(plan, taken(episodes.results, counted)).items():
        columns[drug] = pd.Categorical.from_codes(call, dtype=RESULT)
    return pd.DataFrame(columns | {"cases": episodes.cases[counted].astype(np.int64)})


def attributes(plan: Plan, census: Census, config: Config) -> dict[str, Any]:
    return {
        "config": config.model_dump(mode="json", exclude_unset=True),
        "summary": census.summary,
        "drugs": plan.drugs,
        "date_grain": plan.grain,
        "results_until": plan.results_until and plan.results_until.isoformat(),
    }


def came_from_read_cases(frame: pd.DataFrame) -> bool:
    return {"config", "drugs", "date_grain", "results_until"} <= set(frame.attrs)


def results_until(frame: pd.DataFrame) -> date | None:
    """Dropping the newest cases does not make the ones before them provisional."""
    until = frame.attrs["results_until"]
    return date.fromisoformat(until) if until else None


def still_to_apply(frame: pd.DataFrame, config: Config) -> Config:
    """The settings, less those that reading has applied and that name what may now be gone."""
    episodes = config.episodes.model_copy(update={"source_ranking": []})
    changes: dict[str, object] = {"file_order": [], "episodes": episodes}
    if config.cohort == CohortFilter.model_validate(frame.attrs["config"].get("cohort", {})):
        changes["cohort"] = CohortFilter()
    return config.model_copy(update=changes)


def as_extract(frame: pd.DataFrame, config: Config) -> Extract:
    """The cases as a register with no identifiers, so that they are not linked a second time."""
    frame, size = with_index_as_columns(frame), len(frame)
    drugs = [drug for drug in frame.attrs["drugs"] if drug in frame]
    wanted = ["region", "district", "facility", "confirmed", "pulmonary", "sector", "sampled"]
    wanted += STANDARD_FACTORS
    wanted += [*(config.factors or []), *config.cohort.only]
    factors = [name for name in dict.fromkeys(wanted) if name in frame and name != "age"]
    columns = {field.name: pa.nulls(size, field.type) for field in FIXED_COLUMNS} | {
        "line": pa.array(np.arange(size)),
        "cases": _counts(frame),
        "resistant": _bits(frame, drugs, "R"),
        "susceptible": _bits(frame, drugs, "S"),
    }
    for name in factors:
        codes, found = pd.factorize(frame[name])
        levels = [str(level) for level in found]
        blank = (codes == BLANK) | np.isin(codes, np.flatnonzero(found == BLANK_LEVELS.get(name)))
        columns[name] = pa.DictionaryArray.from_arrays(codes, pa.array(levels, pa.string()), blank)
    if "age" in frame:
        columns["age"] = pa.array(frame["age"], from_pandas=True)
    notes = FileMetadata(
        name="the DataFrame",
        rows=size,
        columns={name: name for name in ("age", "date") if name in frame},
        factors=factors,
        results=[ResultSource(drug=drug, source=drug) for drug in drugs],
    )
    if "date" in frame and frame.attrs["date_grain"] and size:
        dates = pd.to_datetime(frame["date"], format="ISO8601", errors="coerce")
        if dates.isna().any():
            raise InputError(
                "Some cases have no `date`, or one that is not a date. Drop those rows, or the "
                "column."
            )
        columns["date"] = pa.array(dates).cast(pa.date32())
        notes.grain = frame.attrs["date_grain"]
        notes.first_date = dates.min().date()
        notes.last_date = dates.max().date()
    return Extract(notes, pa.table(columns), pa.table({}))


def _counts(frame: pd.DataFrame) -> pa.Array:
    given = frame["cases"] if "cases" in frame else pd.Series(1, frame.index)
    counts = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
    if not ((counts >= 0) & (counts <= CASES_A_ROW) & (counts == counts.round())).all():
        raise InputError("Column `cases` may hold only whole numbers of cases, from 0 up.")
    return pa.array(counts.astype(np.int32))


def _bits(frame: pd.DataFrame, drugs: list[str], result: str) -> pa.Array:
    mask = np.zeros(len(frame), np.int64)
    for bit, drug in enumerate(drugs):
        if not frame[drug].dropna().isin(RESULT.categories).all():
            raise InputError(f"Column `{drug}` of the cases may hold only `R`, `S` and blanks.")
        mask |= frame[drug].isin([result]).to_numpy(np.int64) << bit
    return pa.array(mask)
