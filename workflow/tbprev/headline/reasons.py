"""The verdicts' reasons in plain words. They are published, so they quote no count of patients."""

from tbprev.headline.answer import LEAST_OWN_SHARE

TOO_FEW = "Too few cases have a result to support any figure."
MORE_CASES = "Test more cases, or analyse more years or places together."
DIRECT = "At least 80% of cases have a result, so the figure rests on the programme's own tests."
BORROWED = (
    "Very few of these cases have a result, so the figure is borrowed from the programme's other "
    "years and groups."
)
TOO_WIDE = "It is still rough: its upper limit is more than twice its lower one."
IN_DOUBT = "It is a rough figure while a doubt about the records is open."
TESTED_LESS = (
    "Resistant cases seem to be tested less often than others, so the figure is higher than "
    "the tests alone suggest, and the usual bounds do not hold."
)
IN_STEPS = (
    "The second drug was tested mainly after the first was found resistant, so this is the share "
    "resistant to the first, times the share of those who are resistant to the second too."
)
THROUGH_FIRST_STEP = (
    "This is the share resistant to the first drug, which outside evidence has narrowed, times the "
    "share of those who are resistant to the second too."
)
FEW_RESPONDED = (
    "Many of the patients marked as sampled have no result, so the sample may be biased."
)
EVIDENCE_UNUSED = "The survey or sample given for this outcome could not be used in its headline."
FEW_IN_SECOND_STEP = (
    "Too few of the cases resistant to the first drug have a result for the second."
)
BIASED_TESTING = "The interval therefore assumes nothing about the untested."

SAMPLE_OR_ALL = (
    "Test a random sample of future patients who would go untested, or raise testing to 80% of "
    "cases."
)
SECOND_STEP = "Test every case that is resistant to the first drug for the second."
EVERY_DRUG = "Test for each drug whatever the result for the others."


def conflict(name: str, kind: str) -> str:
    if kind == "survey":
        return (
            f"The survey “{name}” conflicts with the register or with other evidence, so the "
            "interval is widened. Find out which is at fault."
        )
    return (
        "The random sample conflicts with the register or with other evidence, so the interval is "
        "widened. "
        "Check that it was drawn by lot."
    )


def sources(own_share: float, with_evidence: bool) -> str:
    """Who says how the untested differ from the tested: these data, or the prior."""
    tenths = round(10 * own_share) if own_share >= LEAST_OWN_SHARE else int(10 * own_share)
    opening = "The results of the tested are the programme's own."
    if with_evidence:
        opening += " Its survey or random sample is counted among its own data."
    if tenths < 1:
        return (
            f"{opening} What is known of the untested comes almost wholly from other "
            "countries' experience."
        )
    if tenths > 9:
        return f"{opening} Its own data also show, almost unaided, how the untested differ."
    return (
        f"{opening} What is known of the untested comes about {10 * tenths}% from its own data, "
        f"and {100 - 10 * tenths}% from other countries' experience."
    )


def selection(times_as_likely: float, tested_less: bool) -> str:
    if tested_less:
        finding = TESTED_LESS
    elif times_as_likely < 1.15:
        finding = "A resistant case is about as likely to be tested as a similar susceptible one."
    else:
        finding = (
            f"A resistant case is about {times_as_likely:.1f} times as likely to be tested as a "
            "similar susceptible one."
        )
    return f"{finding} This assumes that changes in testing did not themselves change resistance."
