"""The methods in brief, and what no method here can do."""

from tbprev.report.blocks import Block, Bullets, Fold, Section
from tbprev.report.language import N_, _
from tbprev.report.published import Published

LIMITS = [
    N_(
        "The estimates cover notified cases only. People never diagnosed, or treated outside "
        "the reporting system, may differ."
    ),
    N_(
        "“Resistant” means as the tests call it. False results are not allowed for, unless "
        "the tests' accuracy is given in the settings."
    ),
    N_(
        "The headline assumes that the growth of testing did not itself change how common "
        "resistance is. Where the data cannot show how the untested differ from the tested, "
        "it takes them to differ about as they do in other countries."
    ),
]
VERDICTS = [
    N_("Measured: at least 80% of cases were tested."),
    N_(
        "Modelled: the programme's own data settle at least half of how the untested differ, "
        "the upper limit is at most twice the lower, and no doubt about the records is open."
    ),
    N_("Rough: the figure leans on other countries' experience, or its interval is wide."),
    N_("Too few tested: under 30 cases have a result, so only counts are given."),
]
METHODS = [
    N_("Detected: resistant results over all cases. Crude: resistant results over tested cases."),
    N_(
        "Stratum correction: within each combination of recorded factors, the untested take "
        "the rate of the tested (Areias, Briz and Nunes, Journal of Tuberculosis Research, "
        "2014)."
    ),
    N_(
        "Weighted: tested cases are weighted to stand for untested ones like them, together "
        "with a model of resistance. It is right if either model is."
    ),
    N_("Bounds: from the share detected up to the weighted estimate, widened for chance."),
    N_(
        "Selection model: clinicians see a noisy sign of resistance and test from the top "
        "down, so the fall in positivity as testing grows reveals prevalence (Burger and "
        "McLaren, Health Economics, 2017). It is fitted by maximum likelihood (ML) and by "
        "the generalised method of moments (GMM)."
    ),
    N_(
        "Joint model: recorded factors and an unrecorded sign both decide who is tested, "
        "some cases cannot be tested at all, and prevalence differs by region, patient group "
        "and time. It is Bayesian, and the headline is its posterior median."
    ),
]


def section(report: Published) -> Section:
    lead = _(
        "Only some cases are tested, and not at random. Every method here is a way to "
        "say something of the rest, and each rests on an assumption."
    )
    blocks: list[Block] = [
        Bullets([*map(_, LIMITS)], _("Limits")),
        Fold(_("The four verdicts"), [Bullets([*map(_, VERDICTS)])]),
        Fold(_("The methods"), [Bullets([*map(_, METHODS)])]),
    ]
    return Section("methods", _("Methods in brief"), lead, blocks)
