"""What the page says, for each verdict and for data that lack things."""

import html
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats
from support.reports import counted, register, results_of, sheets_of, with_isoniazid, written

from tbprev.config.report import ReportConfig
from tbprev.monitoring.changes import compare_estimates, compare_runs
from tbprev.report import contents
from tbprev.report.blocks import Chart, unfolded
from tbprev.report.disclosure.publish import publish
from tbprev.report.first_screen import first_screen
from tbprev.report.page import write_page
from tbprev.report.side_by_side import methods_chart
from tbprev.results import Results


def text_of(folder, section=None):
    page = (folder / "report.html").read_text()
    if section:
        page = re.search(rf'<section id="{section}".*?</section>', page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def section_of(results, name):
    return next(s for s in contents.sections(publish(results, 5)) if s.name == name)


@pytest.fixture(scope="module")
def flat():
    return results_of(counted(("new", 3000, 900, 45), ("previous", 500, 200, 30)))


@pytest.mark.parametrize(
    ("counts", "verdict", "answer"),
    [
        (
            (1000, 900, 90),
            "direct",
            r"About 9\.\d% of all cases are rifampicin-resistant",
        ),
        ((1000, 300, 30), "range", r"Roughly [3-9]\.\d% of all cases"),
        ((1000, 300, 0), "range", r"No rifampicin-resistant case was found, but up to [01]\.\d+%"),
        ((1000, 300, 2), "range", r"At most 3\.\d% of all cases"),
        ((1000, 20, 5), "insufficient", "Too few cases were tested"),
        ((3, 2, 1), "insufficient", "Too few cases were tested"),
        ((1000, 998, 100), "direct", r"About 10% of all cases"),
        ((100, 100, 98), "direct", "The share that is rifampicin-resistant is hidden"),
    ],
)
def test_the_answer_follows_from_the_verdict(counts, verdict, answer, tmp_path):
    results = results_of(counted(counts, keys=[]))
    first = first_screen(publish(results, 5))
    assert (first.verdict, bool(re.match(answer, first.answer))) == (verdict, True), first.answer
    assert first.steps
    write_page(results, ReportConfig(), tmp_path)
    assert not re.search(r"\b(nan|inf)\b", text_of(tmp_path))


def test_a_rough_figure_is_called_so_and_never_stands_without_its_interval(flat):
    first = first_screen(publish(flat, 5))
    assert (first.verdict_name, first.answer.split()[0]) == ("Rough", "Roughly")
    assert [card.label for card in first.cards] == ["All cases", "New", "Previously treated"]
    exact = flat.tables["headlines"].itertuples()
    for card, row in zip(first.cards, exact, strict=True):
        assert card.value == f"{row.central:.1%}"
        digits = 1 if row.lower >= 0.01 else 2
        assert card.lines[0] == f"Likely {row.lower:.{digits}%} to {row.upper:.1%}"


@pytest.fixture(scope="module", params=["rising", "falling", "no clear rise or fall"])
def years(request):
    """Five years with 90% tested, and the words that their trend calls for."""
    step = {"rising": 20, "falling": -20}.get(request.param, 0)
    rows = [
        (str(2020 + n), history, "yes", "yes", cases, cases * 9 // 10, (80 + step * n) // part)
        for n in range(-2, 3)
        for history, cases, part in (("new", 2000, 1), ("previous", 300, 2))
    ]
    keys = ["date", "history", "confirmed", "pulmonary"]
    return results_of(counted(*rows, keys=keys), reporting_lag_days=0), request.param, 80 + 2 * step


def test_the_first_screen_leads_with_the_latest_year_whos_groups_and_the_trend(years):
    results, trend, new = years
    first = first_screen(publish(results, 5))
    assert re.fullmatch(
        r"About [\d.]+% of all cases in 2022 were rifampicin-resistant", first.answer
    )
    crude = {"All cases": 1.5 * new / 2070, "New": new / 1800, "Previously treated": new / 2 / 270}
    shown = {card.label: float(card.value.removesuffix("%")) / 100 for card in first.cards}
    assert shown == pytest.approx(crude, rel=0.15)
    assert ["By WHO's definition" in card.lines for card in first.cards] == [False, True, True]
    assert trend in first.trend
    assert "rests on the programme's own tests" in first.sureness


def test_the_first_screen_says_how_much_comes_from_other_countries(flat, full_report):
    assert "other countries' experience" in first_screen(publish(flat, 5)).sureness
    said = text_of(full_report, "answer")
    assert re.search("How sure is that.*other countries' experience.*Is it rising", said)


def test_every_outcome_is_given_by_year_history_and_region():
    records = with_isoniazid(register(6, 20_000).query("history != ''"))
    (table,) = section_of(results_of(records, outcomes=["rr", "mdr"]), "outcomes").blocks[2:]
    mdr = records.query("rifampicin == 'R' and isoniazid == 'R'")
    keys = [mdr["date"].str[:4], mdr["history"], mdr["region"]]
    expected = [count for key in keys for count in mdr.groupby(key).size()]
    assert [row["resistant"] for row in table.rows] == expected
    assert all(row["lower"] < row["estimate"] < row["upper"] for row in table.rows)


def test_sections_with_nothing_to_say_are_left_out():
    report = publish(results_of(counted((300, 20, 5), keys=[])), 5)
    names = {section.name for section in contents.sections(report)}
    assert names == {
        "estimates",
        "quality",
        "cascade",
        "methods",
        "methods-paragraph",
        "provenance",
    }


def paragraph_of(results, **settings):
    provenance = results.provenance | {"settings": results.provenance["settings"] | settings}
    section = section_of(Results(results.summary, results.tables, provenance), "methods-paragraph")
    return section.blocks[0].text, section.blocks[1].items


def test_the_methods_paragraph_says_what_this_run_did(flat):
    text, references = paragraph_of(flat)
    assert "Of 3,500 cases, 1,100 (31.4%) had a drug susceptibility result for rifampicin." in text
    assert "(mean 0.7, SD 0.5)" in text
    assert [reference.split()[0] for reference in references] == ["Areias", "Burger"]
    assert not re.search("entered the model|trend|Regional|sensitivity", text)

    surveys = [{"name": "Used", "period": "2019", "use": True}, {"name": "Drawn", "period": "2015"}]
    text, _ = paragraph_of(
        flat,
        surveys=surveys,
        programme={"testing": "by_access"},
        test_accuracy={"rr": {}},
        confidence=0.9,
    )
    for said in ("“Used” (2019)", "access decides", "specificity", "90% credible"):
        assert said in text
    assert not re.search("Drawn|mean 0.7", text)

    text, references = paragraph_of(results_of(counted((300, 2, 1), keys=[])))
    assert ("Bayesian" in text, "300" in text, references) == (False, False, [])


def test_skipped_methods_say_why(flat, tmp_path):
    skipped = flat.tables["estimates"].query("status == 'skipped' and group == 'all'")
    assert "selection_ml" in set(skipped["method"])
    said = text_of(written(flat, tmp_path), "estimates")
    for note in skipped["note"]:
        marks = re.findall(rf"(\[\d+\]) {re.escape(note)}", said)
        assert any(f"Skipped {mark}" in said for mark in marks)


def test_an_unreliable_fit_is_named_so_and_has_no_curve():
    results = results_of(register(2, 20_000, regions=["All"], facilities=3))
    for status in ("ok", "unreliable"):
        for name in ("estimates", "selection_fits", "selection_trend", "efficiency_curves"):
            results.tables[name]["status"] = status
        section = section_of(results, "selection")
        charts = [block.name for block in unfolded(section.blocks) if isinstance(block, Chart)]
        alt = methods_chart(publish(results, 5)).alt
        assert charts == (["efficiency", "fitted", "trends"] if status == "ok" else [])
        assert ("unreliable" in section.lead) == ("ML: unreliable" in alt) == (status != "ok")


def test_synthetic_data_say_so_and_show_the_truth(full_report):
    assert "Synthetic data." in text_of(full_report)
    assert "True value: 8.8%" in text_of(full_report, "answer")
    assert {row["True value"] for row in sheets_of(full_report / "report.xlsx")["Methods"]} == {
        0.086
    }
    assert all("Synthetic data" in path.read_text() for path in full_report.glob("figures/*.svg"))


def test_every_figure_has_a_caption_a_text_alternative_and_two_files(full_report):
    page = (full_report / "report.html").read_text()
    figures = re.findall(r'<figure id="figure-([\w-]+)">(.*?)</figure>', page, re.DOTALL)
    assert len(figures) >= 10
    for name, figure in figures:
        assert re.search(r'aria-label="[^"]{15,}"><svg.*<figcaption>.{30,}', figure, re.DOTALL)
        saved = ElementTree.parse(full_report / "figures" / f"{name}.svg").getroot()
        assert html.unescape(re.search("<h3>(.*)</h3>", figure)[1]) in saved.itertext()
        assert np.asarray(Image.open(full_report / "figures" / f"{name}.png")).std() > 5


def test_names_stay_text_in_the_page_and_figures(full_report, odd_names):
    page = (full_report / "report.html").read_text()
    assert not re.search("<b>|<i>|<script>alert", page)
    assert "<code>reporting_lag_days</code>" in page
    assert all(name in text_of(full_report, "regions") for name in odd_names)
    drawn = set(ElementTree.parse(full_report / "figures" / "regions.svg").getroot().itertext())
    assert set(odd_names[:3]) <= drawn


def test_an_alert_names_its_place_and_reaches_the_first_screen(full_report):
    assert "=1+1 Reports of cases stopped" in text_of(full_report, "alerts")
    assert re.search(r"Follow up \d+ alerts? from 2022Q3", text_of(full_report, "answer"))


def test_revisions_stand_apart_from_the_new_period():
    years = [("2019", 900, 300, 30), ("2020", 900, 300, 30)]
    before = results_of(counted(*years, keys=["date"]))
    now = results_of(
        counted(years[0], ("2020", 950, 320, 36), ("2021", 800, 400, 25), keys=["date"])
    )
    now.tables["changes"] = compare_estimates(before.tables["estimates"], now.tables["estimates"])
    now.provenance["since"] = compare_runs(before, now.provenance)
    section = section_of(now, "changes")
    assert "New in this one: 2021. 1 earlier period was revised." in section.lead
    _, new, revised = section.blocks
    assert [(row["period"], row["cases"]) for row in new.rows] == [("2021", 800)]
    assert [(row["period"], row["cases"], row["resistant"]) for row in revised.rows] == [
        ("2020", 50, 6)
    ]


def test_with_nothing_hidden_the_report_says_not_to_share_it(flat, tmp_path):
    write_page(flat, ReportConfig(hide_counts_below=0), tmp_path)
    assert "Not for sharing." in text_of(tmp_path)


def test_five_thousand_facilities_fit_in_three_megabytes_and_have_exact_limits(tmp_path):
    rng = np.random.default_rng(0)
    cases = rng.integers(40, 2000, 5000)
    tested = rng.binomial(cases - 10, rng.beta(30, 60, 5000)) + 5
    places = [(f"Region {n % 50}", f"Clinic number {n}") for n in range(5000)]
    rows = [(*place, n, t, t // 20) for place, n, t in zip(places, cases, tested, strict=True)]
    written(results_of(counted(*rows, keys=["region", "facility"])), tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 3_000_000
    table = pd.DataFrame(sheets_of(tmp_path / "report.xlsx")["Facilities"])
    assert len(table) == 5000
    chance = stats.binom(table["Cases"], tested.sum() / cases.sum())
    sides = [chance.cdf(table["Tested"]) < 0.001, chance.sf(table["Tested"] - 1) < 0.001]
    expected = np.select(sides, ["Below", "Above"], "")
    assert table["Against the average"].fillna("").tolist() == expected.tolist()


def test_an_outcome_among_resistant_cases_is_not_said_of_all_cases():
    lines = [("R", "R", 20), ("R", "S", 80), ("S", "", 900)]
    records = pd.DataFrame(lines, columns=["rifampicin", "fluoroquinolone", "cases"])
    first = first_screen(publish(results_of(records, outcomes=["pre_xdr"]), 5))
    assert re.match(
        r"About (19\.[7-9]|20\.[0-3])% of rifampicin-resistant cases are pre-", first.answer
    )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([("2019", "previous"), ("2020", "new")], []),
        ([("2019", "new"), ("2020", "previous")], []),
        ([("2019", "new"), ("2019", "previous"), ("2020", "")], []),
        ([("2019", "new"), ("2020", "new")], ["No case is recorded as previously treated."]),
        ([("2019", "previous"), ("2020", "previous")], ["No case is recorded as new."]),
    ],
)
def test_a_history_is_said_to_be_absent_only_if_no_year_has_it(rows, said):
    rows = [(f"{year}-06-01", history, 1000, 900, 90) for year, history in rows]
    notes = first_screen(publish(results_of(counted(*rows, keys=("date", "history"))), 5)).notes
    assert [note for note in notes if re.match("No case is|The data do not tell", note)] == said


def test_a_blurred_rare_share_is_not_called_zero():
    results = results_of(counted(("new", 200_000, 150_000, 52), ("previous", 500, 300, 2)))
    new = publish(results, 5).headlines("history")[0]
    assert (new["name"], new["resistant"]) == ("new", "hidden")
    assert new["estimate"] != 0
    assert new["lower"] <= 52 / 200_000 <= new["upper"]


def test_nearly_all_tested_is_not_called_all():
    first = first_screen(publish(results_of(counted((30_000, 29_990, 600), keys=[])), 5))
    assert "Tested: >99.9% of 30,000" in first.cards[0].lines


def test_a_share_just_short_of_the_direct_verdict_is_not_rounded_up_to_it():
    first = first_screen(publish(results_of(counted((30_000, 23_910, 600), keys=[])), 5))
    assert "Tested: 79% of 30,000" in first.cards[0].lines


def test_clustering_is_not_mentioned_without_facilities(flat, tmp_path):
    text = text_of(written(flat, tmp_path))
    assert "After weighting, the tested cases are worth about" in text
    assert "Clustering by facility multiplies" not in text
