"""Whether a column tells patients apart, judged by whether its repeats are the same person."""

import pandas as pd
import pyarrow.compute as pc

from tbprev.ingest.columns import Layout
from tbprev.ingest.date_text import is_date
from tbprev.ingest.sample import MOST, Sample, header_rank

_PERSONAL = ("sex", "age", "birth_date")
_FEW = 5  # repeats, too few to judge by
_MOST_ROWS_A_PATIENT = 25
_SAME, _DIFFERENT = 0.05, 0.2  # shares of repeats that disagree about the person


def people(sample: Sample, layout: Layout, **more: int) -> pd.DataFrame:
    """The sample's identifiers, and what it says of each person. Blanks are null."""
    wanted = (*_PERSONAL, "patient_id", "record_id", "facility", "district", "region")
    positions = {name: layout.fields[name][0] for name in wanted if layout.has(name)} | more
    texts = {name: pc.utf8_trim_whitespace(sample.texts[at]) for name, at in positions.items()}
    frame = pd.DataFrame({name: text.to_pandas() for name, text in texts.items()})
    return frame.mask(frame == "")


def disagreement(frame: pd.DataFrame, keys: list[str]) -> float | None:
    """Of the keys that come twice with a description, the share that describe two people."""
    repeated = frame[frame.duplicated(keys, keep=False)].dropna(subset=keys[0])
    groups = repeated.groupby(keys, dropna=False)
    shares = []
    for name in filter(frame.__contains__, _PERSONAL):
        compared = groups[name].count() > 1
        if compared.sum() < _FEW or frame[name].nunique() < 2:
            continue
        if name == "age":  # a patient grows older between records
            ages = pd.to_numeric(repeated[name], errors="coerce")
            by_key = ages.groupby([repeated[key] for key in keys], dropna=False)
            differs = by_key.max() - by_key.min() > 5
        else:
            differs = groups[name].nunique() > 1
        shares.append(float(differs[compared.to_numpy()].mean()))
    return max(shares, default=None)


def is_repeating_identifier(sample: Sample, layout: Layout, at: int) -> bool:
    column, header = sample[at], sample.headers[at]
    distinct, filled = len(column.dictionary), len(sample) - sample.values(at)[""]
    if distinct < max(2 * _FEW, filled / _MOST_ROWS_A_PATIENT) or filled - distinct < _FEW - 1:
        return False
    named = any(header_rank(header, name) is not None for name in ("patient_id", "record_id"))
    coded = sample.share(at, lambda text: " " not in text.strip() and not text.isalpha()) >= MOST
    if not named and (not coded or filled < len(sample) / 2 or sample.share(at, is_date) >= MOST):
        return False
    frame = people(sample, layout, key=at)
    doubt = disagreement(frame, ["key"])
    if doubt is None or named:
        return named
    # A second column of ages agrees with the first, but not with the sexes.
    return doubt <= _SAME and ("sex" in frame or frame["key"].str.len().max() > 4)


def unique_only_within(frame: pd.DataFrame, name: str) -> str | None:
    """The place within which the identifier means one person, if beyond it it means several."""
    if name not in frame or not frame[name].dropna().duplicated().any():
        return None
    doubt = disagreement(frame, [name])
    for place in filter(frame.__contains__, ("facility", "district", "region", "file")):
        places = frame.groupby(name)[place].nunique()
        if doubt is None:  # with nothing personal to go by: few patients are seen in two places
            if place == "facility" and (places > 1).sum() >= max(_FEW, len(places) / 2):
                return place
        elif doubt > _DIFFERENT and (disagreement(frame, [name, place]) or 0) <= _SAME:
            return place
    return None
