"""The analysis's text that its source does not hold as whole sentences, for the catalogues."""

# Labels and reasons. Each must still be in the source, or a test fails.
PHRASES = [
    *("rifampicin-resistant", "multidrug-resistant", "{drug}-resistant"),
    "isoniazid-resistant and rifampicin-susceptible",
    *("pre-extensively drug-resistant", "extensively drug-resistant"),
    *("The random sample", "The records marked as sampled"),
    "replaced by the same record_id in a later file",
    "no TB found, and not within an episode",
    "another species than TB",
    "laboratory episode with no notification in the register",
    "in the resistant register alone, in a period that no other file covers",
    *("outside the cohort's dates", "outside the cohort's ages, or of unknown age"),
    "not in the cohort by {name}",
    *("another record of the same episode", "a row may stand for many", "could not be read"),
    *("a count is missing", "tested exceeds cases", "resistant exceeds tested"),
    *("a repeat of the row of headers", "a total of other rows"),
    *("diagnosis changed", "marked as a duplicate"),
    *("left out ({reason})", "counted as untested ({reason})"),
    "most of its patients are in a file without results, which was taken as the register",
    "its rows seem to be tests, negative ones included",
    *("tabs", "month", "quarter", "year", "by `patient_id`"),
]

# Every form of the sentences that are put together from pieces. These take the place of the
# template that they are forms of.
FORMS = [
    "Resistance shows no clear rise or fall from {first} to {last}.",
    *(
        f"Resistance is {way}: from {{first}} to {{last}}, by a relative {{change}} a year."
        for way in ("rising", "falling", "probably rising", "probably falling")
    ),
    *(
        f"Too few {kind} cases were found to show how positivity moves."
        for kind in ("resistant", "susceptible")
    ),
    *(f"Positivity {way} as the testing share grows." for way in ("falls", "rises")),
    *(
        f"{how_many} case has a drug result, so the untested seem to be absent, and the estimates "
        "speak of tested patients alone."
        for how_many in ("Every", "Nearly every")
    ),
    *(
        f"Isoniazid is tested {often} often when rifampicin is resistant, so among cases with both "
        f"results MDR is too {mdr} and isoniazid resistance alone too {hr}."
        for often, mdr, hr in (("more", "high", "low"), ("less", "low", "high"))
    ),
    *(
        f"Laboratory episodes with no notification {fate} (`episodes.require_notification`)."
        for fate in ("are left out", "count as cases too")
    ),
    *(
        f"Many records that were {kind} were replaced by ones that are not."
        for kind in ("resistant", "tested")
    ),
    *(
        f"Dates in `{{header}}` were read {first} first, as some fit no other order."
        for first in ("day", "month", "year")
    ),
    *(
        f"{effect}, so there is no cost per event."
        for effect in ("It does harm", "It prevents nothing")
    ),
    "The resistant register was linked to no other record.",
    "The resistant register was linked {rule}.",
    "The resistant register was linked {rule}, then {other_rule}.",
    "by the same sex and age within {days} days",
    "by the same sex, age and place within {days} days",
    "{days} days of the last date (`reporting_lag_days`)",
    "{days} days of `extracted_on` (`reporting_lag_days`)",
    "Columns that seem to be about drugs were not read: {names}.",
    "Column `{name}` is a memo, whose text lies in another file that is not read.",
    "Write `columns: {species: {header}}`, or else list it in `ignore_columns`.",
    "Write `columns: {xpert: {header}}`, or else list it in `ignore_columns`.",
    "Write `columns: {patient_id: {header}}`, or else list it in `ignore_columns`.",
    "Write `columns: {patient_id: {header}}` and `patient_id_within: {place}`, or else list it in "
    "`ignore_columns`.",
    "private/review.csv lists them; `episodes.require_notification: false` counts them.",
    # Errors about a survey, which become its note while it is unused.
    "The survey {name} is of {group}, but the records have no such case.",
    "Name their column under columns.history, or give the figure for all cases.",
    "The survey {name} is of {period}, more than {years} years from the nearest records, of "
    "{nearest}.",
    "Check its period, or leave it unused.",
    # The remarks of the sinan preset.
    "Some rows are transfers in, which the sending unit may have notified too.",
    "To leave them out, write `exclude: {TRATAMENTO: {5: a transfer, Transferência: a transfer}}`.",
    "Some rows are of recent immigrants.",
    "Here `foreign_born` means these, not all born abroad.",
]
