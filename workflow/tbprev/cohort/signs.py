"""Signs in the records that resistant cases are counted twice, or missed."""

import numpy as np

from tbprev.cohort.arrays import BLANK, Columns, Tally, taken
from tbprev.cohort.plan import TREATED, CountingPlan
from tbprev.config.reading import PLACES
from tbprev.stats.numbering import group_numbers

LEAST_SHARE = 0.1  # of the resistant cases: fewer move the figure by less than a tenth
LEAST_CASES = 3
CHANCE = 0.002
_MOST_COMPARED = 500_000  # rows; of a larger register, only some of the days are searched for twins

SENTENCES = {
    "some_twice": (
        "Resistant cases share their date, age, sex and place with another resistant case far "
        "more often than susceptible cases do, so some seem to be entered twice. Give such records "
        "one `patient_id`, or put the second entries in a file with `role: resistant_register`."
    ),
    "some_missing": (
        "Some cases were treated as resistant but have no drug result here, so resistant results "
        "seem to be kept elsewhere. Give all of that register too, with `role: resistant_register` "
        "and the same `patient_id`."
    ),
}


def sign_tallies(
    plan: CountingPlan, described: Columns, call: np.ndarray, cases: np.ndarray
) -> dict[str, Tally]:
    """Twins have different identifiers, so they meet only when the partitions are added up."""
    tallies = {}
    if TREATED in described and "yes" in (levels := plan.levels[TREATED]):
        unexplained = (described[TREATED] == levels.index("yes")) & (call == BLANK)
        sums = {"unexplained": cases * unexplained, "resistant": cases * (call == 1)}
        tallies["treated"] = Tally.of({}, sums)
    traits = ["age" if plan.has_age else "age_group", "sex"]
    if plan.grain == "day" and set(traits) <= set(described):
        step = sum(metadata.rows for metadata in plan.files) // _MOST_COMPARED + 1
        step += step % 7 == 0  # or every day searched would be the same day of the week
        rows = np.flatnonzero((call != BLANK) & (cases == 1) & (described["day"] % step == 0))
        for name in traits:
            rows = rows[described[name][rows] != BLANK]
        keys = taken({name: described[name] for name in ["day", *traits, *_places(plan)]}, rows)
        sums = {"resistant": call[rows] == 1, "susceptible": call[rows] == 0}
        tallies["twins"] = Tally.of(keys, sums)
    return tallies


def find_signs(plan: CountingPlan, tallies: dict[str, Tally]) -> dict[str, str]:
    found = []
    if "twins" in tallies:
        # The second entry may be made at a referral centre, so each kind of place is tried.
        places = [[name] for name in _places(plan)] or [[]]
        found += ["some_twice"] * any(_too_many_twins(tallies["twins"], one) for one in places)
    if "treated" in tallies:
        unexplained, resistant = (own.sum() for own in tallies["treated"].sums.values())
        found += ["some_missing"] * bool(unexplained >= max(LEAST_CASES, LEAST_SHARE * resistant))
    return {fault: SENTENCES[fault] for fault in found}


def _places(plan: CountingPlan) -> list[str]:
    return plan.keys(*PLACES)


def _too_many_twins(tally: Tally, place: list[str]) -> bool:
    """Resistant pairs, against what shuffling the results within each place would give.

    Double entry that has nothing to do with the result leaves too few mixed pairs, and adds half
    of that shortfall to the resistant pairs; so does resistance that varies by age or date.
    """
    keys = {name: own for name, own in tally.keys.items() if name not in PLACES or name in place}
    alike = Tally.of(keys, tally.sums)
    r, s = alike.sums["resistant"], alike.sums["susceptible"]
    twins, mixed = (r * (r - 1) // 2).sum(), (r * s).sum()
    if twins < LEAST_CASES:
        return False
    where, _ = group_numbers([alike.keys[name] for name in place], len(r))
    pairs, resistant, tested = (
        np.bincount(where, own) for own in ((r + s) * (r + s - 1) / 2, r, r + s)
    )
    paired = pairs / (tested * (tested - 1)).clip(1)
    by_chance = (paired * resistant * (resistant - 1)).sum()
    mixed_by_chance = (2 * paired * resistant * (tested - resistant)).sum()
    expected = by_chance + max(0, mixed_by_chance - mixed) / 2
    if twins < 2 * expected or twins - expected < LEAST_SHARE * r.sum():
        return False
    from scipy import special  # late, since few registers get this far

    return bool(special.gammainc(twins, expected) < CHANCE)  # a Poisson tail
