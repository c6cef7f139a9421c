"""What a manager needs in five minutes: how common now, how sure, which way, what next."""

from collections.abc import Iterator
from dataclasses import dataclass

from tbprev.counts import ALL, WHO
from tbprev.report import words
from tbprev.report.blocks import Chart
from tbprev.report.next_steps import Step, next_steps
from tbprev.report.published import HIDDEN, Published, Row, is_number
from tbprev.report.sections import evidence
from tbprev.report.side_by_side import methods_chart
from tbprev.report.years_chart import years_chart

SURENESS = {
    "direct": "Most cases were tested, so the figure rests on the programme's own results.",
    "modelled": "The programme's own data show how the untested differ from the tested.",
    "range": "The figure leans on other years, and on other countries' experience.",
    "insufficient": "Too few cases have a result to say anything of the rest.",
}


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    lines: list[str]
    truth: str


@dataclass(frozen=True)
class FirstScreen:
    answer: str
    caveat: str
    warnings: list[str]
    assumptions: list[str]
    cards: list[Card]
    notes: list[str]
    verdict: str
    verdict_name: str
    sureness: str
    trend: str
    missed: str
    steps: list[Step]
    chart: Chart | None


def first_screen(report: Published) -> FirstScreen:
    lead = report.latest
    groups = _by_history(report, lead["period"])
    when = "" if lead["period"] == ALL else f" in {lead['period']}"
    return FirstScreen(
        answer=_answer(lead, report.label, f"{report.among or 'all'} cases{when}"),
        caveat=lead["caveat"],
        warnings=[text for text in _doubts(report, "warning") if text not in lead["caveat"]],
        assumptions=_doubts(report, "assumption"),
        cards=[_card(row, report) for row in (lead, *groups)],
        notes=list(
            filter(None, [*_gaps(report, lead, groups), _all_years(report), _last_report(report)])
        ),
        verdict=lead["verdict"],
        verdict_name=words.VERDICTS[lead["verdict"]],
        sureness=" ".join(_sureness(report, lead)),
        trend=report.basis["trend"],
        missed=_missed(lead, when),
        steps=next_steps(report),
        chart=years_chart(report) or methods_chart(report),
    )


def _doubts(report: Published, kind: str) -> list[str]:
    return [row["message"] for row in report.rows("headline_doubts", kind=kind)]


def _by_history(report: Published, period: str) -> list[Row]:
    """WHO's two groups where the data have them; or else new and previously treated cases."""
    years = [row["name"] for row in report.headlines("year")]
    rows = report.rows("headlines_by_year", period=years[0] if len(years) == 1 else period)
    chosen = [row for row in rows if row["by"] == WHO]
    if not chosen:
        chosen = rows if len(years) > 1 and period != ALL else report.headlines("history")
    return [row for row in chosen if row["name"] in ("new", "previous")]


def _all_years(report: Published) -> str:
    years, row = report.headlines("year"), report.overall
    if len(years) < 2 or report.latest["period"] == ALL or not is_number(row["upper"]):
        return ""
    likely = f" (likely {words.answer(row | {'estimate': None})})" * is_number(row["estimate"])
    return f"Over {years[0]['name']} to {years[-1]['name']} together: {words.answer(row)}{likely}."


def _last_report(report: Published) -> str:
    for row in report.rows("earlier_headline"):
        if is_number(row["upper"]) and words.answer(row) != words.answer(report.overall):
            return f"For all years together, the last report said {words.answer(row)}."
    return ""


def _gaps(report: Published, lead: Row, groups: list[Row]) -> Iterator[str]:
    if is_number(lead["estimate"]):
        yield f"“Likely” is the {report.interval_name}."
    if report.among:
        yield f"Throughout this report, “cases” are the {report.among} ones."
    if groups and groups[0]["by"] == WHO:
        yield "WHO's definition counts only confirmed pulmonary cases."
    if not groups:
        yield "The data do not tell new cases from previously treated ones."
    elif len(groups) == 1:
        absent = "previously treated" if groups[0]["name"] == "new" else "new"
        yield f"No case is recorded as {absent}."
    if any(row["widened"] for row in (lead, *groups)):
        yield "A figure that rests on very few patients is blurred, to protect them."


def _answer(row: Row, label: str, cases: str) -> str:
    lower, upper = words.figure(row, "lower"), words.figure(row, "upper")
    verb = "are" if row["period"] == ALL else "were"
    if row["verdict"] == "insufficient":
        return f"Too few cases were tested to say how many are {label}"
    if row["resistant"] == 0 and is_number(row["upper"]):
        return f"No {label} case was found, but up to {upper} of {cases} could be"
    if is_number(row["estimate"]) and not row["caveat"]:
        about = "Roughly" if row["verdict"] == "range" else "About"
        return f"{about} {words.figure(row, 'estimate')} of {cases} {verb} {label}"
    if is_number(row["lower"]):
        return f"Between {lower} and {upper} of {cases} {verb} {label}"
    if is_number(row["upper"]):
        return f"At most {upper} of {cases} {verb} {label}"
    return f"The share that is {label} is hidden, as it would point to a few patients"


def _card(row: Row, report: Published) -> Card:
    value, lines = words.capital(words.answer(row, to="–")), []
    if row["verdict"] == "insufficient":
        value, lines = "Unknown", ["Too few were tested"]
    elif is_number(row["estimate"]):
        lines = [f"Likely {words.figure(row, 'lower')} to {words.figure(row, 'upper')}"]
    elif row["upper"] == HIDDEN:
        lines = ["It would point to a few patients"]
    if row["caveat"]:
        lines.insert(0, "Unreliable")
    if is_number(row["testing_share"]):
        share = words.whole_percent(row["testing_share"])
        lines.append(f"Tested: {share} of {words.count(row['cases'])}")
    if row["by"] == WHO:
        lines.append("By WHO's definition")
    truth = f"True value: {words.percent(row['truth'])}" if is_number(row["truth"]) else ""
    return Card(words.group_name(row["group"]), value, lines, truth)


def _sureness(report: Published, row: Row) -> Iterator[str]:
    yield row["reason"] or SURENESS[row["verdict"]]
    none, strong = report.basis["if_no_signal"], report.basis["if_strong_signal"]
    if row["verdict"] == "range" and is_number(none) and row["period"] == report.basis["period"]:
        yield (
            f"If testing here is nearer to random, the figure moves to {words.percent(none)}; "
            f"if it is sharply targeted, to {words.percent(strong)}."
        )
    if is_number(row["lower_80"]) and not row["caveat"]:
        lower, upper = words.percent(row["lower_80"]), words.percent(row["upper_80"])
        yield f"The chance is four in five that the truth lies between {lower} and {upper}."
    if is_number(row["corrected"]):
        yield f"Allowing for the tests' own errors, the share is {words.percent(row['corrected'])}."
    yield from evidence.second_opinions(report)


def _missed(row: Row, when: str) -> str:
    found = ""
    if is_number(row["resistant"]):
        amount = words.plural(row["resistant"], "resistant case") if row["resistant"] else ""
        found = f"Testing found {amount or 'no resistant case'}{when}. "
    lower, upper = words.count(row["missed_lower"]), words.count(row["missed_upper"])
    if row["cases"] == row["tested"] != HIDDEN:
        return f"{found}Every case{when or ' in these data'} was tested."
    if row["verdict"] == "insufficient":
        return f"{found}With so few tests, the number missed is unknown."
    if not is_number(row["missed_upper"]):
        return f"{found}The number missed is hidden, as it would give back a small count."
    more = "more" if found and row["resistant"] else "resistant cases"
    if is_number(row["missed"]) and row["missed"] and found and not row["caveat"]:
        share = words.whole_percent(row["missed"] / (row["missed"] + row["resistant"]))
        return (
            f"{found}About {words.count(row['missed'])} {more} (likely {lower} to {upper}) "
            f"have no result: {share} of all resistant cases."
        )
    if not row["missed_upper"]:
        return f"{found}It is unlikely that any were among the untested."
    amount = f"Between {lower} and {upper}" if row["missed_lower"] > 0 else f"Up to {upper}"
    return f"{found}{amount} {more} may be among the untested."
