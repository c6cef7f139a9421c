"""Whether a column tells patients apart, judged by whether its repeats are the same person."""

import pandas as pd
import pyarrow.compute as pc

from tbprev.config.reading import IDENTIFIERS, PLACES
from tbprev.ingest.columns import Layout
from tbprev.ingest.date_text import is_date
from tbprev.ingest.sample import MOST, FirstRows, header_rank

_PERSONAL = ("sex", "age", "birth_date")
_YEARS_APART = 5
_FEW = 5  # repeats, too few to judge by
_MOST_ROWS_A_PATIENT = 25
_SAME, _DIFFERENT = 0.05, 0.2  # shares of repeats that disagree about the person


def people(sample: FirstRows, layout: Layout, **more: int) -> pd.DataFrame:
    """The sample's identifiers, and what it says of each person. Blanks are null."""
    wanted = (*_PERSONAL, *IDENTIFIERS, *PLACES, "date")
    positions = {name: layout.fields[name][0] for name in wanted if layout.has(name)} | more
    texts = {name: pc.utf8_trim_whitespace(sample.texts[at]) for name, at in positions.items()}
    frame = pd.DataFrame({name: text.to_pandas() for name, text in texts.items()})
    frame = frame.mask(frame == "")
    if "age" in frame:
        frame["age"] = pd.to_numeric(frame["age"], errors="coerce")
    if "sex" in frame:
        frame["sex"] = frame["sex"].str[0].str.lower()  # files may spell it out, or not
    if "date" in frame:
        years = frame.pop("date").str.extract(r"(?:^|\D)((?:19|20)\d\d)")[0].astype(float)
        if years.notna().any():
            frame["year"] = years
            if "age" in frame:  # as a year of birth, which a relapse leaves the same
                frame["age"] = years - frame["age"]
    return frame


def disagreement(frame: pd.DataFrame, keys: list[str], least: int = _FEW) -> float | None:
    """Of the keys that come twice with a description, the share that describe two people."""
    repeated = frame[frame.duplicated(keys, keep=False)].dropna(subset=keys[0])
    groups = repeated.groupby(keys, dropna=False)
    shares = []
    for name in filter(frame.__contains__, _PERSONAL):
        own = groups[name]
        if (compared := own.count() > 1).sum() >= least and frame[name].nunique() > 1:
            differs = own.max() - own.min() > _YEARS_APART if name == "age" else own.nunique() > 1
            shares.append(float(differs[compared.to_numpy()].mean()))
    return max(shares, default=None)


def is_repeating_identifier(sample: FirstRows, layout: Layout, at: int) -> bool:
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


def unique_only_within(frame: pd.DataFrame, name: str) -> list[str]:
    """Where the identifier means one person, if beyond there it means several."""
    if name not in frame or not (frame := frame.dropna(subset=name))[name].duplicated().any():
        return []
    if (doubt := disagreement(frame, [name])) is None:
        # With nothing personal to go by: few patients are seen in two facilities.
        places = frame.groupby(name)["facility"].nunique() if "facility" in frame else pd.Series()
        return ["facility"] * bool((places > 1).sum() >= max(_FEW, len(places) / 2))
    single = [[part] for part in (*PLACES, "year", "file") if part in frame]
    yearly = [[*one, "year"] for one in single if one != ["year"] and "year" in frame]
    for scopes in (single, yearly) if doubt > _DIFFERENT else ():
        # A narrow scope leaves few repeats by chance alone, so those few are judged too.
        left = [disagreement(frame, [name, *one], least=1) or 0 for one in scopes]
        if sound := [one for one, share in zip(scopes, left, strict=True) if share <= _SAME]:
            return min(sound, key=lambda one: frame.duplicated([name, *one]).sum())
    return []


def as_setting(scope: list[str]) -> str:
    return scope[0] if len(scope) == 1 else f"[{', '.join(scope)}]"
