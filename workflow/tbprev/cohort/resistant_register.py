"""Finds the patients of a separate register of the resistant among the other files' records."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from tbprev.cohort.arrays import BLANK, Columns, stacked, taken
from tbprev.cohort.episodes import patient_numbers
from tbprev.cohort.loading import Records, Ties, load_records
from tbprev.cohort.pairing import Pairing
from tbprev.cohort.plan import TREATED, CountingPlan, file_has
from tbprev.config.reading import PLACES
from tbprev.ingest.store import Extract, portions_of

WINDOWS = [(0, 0), (-14, 14), (-14, 90)]  # days from the notification to the listing
# Kinds of case, the likeliest to be listed first. The susceptible are never searched.
_MARKED, _RESISTANT, _UNTESTED = _KINDS = range(3)
_OTHER_PEOPLE = 0.3  # of the matching numbers: past this they match only by chance
_TOLERATED = 0.05  # of the listed patients, linked or left in error


class _Attempt(NamedTuple):
    keys: list[str]
    window: tuple[int, int]
    older: int  # 1 if a birthday fell between the two dates
    among: int  # the kind of case


def shares(plan: CountingPlan, name: str) -> bool:
    """Whether a resistant register and a main file both have the column."""
    listing = [metadata for metadata in plan.files if metadata.role == "resistant_register"]
    names = [name, "age"] if name == "age_group" else [name]
    return all(
        any(file_has(metadata, one) for metadata in files for one in names)
        for files in (listing, plan.describing_files)
    )


def matching_traits(plan: CountingPlan) -> list[str]:
    """What, beside the date and place, can link patients whose numbers differ."""
    age = "age" if shares(plan, "age") else "age_group"
    possible = plan.grain == "day" and shares(plan, "sex") and shares(plan, age)
    return ["sex", age] if possible else []


def with_resistant_register(plan: CountingPlan, extracts: list[Extract], ties: Ties) -> Ties:
    """Gives each listed record its host, and says in `plan.matching` how they were found."""
    if not plan.has_resistant_register:
        return ties
    traits, places = matching_traits(plan), [name for name in PLACES if shares(plan, name)]
    names = plan.keys("sex", "age_group", TREATED, *places)
    found = [
        _sides(plan, load_records(plan, extracts, own, names, ties), own.start, traits + places)
        for own in portions_of(extracts)
    ]
    listed, others = (stacked([sides[side] for sides in found]) for side in (0, 1))
    del found
    numbered = listed["numbered"] != BLANK
    if listed["differs"].sum() > _OTHER_PEOPLE * numbered.sum():
        numbered[:] = False
    listed["host"] = np.where(numbered, listed["numbered"], listed["patient"])
    rules = ["by `patient_id`"] * bool(numbered.any())
    if traits:
        rules += _link_by_traits(plan, listed, others, ~numbered, traits, places)
    how = f"linked {', then '.join(rules)}" if rules else "linked to no other record"
    plan.matching[f"The resistant register was {how}. Its other patients were added."] = "note"
    added = (listed["host"] == listed["patient"]) & listed["counts"]
    _warn_of_added(plan, taken(listed, np.flatnonzero(added)), others, places)
    guests = np.array([listed[name] for name in ("origin", "host", "bucket")], np.int64)
    return Ties(ties.replaced, guests[:, np.argsort(guests[0])])


def _sides(
    plan: CountingPlan, records: Records, bucket: int, keys: list[str]
) -> tuple[Columns, Columns]:
    """The listed records, and the others. A `patient` is the origin of one of their records."""
    size, number = len(records.origin), patient_numbers(records)
    counts = (records.reason == BLANK) & (records.cases == 1)
    number = np.where((number == BLANK) | ~counts, size + np.arange(size), number)
    # For each side and number, the row of its earliest record.
    first = np.full((2, 2 * size), BLANK)
    order = np.lexsort((records.origin, records.day))[::-1]
    first[records.listed[order].astype(int), number[order]] = order
    other, own = first[0, number], first[records.listed.astype(int), number]
    described, mask = records.described, plan.mask(plan.main_drug)
    rows = {name: described[name] for name in keys} | {"day": records.day}
    rows |= {"patient": records.origin[own], "bucket": np.full(size, bucket, np.uint8)}

    def apart(name: str, most: int) -> np.ndarray:
        values = described.get(name, np.full(size, BLANK))
        return (np.minimum(values, values[other]) != BLANK) & (abs(values - values[other]) > most)

    def ever(results: np.ndarray) -> np.ndarray:
        return np.bincount(own, results & mask != 0, size)[own] > 0

    listed = rows | {"origin": records.origin, "counts": counts & (own == np.arange(size))}
    listed["numbered"] = np.where(other == BLANK, BLANK, records.origin[other])
    listed["differs"] = (other != BLANK) & (apart("sex", 0) | apart("age", 10))
    marked = np.array(False)
    if "yes" in plan.levels.get(TREATED, ()):
        marked = described[TREATED] == plan.levels[TREATED].index("yes")
    kinds = [ever(records.resistant), ever(records.susceptible), marked]
    rows["kind"] = np.select(kinds, [_RESISTANT, BLANK, _MARKED], _UNTESTED).astype(np.int8)
    others = taken(rows, counts & ~records.listed)
    kept = others["kind"] != BLANK
    if "region" in others:  # one of each, even if susceptible, shows which regions are covered
        kept[np.unique(others["region"], return_index=True)[1]] = True
    return taken(listed, records.listed), taken(others, kept)


def _link_by_traits(
    plan: CountingPlan,
    listed: Columns,
    others: Columns,
    unlinked: np.ndarray,
    traits: list[str],
    places: list[str],
) -> list[str]:
    """Changes the hosts in `listed`. Returns the rule, in words, if it linked anyone.

    The narrowest searches come first, and each is used only if it finds far more than chance.
    """
    left = np.flatnonzero(unlinked & listed["counts"])
    left = left[np.argsort(listed["origin"][left])]
    linked: dict[int, int] = {}  # a listed patient -> a row of `others`
    free = ~np.isin(others["patient"], listed["host"])
    keys = [[*traits, name] for name in places] or [traits]
    searches = [
        _Attempt(own, window, older, among)
        for window, older, own, among in product(WINDOWS, (0, 1), keys, _KINDS)
        if not older or ("age" in traits and window != WINDOWS[0])
    ]
    searches.sort(key=lambda one: one.window != WINDOWS[0] and one.among != _MARKED)
    errors = 0.0  # resistant cases expected to be lost to a false link, or left unlinked
    for search in searches:
        rows = np.flatnonzero(free & (others["kind"] == search.among))
        if not (len(left) and len(rows)):
            continue
        sought = {name: others[name][rows] for name in [*search.keys, "day", "patient"]}
        if search.older:
            sought["age"] = np.where(sought["age"] == BLANK, BLANK, sought["age"] + 1)
        pairing = Pairing(taken(listed, left), sought, search.keys, search.window)
        found, chance = pairing.found(), pairing.found_by_chance()
        beyond_chance = found - chance - 2 * chance**0.5
        if beyond_chance <= chance:
            errors = max(errors, beyond_chance * (search.among == _RESISTANT))
            continue
        errors += chance * (1 - found / len(left)) * (search.among == _RESISTANT)
        partner = pairing.partners()
        hit = partner != BLANK
        hosts = rows[partner[hit]]
        linked |= dict(zip(listed["patient"][left[hit]].tolist(), hosts.tolist(), strict=True))
        free &= ~np.isin(others["patient"], others["patient"][hosts])
        left = left[~hit]
    host = pd.Series(listed["patient"]).map(linked).fillna(BLANK).to_numpy(np.int64)
    moved = host != BLANK
    listed["host"][moved] = others["patient"][host[moved]]
    listed["bucket"][moved] = others["bucket"][host[moved]]
    if errors > max(2, _TOLERATED * listed["counts"].sum()):
        message = (
            "So many patients are alike in sex, age, place and date that some of the resistant "
            "register's may be linked wrongly, or counted twice. Give both files one `patient_id`."
        )
        plan.matching[message] = "warning"
    same = "sex, age and place" if places else "sex and age"
    return [f"by the same {same} within {WINDOWS[-1][1]} days"] if linked else []


def _warn_of_added(plan: CountingPlan, added: Columns, others: Columns, places: list[str]) -> None:
    """The added are all resistant, so a level that they have to themselves looks so too."""
    if not len(added["origin"]):
        return
    lacking = [
        f"`{name}`"
        for name in plan.keys("region", "pulmonary", "history", *plan.factors)
        if not shares(plan, name) and any(file_has(n, name) for n in plan.describing_files)
    ]
    if lacking:
        message = (
            f"The resistant register has no {', '.join(lacking)}, so the patients added from it "
            "are missing from the figures for those groups. Add these columns if you can."
        )
        plan.matching[message] = "warning"
    if "region" in places and (~np.isin(added["region"], others["region"])).mean() > _TOLERATED:
        message = (
            "Many patients added from the resistant register are of regions that no other file "
            "has. Join the spellings under `codes.region`, or choose with `cohort.only.region`."
        )
        plan.matching[message] = "warning"
