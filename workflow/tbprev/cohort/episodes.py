"""Which records make one episode."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from tbprev.cohort.arrays import BLANK
from tbprev.cohort.loading import Records
from tbprev.cohort.specimens import overrule
from tbprev.config.cohort import EpisodeRules
from tbprev.ingest.hashing import likely_repeats
from tbprev.ingest.records import TB_FOUND, TB_IMPLIED, TB_NOT_FOUND
from tbprev.stats.numbering import group_numbers

_NEVER = 2**30  # as a day


@dataclass(frozen=True, eq=False)
class Links:
    """For each record. One that belongs to no episode leads itself, and has not `in_episode`."""

    leader: np.ndarray  # the first record of its episode
    days_in: np.ndarray  # since the episode's start
    in_episode: np.ndarray
    returning: np.ndarray  # whether the patient had an episode before
    other_species: np.ndarray


def link_records(records: Records, rules: EpisodeRules) -> Links:
    """Each round opens one episode for every patient who has records left."""
    left, patient = _with_company(records)
    other_species = overrule(records, left, patient)
    opens = records.notified | (records.tb == TB_FOUND) | (records.tb == TB_IMPLIED)
    opens &= ~other_species
    size = len(opens)
    links = Links(
        np.arange(size), np.zeros(size, np.int32), opens.copy(), np.zeros(size, bool), other_species
    )
    opens[left[_refuted(records, left, patient)]] = False
    links.in_episode[left] = False
    returning = False
    while len(left):
        patient, patients = group_numbers([patient], len(left))
        day, opening = records.day[left], opens[left]
        start = np.full(patients, _NEVER, np.int32)
        np.minimum.at(start, patient[opening], day[opening])
        days_in = day - start[patient]
        length = np.full(patients, rules.days, np.int32)
        length[patient[(records.resistant[left] != 0) & (days_in < rules.days)]] = (
            rules.resistant_days
        )
        leader, first_day = np.full(patients, size), days_in == 0
        np.minimum.at(leader, patient[first_day], left[first_day])

        later = days_in >= length[patient]
        inside = (days_in >= 0) & ~later
        taken = left[inside]
        links.leader[taken] = leader[patient[inside]]
        links.days_in[taken] = days_in[inside]
        links.in_episode[taken] = True
        links.returning[taken] = returning
        left, patient, returning = left[later], patient[later], True
    return links


def patient_numbers(records: Records) -> np.ndarray:
    """A number for each identifier, and BLANK for none."""
    identifiers = records.identifiers
    numbers = np.where(identifiers.is_valid().to_numpy(False), np.arange(len(identifiers)), BLANK)
    # Only these few need their texts compared.
    rows = likely_repeats(identifiers)
    numbers[rows] = rows[pc.dictionary_encode(identifiers.take(rows)).indices.to_numpy()]
    return numbers


def _with_company(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """The records of patients who have several, and a number for each one's patient.

    The rest, as a rule the great majority, need no linking.
    """
    patient = patient_numbers(records)
    if len(records.hosts):
        # A resistant register's own numbers link nothing here: its hosts do.
        rows = np.flatnonzero(np.isin(records.origin, records.hosts))
        rows = rows[np.argsort(records.origin[rows])]
        hosts = rows[np.searchsorted(records.origin[rows], records.hosts)]
        nameless = hosts[(patient[hosts] == BLANK) | records.listed[hosts]]
        patient[nameless] = len(patient) + nameless
        patient[records.listed] = patient[hosts]
    linkable = np.flatnonzero((patient != BLANK) & (records.reason == BLANK) & (records.cases == 1))
    patient = patient[linkable]
    several = np.bincount(patient)[patient] > 1
    return linkable[several], patient[several]


def _refuted(records: Records, rows: np.ndarray, patient: np.ndarray) -> np.ndarray:
    """A drug test without a result implies TB, unless another test of that day found none."""
    tb = records.tb[rows]
    implied = (tb == TB_IMPLIED) & ~records.notified[rows]
    visit = (patient.astype(np.int64) << 32) + records.day[rows]
    implied[implied] = np.isin(visit[implied], visit[tb == TB_NOT_FOUND])
    return implied
