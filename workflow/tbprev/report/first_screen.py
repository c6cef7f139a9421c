"""What a manager needs in five minutes: how common, how sure, how many missed, what next."""

from collections.abc import Iterator
from dataclasses import dataclass

from tbprev.report import words
from tbprev.report.blocks import Chart
from tbprev.report.next_steps import Step, next_steps
from tbprev.report.published import HIDDEN, Published, Row, is_number
from tbprev.report.side_by_side import methods_chart

SURENESS = {
    "direct": "Most cases were tested, so the figure rests on results and little on a model.",
    "modelled": "The figure comes from a model of who is tested, which these data support.",
    "range": "The data cannot tell how resistant the untested are, so there is no single figure.",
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
    cards: list[Card]
    notes: list[str]
    verdict: str
    verdict_name: str
    sureness: str
    missed: str
    steps: list[Step]
    chart: Chart | None


def first_screen(report: Published) -> FirstScreen:
    overall = report.overall
    histories = [row for row in report.headlines("history") if row["name"] in ("new", "previous")]
    shown = [overall, *histories]
    return FirstScreen(
        answer=_answer(overall, report.label, f"{report.among or 'all'} cases"),
        caveat=overall["caveat"],
        cards=[_card(row, report) for row in shown],
        notes=list(
            filter(None, [_latest_year(report), _last_report(report), *_gaps(report, shown)])
        ),
        verdict=overall["verdict"],
        verdict_name=words.VERDICTS[overall["verdict"]],
        sureness=_sureness(overall),
        missed=_missed(overall),
        steps=next_steps(report),
        chart=methods_chart(report),
    )


def _latest_year(report: Published) -> str:
    """The headline spans all the years, and a reader will ask about now."""
    years = report.headlines("year")
    if len(years) < 2 or not is_number(years[-1]["upper"]) or years[-1]["caveat"]:
        return ""
    row = years[-1]
    likely = f" (likely {words.answer(row | {'estimate': None})})" * is_number(row["estimate"])
    return (
        f"These cover {years[0]['name']} to {row['name']}. "
        f"In {row['name']} alone: {words.answer(row)}{likely}."
    )


def _last_report(report: Published) -> str:
    for row in report.rows("earlier_headline"):
        if is_number(row["upper"]) and words.answer(row) != words.answer(report.overall):
            return f"The last report said {words.answer(row)}."
    return ""


def _gaps(report: Published, shown: list[Row]) -> Iterator[str]:
    if report.among:
        yield f"Throughout this report, “cases” are the {report.among} ones."
    if len(shown) == 1:
        yield "The data do not tell new cases from previously treated ones."
    elif len(shown) == 2:
        absent = "previously treated" if shown[1]["name"] == "new" else "new"
        yield f"No case is recorded as {absent}."
    if any(row["widened"] for row in shown):
        yield "A figure that would give back a small count has been widened, to protect patients."


def _answer(row: Row, label: str, cases: str) -> str:
    lower, upper = words.percent(row["lower"]), words.percent(row["upper"])
    if row["verdict"] == "insufficient":
        return f"Too few cases were tested to say how many are {label}"
    if row["resistant"] == 0 and is_number(row["upper"]):
        return f"No {label} case was found, but up to {upper} of {cases} could be"
    if is_number(row["estimate"]):
        return f"About {words.percent(row['estimate'])} of {cases} are {label}"
    if is_number(row["lower"]):
        return f"Between {lower} and {upper} of {cases} are {label}"
    if is_number(row["upper"]):
        return f"At most {upper} of {cases} are {label}"
    return f"The share that is {label} is hidden, as it would point to a few patients"


def _card(row: Row, report: Published) -> Card:
    value, lines = words.capital(words.answer(row, to="–")), []
    if row["verdict"] == "insufficient":
        value, lines = "Unknown", ["Too few were tested"]
    elif is_number(row["estimate"]):
        lines = [f"Likely {words.percent(row['lower'])} to {words.percent(row['upper'])}"]
    elif row["upper"] == HIDDEN:
        lines = ["It would point to a few patients"]
    else:
        lines = ["No single figure"]
    if row["caveat"]:
        lines.insert(0, "Unreliable")
    if is_number(row["testing_share"]):
        share = words.whole_percent(row["testing_share"])
        lines.append(f"Tested: {share} of {words.count(row['cases'])}")
    truth = f"True value: {words.percent(row['truth'])}" if is_number(row["truth"]) else ""
    return Card(words.group_name(row["group"]), value, lines, truth)


def _sureness(row: Row) -> str:
    parts = [row["reason"] or SURENESS[row["verdict"]]]
    if is_number(row["corrected"]) or is_number(row["corrected_upper"]):
        ends = {end: row[f"corrected_{end}"] for end in ("lower", "upper")}
        corrected = words.answer({"estimate": row["corrected"], **ends})
        parts.append(f"Allowing for the tests' own errors, the share is {corrected}.")
    return " ".join(parts)


def _missed(row: Row) -> str:
    found = ""
    if is_number(row["resistant"]):
        amount = words.plural(row["resistant"], "resistant case") if row["resistant"] else ""
        found = f"Testing found {amount or 'no resistant case'}. "
    lower, upper = words.count(row["missed_lower"]), words.count(row["missed_upper"])
    if row["cases"] == row["tested"] != HIDDEN:
        return f"{found}Every case in these data was tested."
    if row["verdict"] == "insufficient":
        return f"{found}With so few tests, the number missed is unknown."
    if not is_number(row["missed_upper"]):
        return f"{found}The number missed is hidden, as it would give back a small count."
    more = "more " if row["resistant"] else ""
    if is_number(row["missed"]) and row["missed"]:
        share = words.whole_percent(row["missed"] / (row["missed"] + row["resistant"]))
        return (
            f"{found}About {words.count(row['missed'])} {more}(likely {lower} to {upper}) were "
            f"never tested: {share} of all resistant cases."
        )
    amount = f"Between {lower} and {upper}" if row["missed_lower"] > 0 else f"Up to {upper}"
    return f"{found}{amount} {more}may be among the untested."
