"""How a DataFrame of cases was read, kept so that ordinary pandas work does not lose it.

pandas drops `attrs` in a merge or a join, so a column says that the rows are cases, and holds a
digest under which this process remembers their settings.
"""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd

from tbprev.cohort.plan import GRAINS, CountingPlan
from tbprev.config.cohort import CohortFilter
from tbprev.config.load import load_config
from tbprev.config.model import Config
from tbprev.config.reading import ReadingConfig
from tbprev.errors import InputError

COLUMN = "read_as"
_STAMP = rf"^cases ({'|'.join(GRAINS)}|-) (\d{{4}}-\d\d-\d\d|-) (\w+)$"
_SETTLED_BY_READING = [*ReadingConfig.model_fields.keys() - {"factors"}, "episodes", "file_order"]
_CONFIGS: dict[str, dict[str, Any]] = {"default": {}}


def stamp(frame: pd.DataFrame, plan: CountingPlan, config: Config) -> None:
    dumped = config.model_dump(mode="json", exclude_unset=True)
    text = json.dumps(dumped, sort_keys=True).encode()
    digest = hashlib.sha256(text).hexdigest()[:12] if dumped else "default"
    _CONFIGS[digest] = json.loads(json.dumps(dumped))  # a copy, which editing `attrs` cannot reach
    label = f"cases {plan.grain or '-'} {plan.results_until or '-'} {digest}"
    frame[COLUMN] = pd.Categorical.from_codes(np.zeros(len(frame), np.int8), [label])
    frame.attrs = {
        "config": dumped,
        "drugs": plan.drugs,
        "date_grain": plan.grain,
        "results_until": plan.results_until and plan.results_until.isoformat(),
    }


@dataclass(frozen=True)
class Provenance:
    config: dict[str, Any] | None  # None if it is not known, or differs among the rows
    grain: Any
    results_until: date | None

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self | None:
        """None unless the rows came from `read_cases`."""
        attrs = frame.attrs
        if {"config", "date_grain", "results_until"} <= set(attrs):
            return cls(attrs["config"], attrs["date_grain"], _day(attrs["results_until"]))
        # A merge of cases with cases adds a suffix.
        name = next((one for one in (COLUMN, f"{COLUMN}_x") if one in frame), None)
        labels = pd.Series(frame[name].dropna().unique() if name else [], dtype=object)
        stamps = labels.astype(str).str.extract(_STAMP).dropna()
        if stamps.empty:
            return None
        grains, ends, digests = (set(stamps[part]) - {"-"} for part in stamps)
        config = _CONFIGS.get(digests.pop()) if len(digests) == 1 else None
        return cls(config, max(grains, key=GRAINS.index, default=None), _day(max(ends, default="")))

    def settings(self) -> Config:
        if self.config is None:
            raise InputError(
                "These cases were read with settings that are no longer known, in another session "
                "or with several configs. Give the settings again with `config=`."
            )
        return load_config(self.config)

    def still_to_apply(self, config: Config) -> Config:
        """The settings, less those that reading has applied and that name what may now be gone."""
        changes: dict[str, object] = {"file_order": []}
        if self.config is None:
            return config.model_copy(update=changes)
        before = load_config(self.config)
        given = sorted(config.model_fields_set.intersection(_SETTLED_BY_READING))
        if late := [f"`{key}`" for key in given if getattr(config, key) != getattr(before, key)]:
            raise InputError(
                f"{', '.join(late)} can only act while records are read, and these are cases "
                "already. Give the config to `tbprev.read_cases`, with the files."
            )
        changes["episodes"] = before.episodes
        changes["extracted_on"] = config.extracted_on or before.extracted_on
        if config.cohort == before.cohort:
            changes["cohort"] = CohortFilter()
        return config.model_copy(update=changes)


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
