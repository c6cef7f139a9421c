"""Why a row is not counted. A reason is held as its position in `all_reasons`."""

from tbprev.cohort.plan import CountingPlan

REPLACED = "replaced by the same record_id in a later file"
NO_TB = "no TB found, and not within an episode"
OTHER_SPECIES = "another species than TB"
NOT_NOTIFIED = "laboratory episode with no notification in the register"
LISTED_OTHER_TIME = "in the resistant register alone, in a period that no other file covers"
OUTSIDE_DATES = "outside the cohort's dates"
OUTSIDE_AGES = "outside the cohort's ages, or of unknown age"


def not_chosen(name: str) -> str:
    return f"not in the cohort by {name}"


def all_reasons(plan: CountingPlan) -> list[str]:
    own = [REPLACED, NO_TB, OTHER_SPECIES, NOT_NOTIFIED, OUTSIDE_DATES, OUTSIDE_AGES]
    own += [LISTED_OTHER_TIME]
    return list(
        dict.fromkeys([*plan.exclusions, *own, *map(not_chosen, plan.settings.cohort.only)])
    )


def code(plan: CountingPlan, reason: str) -> int:
    return all_reasons(plan).index(reason)
