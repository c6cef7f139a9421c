"""What a manager needs in five minutes: how common now, how sure, which way, what next."""

from collections.abc import Iterator
from dataclasses import dataclass

from tbprev.counts import ALL, WHO
from tbprev.report import words
from tbprev.report.blocks import Chart
from tbprev.report.language import N_, _, ngettext
from tbprev.report.next_steps import Step, next_steps
from tbprev.report.published import HIDDEN, Published, Row, is_number
from tbprev.report.sections import evidence
from tbprev.report.side_by_side import methods_chart
from tbprev.report.years_chart import years_chart

SURENESS = {
    "direct": N_("Most cases were tested, so the figure rests on the programme's own results."),
    "modelled": N_("The programme's own data show how the untested differ from the tested."),
    "range": N_("The figure leans on other years, and on other countries' experience."),
    "insufficient": N_("Too few cases have a result to say anything of the rest."),
}
# The answer for records without dates, and with them.
ABOUT = (N_("About {share} {of_cases} are {label}"), N_("About {share} {of_cases} were {label}"))
ROUGHLY = (
    N_("Roughly {share} {of_cases} are {label}"),
    N_("Roughly {share} {of_cases} were {label}"),
)
BETWEEN = (
    N_("Between {lower} and {upper} {of_cases} are {label}"),
    N_("Between {lower} and {upper} {of_cases} were {label}"),
)
AT_MOST = (
    N_("At most {upper} {of_cases} are {label}"),
    N_("At most {upper} {of_cases} were {label}"),
)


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
    return FirstScreen(
        answer=_answer(lead, report.label, _when(report, lead), report.among),
        caveat=lead["caveat"],
        warnings=[text for text in _doubts(report, "warning") if text not in lead["caveat"]],
        assumptions=_doubts(report, "assumption"),
        cards=[_card(row) for row in (lead, *groups)],
        notes=list(
            filter(None, [*_gaps(report, lead, groups), _all_years(report), _last_report(report)])
        ),
        verdict=lead["verdict"],
        verdict_name=words.verdict_name(lead["verdict"]),
        sureness=" ".join(_sureness(report, lead)),
        trend=report.basis["trend"],
        missed=_missed(lead),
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
    first, last, share = years[0]["name"], years[-1]["name"], words.answer(row)
    if not is_number(row["estimate"]):
        return _("Over {first} to {last} together: {share}.", first=first, last=last, share=share)
    interval = words.answer(row | {"estimate": None})
    return _(
        "Over {first} to {last} together: {share} (likely {interval}).",
        first=first,
        last=last,
        share=share,
        interval=interval,
    )


def _last_report(report: Published) -> str:
    for row in report.rows("earlier_headline"):
        if is_number(row["upper"]) and words.answer(row) != words.answer(report.overall):
            return _(
                "For all years together, the last report said {share}.", share=words.answer(row)
            )
    return ""


def _gaps(report: Published, lead: Row, groups: list[Row]) -> Iterator[str]:
    if is_number(lead["estimate"]):
        yield _("“Likely” is the {interval}.", interval=report.interval_name)
    if report.among:
        yield _("Throughout this report, “cases” are the {among} ones.", among=report.among)
    if groups and groups[0]["by"] == WHO:
        yield _("WHO's definition counts only confirmed pulmonary cases.")
    # The cards are of one year, and may be of WHO's cases alone. These speak of all the records.
    recorded = {row["name"] for row in (*groups, *report.headlines("history"))}
    if not recorded & {"new", "previous"}:
        yield _("The data do not tell new cases from previously treated ones.")
    elif "previous" not in recorded:
        yield _("No case is recorded as previously treated.")
    elif "new" not in recorded:
        yield _("No case is recorded as new.")
    if any(row["widened"] for row in (lead, *groups)):
        yield _("A figure that rests on very few patients is blurred, to protect them.")


def _when(report: Published, lead: Row) -> str:
    """The year of the figure, or the span of years; blank if the records have no dates."""
    years = [lead["period"]]
    if lead["period"] == ALL:
        years = [row["name"] for row in report.headlines("year")]
    if len(years) > 1:
        return _("from {first} to {last}", first=years[0], last=years[-1])
    return _("in {year}", year=years[0]) if years else ""


def _answer(row: Row, label: str, when: str, among: str) -> str:
    share, lower, upper = (words.figure(row, key) for key in ("estimate", "lower", "upper"))
    whole = _("of {among} cases", among=among) if among else _("of all cases")
    values = {"of_cases": f"{whole} {when}".strip(), "label": label, "upper": upper}
    if row["verdict"] == "insufficient":
        return _("Too few cases were tested to say how many are {label}", label=label)
    if not is_number(row["upper"]):
        return _(
            "The share that is {label} is hidden, as it would point to a few patients", label=label
        )
    if row["resistant"] == 0:
        return _("No {label} case was found, but up to {upper} {of_cases} could be", **values)
    if is_number(row["estimate"]) and not row["caveat"]:
        undated, dated = ROUGHLY if row["verdict"] == "range" else ABOUT
    else:
        undated, dated = BETWEEN if is_number(row["lower"]) else AT_MOST
    return _(dated if when else undated, share=share, lower=lower, **values)


def _card(row: Row) -> Card:
    value, lines = words.capital(words.answer(row, dashed=True)), []
    if row["verdict"] == "insufficient":
        value, lines = _("Unknown"), [_("Too few were tested")]
    elif is_number(row["estimate"]):
        lines = [
            _(
                "Likely {lower} to {upper}",
                lower=words.figure(row, "lower"),
                upper=words.figure(row, "upper"),
            )
        ]
    elif row["upper"] == HIDDEN:
        lines = [_("It would point to a few patients")]
    if row["caveat"]:
        lines.insert(0, _("Unreliable"))
    if is_number(row["testing_share"]):
        share = words.whole_percent(row["testing_share"])
        lines.append(_("Tested: {share} of {cases}", share=share, cases=words.count(row["cases"])))
    if row["by"] == WHO:
        lines.append(_("By WHO's definition"))
    truth = (
        _("True value: {truth}", truth=words.percent(row["truth"]))
        if is_number(row["truth"])
        else ""
    )
    return Card(words.group_name(row["group"]), value, lines, truth)


def _sureness(report: Published, row: Row) -> Iterator[str]:
    yield row["reason"] or _(SURENESS[row["verdict"]])
    none, strong = report.basis["if_no_signal"], report.basis["if_strong_signal"]
    if row["verdict"] == "range" and is_number(none) and row["period"] == report.basis["period"]:
        yield (
            _(
                "If testing here is nearer to random, the figure moves to {none}; if it is "
                "sharply targeted, to {strong}.",
                none=words.percent(none),
                strong=words.percent(strong),
            )
        )
    if is_number(row["lower_80"]) and not row["caveat"]:
        lower, upper = words.percent(row["lower_80"]), words.percent(row["upper_80"])
        yield _(
            "The chance is four in five that the truth lies between {lower} and {upper}.",
            lower=lower,
            upper=upper,
        )
    if is_number(row["corrected"]):
        yield _(
            "Allowing for the tests' own errors, the share is {corrected}.",
            corrected=words.percent(row["corrected"]),
        )
    yield from evidence.second_opinions(report)


def _missed(row: Row) -> str:
    return f"{_found(row)} {_not_found(row)}".strip()


def _found(row: Row) -> str:
    found, year = row["resistant"], row["period"]
    if not is_number(found):
        return ""
    if year == ALL and not found:
        return _("Testing found no resistant case.")
    if year == ALL:
        return ngettext(
            "Testing found {count} resistant case.", "Testing found {count} resistant cases.", found
        )
    if not found:
        return _("Testing found no resistant case in {year}.", year=year)
    return ngettext(
        "Testing found {count} resistant case in {year}.",
        "Testing found {count} resistant cases in {year}.",
        found,
        year=year,
    )


def _not_found(row: Row) -> str:
    missed, lower, upper = (words.count(row[f"missed{end}"]) for end in ("", "_lower", "_upper"))
    counted, year = is_number(row["resistant"]), row["period"]
    some_found = counted and row["resistant"] > 0
    if row["cases"] == row["tested"] != HIDDEN:
        if year == ALL:
            return _("Every case in these data was tested.")
        return _("Every case in {year} was tested.", year=year)
    if row["verdict"] == "insufficient":
        return _("With so few tests, the number missed is unknown.")
    if not is_number(row["missed_upper"]):
        return _("The number missed is hidden, as it would give back a small count.")
    if is_number(row["missed"]) and row["missed"] and counted and not row["caveat"]:
        share = words.whole_percent(row["missed"] / (row["missed"] + row["resistant"]))
        if some_found:
            return _(
                "About {missed} more (likely {lower} to {upper}) have no result: {share} of "
                "all resistant cases.",
                missed=missed,
                lower=lower,
                upper=upper,
                share=share,
            )
        return _(
            "About {missed} resistant cases (likely {lower} to {upper}) have no result: "
            "{share} of all resistant cases.",
            missed=missed,
            lower=lower,
            upper=upper,
            share=share,
        )
    if not row["missed_upper"]:
        return _("It is unlikely that any were among the untested.")
    if row["missed_lower"] > 0 and some_found:
        return _(
            "Between {lower} and {upper} more may be among the untested.", lower=lower, upper=upper
        )
    if row["missed_lower"] > 0:
        return _(
            "Between {lower} and {upper} resistant cases may be among the untested.",
            lower=lower,
            upper=upper,
        )
    if some_found:
        return _("Up to {upper} more may be among the untested.", upper=upper)
    return _("Up to {upper} resistant cases may be among the untested.", upper=upper)
