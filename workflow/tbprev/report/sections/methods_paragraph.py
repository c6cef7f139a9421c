"""A methods paragraph for the programme's own report, written from what this run did."""

from collections.abc import Iterator
from typing import Any

from tbprev import priors
from tbprev.config.cohort import CohortConfig
from tbprev.counts import ALL
from tbprev.report import words
from tbprev.report.blocks import Block, Bullets, Column, Section, Table, Text
from tbprev.report.published import HIDDEN, Published, is_number

# By the words that cite each in the paragraph.
REFERENCES = {
    "Areias": "Areias C, Briz T, Nunes C. Unbiased multirresistance prevalences in real testing "
    "practices? An intuitive correcting approach applied to tuberculosis in Portugal. Journal of "
    "Tuberculosis Research 2014;2:79. doi:10.4236/jtr.2014.22010",
    "McLaren": "Burger RP, McLaren Z. An econometric method for estimating population parameters "
    "from non-random samples: an application to clinical case finding. Health Economics "
    "2017;26(9):1110-1122. doi:10.1002/hec.3547",
}
TRENDS = {
    "constant": "Prevalence was taken to have no trend over time.",
    "linear": "Prevalence followed a linear trend over time, on the log odds scale.",
    "quadratic": "Prevalence followed a linear trend with a random walk over time, on the log odds "
    "scale.",
}
DECLARED = {
    ("testing", "targeted"): "The programme stated that testing is targeted at patients at risk, "
    "and the prior on selection was chosen accordingly.",
    ("testing", "by_access"): "The programme stated that access decides who is tested, and the "
    "prior on selection was chosen accordingly.",
    ("resistant_cases", "some_missing"): "The estimate allows for resistant cases that are missing "
    "from the register.",
    ("resistant_cases", "some_twice"): "The estimate allows for resistant cases that were "
    "registered twice.",
    ("susceptible_results_recorded", "not_always"): "The estimate allows for susceptible results "
    "that were not recorded.",
    ("testing_followed_outbreaks", "yes"): "The estimate allows for testing having been expanded "
    "where resistance had risen.",
}


def section(report: Published) -> Section:
    settings = report.provenance["settings"]
    sentences = [*_cases(report, CohortConfig.part_of(settings)), *_analysis(report, settings)]
    paragraph = " ".join(sentences)
    cited = [reference for name, reference in REFERENCES.items() if name in paragraph]
    rows = [{"text": text} for text in (paragraph, *cited)]
    title = "Methods, for your annual report"
    blocks: list[Block] = [
        Text(paragraph),
        Bullets(cited, "References"),
        Table("Methods paragraph", title, [Column("text", "Text", "prose")], rows, "", "workbook"),
    ]
    return Section(
        "methods-paragraph", title, "This describes the present run, ready to paste.", blocks
    )


def _cases(report: Published, settings: CohortConfig) -> Iterator[str]:
    overall, names = report.overall, [row["name"] for row in report.periods]
    if report.synthetic:
        yield "These data are synthetic."
    if len(names) > 1:
        yield f"We analysed routine records of tuberculosis cases from {names[0]} to {names[-1]}."
    elif names:
        yield f"We analysed routine records of tuberculosis cases in {names[0]}."
    else:
        yield "We analysed routine records of tuberculosis cases."
    yield from _cohort(report, settings)
    if any(row["fate"] == "merged" and "episode" in row["reason"] for row in report.rows("flow")):
        rules = settings.episodes
        yield (
            f"A patient's records within {rules.days} days ({rules.resistant_days} days once "
            "resistance was found) were one case, and only results within "
            f"{rules.baseline_days} days of its start were counted."
        )
    if report.rows("linkage"):
        yield "Laboratory records were linked to the register by patient and date."
    drugs = words.listed(settings.outcome(report.outcome).drugs)
    if is_number(overall["tested"]):
        cases, tested = words.count(overall["cases"]), words.count(overall["tested"])
        share = words.percent(overall["testing_share"])
        yield f"Of {cases} cases, {tested} ({share}) had a drug susceptibility result for {drugs}."


def _cohort(report: Published, settings: CohortConfig) -> Iterator[str]:
    cohort = settings.cohort
    if report.among:
        yield f"Only {report.among} cases were included."
    if cohort.min_age is not None:
        yield f"Patients aged under {cohort.min_age} years, or of unknown age, were excluded."
    if cohort.max_age is not None:
        yield f"Patients aged over {cohort.max_age} years, or of unknown age, were excluded."
    for column, levels in cohort.only.items():
        field, values = words.factor_name(column), words.listed(levels, len(levels))
        yield f"In the field “{field}”, only these values were included: {values}."


def _analysis(report: Published, settings: dict[str, Any]) -> Iterator[str]:
    version, overall = report.provenance["versions"]["tbprev"], report.overall
    if overall["verdict"] == "insufficient":
        yield f"Too few cases had a result to estimate prevalence (tbprev {version})."
    else:
        yield (
            f"The share of all cases, tested or not, that were {report.label} was estimated with "
            f"tbprev {version}."
        )
        yield from _model(report, settings)
        yield from _evidence(report, settings)
        level = f"{settings.get('confidence', 0.95) * 100:g}%"
        if overall["caveat"]:
            yield overall["caveat"]
            yield f"The {level} intervals therefore assume nothing about the untested."
        else:
            yield f"Estimates are posterior medians with {level} credible intervals."
        if report.rows("estimates", outcome=report.outcome, by=ALL, method="strata", status="ok"):
            yield "A stratified correction (Areias, Briz and Nunes, 2014) was made for comparison."
    if report.provisional:
        yield f"Results for {words.listed(report.provisional)} were provisional."
    if report.hide_below > 1:
        yield f"Counts under {report.hide_below} were suppressed to protect patients."


def _model(report: Published, settings: dict[str, Any]) -> Iterator[str]:
    yield (
        "A Bayesian model allowed for selection bias: who is tested may depend both on recorded "
        "factors and on signs of resistance that were not recorded (after Burger and McLaren, "
        "2017)."
    )
    programme = settings.get("programme", {})
    has_one_prior = is_number(other := report.basis["if_no_signal"]) or other == HIDDEN
    if has_one_prior and programme.get("testing", "unknown") == "unknown":
        yield _prior(report.outcome)
    yield from (DECLARED[item] for item in programme.items() if item in DECLARED)
    if len(report.headlines("region")) > 1:
        yield "Regional estimates were partially pooled, so small regions borrow from the others."
    if len(report.periods) > 1:
        yield TRENDS[settings.get("joint_trend", "quadratic")]
    if report.overall["reason"] and not report.overall["caveat"]:
        yield report.overall["reason"]


def _prior(outcome: str) -> str:
    if outcome == "rr":
        return (
            "The strength of that selection, on the probit scale, had a normal prior (mean "
            f"{priors.SIGNAL.mean:g}, SD {priors.SIGNAL.sd:g}), set from the counts that countries "
            "report to WHO and from national drug resistance surveys."
        )
    return (
        "The strength of that selection, on the probit scale, had a normal prior (mean "
        f"{priors.OTHER_SIGNAL.mean:g}, SD {priors.OTHER_SIGNAL.sd:g}), set by judgement."
    )


def _evidence(report: Published, settings: dict[str, Any]) -> Iterator[str]:
    for survey in settings.get("surveys", []):
        if survey.get("use") and survey.get("outcome", "rr") == report.outcome:
            yield f"The survey “{survey['name']}” ({survey['period']}) entered the model as data."
    if any(row["kind"] != "survey" for row in report.rows("headline_evidence")):
        yield "The results of a random sample of patients entered the model as data."
    if report.rows("survey_design"):
        yield (
            "Design-based estimates allowed for the survey's weights, strata and clusters, with "
            "intervals on the logit scale."
        )
    if report.rows("districts"):
        yield "District risks came from a Bayesian small-area model, fitted within each region."
    if report.outcome in settings.get("test_accuracy", {}) or settings.get("assay_accuracy"):
        yield "The model allowed for the sensitivity and specificity of the tests."
