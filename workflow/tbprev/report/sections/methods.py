"""The methods in brief, and what no method here can do."""

from tbprev.report.blocks import Block, Bullets, Fold, Section
from tbprev.report.published import Published

LIMITS = [
    "The estimates cover notified cases only. People never diagnosed, or treated outside the "
    "reporting system, may differ.",
    "“Resistant” means as the tests call it. False results are not allowed for, unless the "
    "tests' accuracy is given in the settings.",
    "The headline assumes that the growth of testing did not itself change how common resistance "
    "is. Where the data cannot show how the untested differ from the tested, it takes them to "
    "differ about as they do in other countries.",
]
VERDICTS = [
    "Measured: at least 80% of cases were tested.",
    "Modelled: the programme's own data settle at least half of how the untested differ, the "
    "upper limit is at most twice the lower, and no doubt about the records is open.",
    "Rough: the figure leans on other countries' experience, or its interval is wide.",
    "Too few tested: under 30 cases have a result, so only counts are given.",
]
METHODS = [
    "Detected: resistant results over all cases. Crude: resistant results over tested cases.",
    "Stratum correction: within each combination of recorded factors, the untested take the rate "
    "of the tested (Areias, Briz and Nunes, Journal of Tuberculosis Research, 2014).",
    "Weighted: tested cases are weighted to stand for untested ones like them, together with a "
    "model of resistance. It is right if either model is.",
    "Bounds: from the share detected up to the weighted estimate, widened for chance.",
    "Selection model: clinicians see a noisy sign of resistance and test from the top down, so the "
    "fall in positivity as testing grows reveals prevalence (Burger and McLaren, Health "
    "Economics, 2017). It is fitted by maximum likelihood (ML) and by the generalised method of "
    "moments (GMM).",
    "Joint model: recorded factors and an unrecorded sign both decide who is tested, some cases "
    "cannot be tested at all, and prevalence differs by region, patient group and time. It is "
    "Bayesian, and the headline is its posterior median.",
]


def section(report: Published) -> Section:
    lead = (
        "Only some cases are tested, and not at random. Every method here is a way to say "
        "something of the rest, and each rests on an assumption."
    )
    blocks: list[Block] = [
        Bullets(LIMITS, "Limits"),
        Fold("The four verdicts", [Bullets(VERDICTS)]),
        Fold("The methods", [Bullets(METHODS)]),
    ]
    return Section("methods", "Methods in brief", lead, blocks)
