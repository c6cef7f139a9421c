"""The project's own codes as words. Any other name is a user's, and is never translated."""

from tbprev.report.language import N_

FACTORS = {
    "facility": N_("facility"),
    "district": N_("district"),
    "region": N_("region"),
    "age_group": N_("age group"),
    "sector": N_("sector"),
    "sex": N_("sex"),
    "history": N_("history"),
    "hiv": N_("HIV"),
    "alcohol": N_("alcohol"),
    "drug_use": N_("drug use"),
    "foreign_born": N_("foreign birth"),
    "pulmonary": N_("pulmonary"),
    "confirmed": N_("confirmed"),
    "sampled": N_("sampled"),
    "treated_as_resistant": N_("treated as resistant"),
    "age": N_("age"),
    "date": N_("date"),
    "year": N_("year"),
    "period": N_("period"),
    "none": N_("none"),
}
LEVELS = (
    *(N_("yes"), N_("no"), N_("male"), N_("female"), N_("new"), N_("previous")),
    *(N_("public"), N_("private"), N_("unknown"), N_("(missing)")),
)
DRUGS = (
    *(N_("rifampicin"), N_("isoniazid"), N_("ethambutol"), N_("pyrazinamide"), N_("streptomycin")),
    *(N_("fluoroquinolone"), N_("levofloxacin"), N_("moxifloxacin"), N_("ofloxacin")),
    *(N_("bedaquiline"), N_("linezolid"), N_("clofazimine"), N_("delamanid"), N_("pretomanid")),
    *(N_("amikacin"), N_("kanamycin"), N_("capreomycin"), N_("ethionamide"), N_("cycloserine")),
)
# Values in the tables that the page prints with `_`, and that no user can have written.
# No code reads this: it is how scripts/translate learns of them.
CODES = (
    *(N_("hidden"), N_("all"), N_("warning"), N_("note")),
    *(N_("matched"), N_("register only"), N_("laboratory only"), N_("left out")),
    *(N_("constant"), N_("linear"), N_("quadratic"), N_("policies"), N_("periods")),
    *(N_("threshold"), N_("blanket"), N_("access"), N_("plain"), N_("clustered")),
    *(N_("normal"), N_("logistic"), N_("skewed")),
    *(N_("population"), N_("disease rate"), N_("eligible share"), N_("adherence")),
    *(N_("baseline risk"), N_("relative risk reduction")),
)
