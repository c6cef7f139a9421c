"""The verdicts' reasons in plain words. They are published, so they quote no count of patients."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Obstacle:
    """Why there is no single figure, and what would remove the cause."""

    reason: str
    advice: str


_RANDOM_SAMPLE = "Test a random sample of the patients who now go untested"
_OR_ALL = f"{_RANDOM_SAMPLE}, or raise testing to 80% of cases."

DIRECT = (
    "At least 80% of cases have a result, so the figure rests on the tests themselves. "
    "Its interval reaches down to what it would be if no untested case were resistant."
)
DIRECT_EXTENDED = (
    "Its upper end has been raised, because resistant cases seem to be tested less than others."
)
RANGE_MEANS = (
    "The range runs from no untested case being resistant to their being as resistant as "
    "tested cases like them."
)
RANGE_EXTENDED = (
    "The range starts from no untested case being resistant. Its upper end has been raised, "
    "because the data suggest that resistant cases are tested less often than others."
)
TESTED_LESS = (
    "Resistant cases seem to be tested less often than others, so the figure is higher than "
    "the tests alone suggest, and the usual bounds do not hold."
)
IN_STEPS = (
    "The second drug was tested mainly after the first was found resistant, so this is the share "
    "resistant to the first, times the share of those who are resistant to the second too."
)

TOO_FEW = Obstacle(
    "Too few cases have a result to support any figure.",
    "Test more cases, or analyse more years or places together.",
)
NO_CONTRAST = Obstacle(
    "The results are all alike, so they cannot show how the untested differ from the tested.",
    _OR_ALL,
)
SMALL_REGION = Obstacle("This region is too small to be modelled apart from others.", _OR_ALL)
SHORT_PERIOD = Obstacle("There are too few cases to model a period this short.", _OR_ALL)
TOO_WIDE = Obstacle(
    "The changes in testing say something about the untested, but too little: the model's "
    "upper limit is more than twice its lower one.",
    f"{_RANDOM_SAMPLE}. More years of records would help too.",
)
FEW_IN_SECOND_STEP = Obstacle(
    "Too few of the cases resistant to the first drug have a result for the second.",
    "Test every case that is resistant to the first drug for the second.",
)
WIDE_PRODUCT = Obstacle(
    "Together, the two shares are too uncertain for a single figure.", FEW_IN_SECOND_STEP.advice
)
BIASED_TESTING = Obstacle(
    "The range therefore assumes nothing about the untested.",
    "Test for each drug whatever the result for the others.",
)

# By check: what it asks, and what to say when it fails.
CHECKS = {
    "testing_varies": (
        "The share tested changes within regions by more than a smooth trend and chance.",
        Obstacle(
            "The share tested has not changed sharply enough to show how the untested differ "
            "from the tested: a steady or smoothly changing share cannot be told from a change "
            "in resistance itself.",
            f"{_RANDOM_SAMPLE}. Records from before and after a sharp rise in testing would "
            "help too.",
        ),
    ),
    "enough_periods": (
        "There are more periods than the model needs, so that it can be checked against them.",
        Obstacle(
            "There are too few periods to tell a change in testing from a change in resistance.",
            f"{_RANDOM_SAMPLE}. Records by quarter, by region or for more years would help too.",
        ),
    ),
    "enough_resistant": (
        "Enough resistant cases were found at different testing shares to compare them.",
        Obstacle(
            "Testing did change, but too few resistant cases were found before and after to "
            "show how the untested differ from the tested.",
            _OR_ALL,
        ),
    ),
    "model_fits": (
        "Resistance in each place, time and patient group stays close to the model's.",
        Obstacle(
            "Resistance differs between places and times in ways that the model does not "
            "capture, so its figure cannot be trusted.",
            "Look for outbreaks or changes in reporting, and analyse unlike regions apart. "
            + _OR_ALL,
        ),
    ),
    "reaches_others": (
        "When testing grows, it reaches other kinds of patient, not just more of the same.",
        Obstacle(
            "Testing rose and fell in proportion for all kinds of patient, as when whole "
            "laboratories open or close. That shows nothing about those who are passed over.",
            _OR_ALL,
        ),
    ),
    "agrees_near_starts": (
        "The year before and after each jump in testing tells the same story as all the years.",
        Obstacle(
            "The periods around each jump in testing give a different answer from the whole "
            "series, so resistance itself probably changed along with testing.",
            _OR_ALL,
        ),
    ),
}


def modelled(times_as_likely: float, tested_less: bool) -> str:
    if tested_less:
        finding = TESTED_LESS
    elif times_as_likely < 1.15:
        finding = "A resistant case is about as likely to be tested as a similar susceptible one."
    else:
        finding = (
            f"A resistant case is about {times_as_likely:.1f} times as likely to be tested as a "
            "similar susceptible one."
        )
    return (
        "Testing changed enough to show how the untested differ from the tested. "
        f"{finding} This assumes that the changes in testing did not themselves change resistance."
    )
