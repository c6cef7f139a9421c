"""The catalogues are whole, and a report in another language has no English left in it."""

import ast
import html
import re
from collections import Counter

import openpyxl
import pytest
from support.reports import register, results_of, with_isoniazid, written

from tbprev.bundled import PRESETS
from tbprev.config.report import ReportConfig
from tbprev.errors import InputError
from tbprev.headline.trend import RecentTrend
from tbprev.pipeline.code import files_behind
from tbprev.pipeline.stages import STAGES
from tbprev.report import catalogues, language, upstream, words
from tbprev.report.language import ngettext, speaking
from tbprev.report.upstream_extras import PHRASES
from tbprev.results import Results

OTHERS = [code for code in language.LOCALES if code != language.ENGLISH]
# Common in English, and words in none of the other languages.
ENGLISH = re.compile(
    r"\b(the|and|of|to|is|with|from|than|not|were|was|by|in|cases|tested|untested|resistant|"
    r"share|hidden|year|all|new|previous|yes|male|missing|unknown|rifampicin)\b",
    re.IGNORECASE,
)
CODE = re.compile(
    r"`[^`]*`|\w+\.[\w.]+|Journal of|\S+_\S+|\{.*\}|\((?:new|ret)\)|com yes|con yes|par yes"
)
USERS_NAMES = ("Tested", "<b>Norte</b>", "{label}", "Sul")


@pytest.fixture(scope="module")
def wanted():
    return catalogues.messages()


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_the_settings_offer_the_languages_that_have_catalogues():
    offered = ReportConfig.model_fields["language"].annotation.__args__
    assert set(offered) == set(language.LOCALES)


@pytest.mark.parametrize("code", OTHERS)
def test_every_message_has_a_translation(code, wanted):
    found = (language.catalogue(code).get(one.id, one.context) for one in wanted)
    lacking = [
        one.id
        for one, entry in zip(wanted, found, strict=True)
        if entry is None or entry.fuzzy or not all(forms(entry.string))
    ]
    assert not lacking, "Run scripts/translate, and translate these in resources/locales/."


@pytest.mark.parametrize("code", OTHERS)
def test_translations_keep_the_placeholders(code):
    def slots(text):
        return set(re.findall(r"\{\w+\}", text)), Counter(text)["{"], Counter(text)["}"]

    wrong = [
        translation
        for entry in language.catalogue(code)
        if entry.id
        for english, translation in zip(forms(entry.id), forms(entry.string), strict=True)
        if slots(english) != slots(translation)
    ]
    assert not wrong


@pytest.mark.parametrize(
    ("text", "problem"),
    [('msgid "in {year}"\nmsgstr "em {ano}"\n', "has no {ano}"), ("em 2016\n", "not a valid")],
)
def test_a_translator_s_slip_gets_a_clear_error(text, problem, tmp_path, monkeypatch):
    (tmp_path / "xx.po").write_text(text)
    monkeypatch.setattr(language, "CATALOGUES", tmp_path)
    with pytest.raises(InputError, match=problem):
        language.catalogue("xx")


def test_the_code_gives_every_placeholder_a_value():
    """Even in sentences that few reports have."""
    unfilled = []
    for path in (catalogues.PACKAGE / "report").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text())):
            name = ast.unparse(call.func) if isinstance(call, ast.Call) else ""
            if name in ("_", "ngettext") and isinstance(call.args[0], ast.Constant):
                given = {one.arg for one in call.keywords} | ({"count"} if name != "_" else set())
                slots = set(re.findall(r"\{(\w+)\}", call.args[0].value))
                if None not in given and slots - given:
                    unfilled.append(call.args[0].value)
    assert not unfilled


def test_the_listed_phrases_are_still_in_the_analysis():
    files = [*catalogues.PACKAGE.rglob("*.py"), *PRESETS.iterdir()]
    source = "".join(one.read_text() for one in files if "report" not in one.parts[-3:])
    parts = {part for phrase in PHRASES for part in re.split(r"\{\w+\}", phrase)}
    assert not {part for part in parts if part not in source}


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["1,234,567", "12.3%", "1 August 2024", "a, b and c", "0 cases"]),
        ("pt", ["1.234.567", "12,3%", "1 de agosto de 2024", "a, b e c", "0 caso"]),
        ("es", ["1.234.567", "12,3\xa0%", "1 de agosto de 2024", "a, b y c", "0 casos"]),
        ("fr", ["1\u202f234\u202f567", "12,3\xa0%", "1 août 2024", "a, b et c", "0 cas"]),
    ],
)
def test_numbers_dates_lists_and_plurals(code, expected):
    with speaking(code):
        said = [words.count(1234567), words.percent(0.123), words.day("2024-08-01")]
        said += [words.listed(["a", "b", "c"]), ngettext("{count} case", "{count} cases", 0)]
    assert said == expected
    assert words.percent(0.123) == "12.3%"


@pytest.mark.parametrize("code", OTHERS)
@pytest.mark.parametrize("chance_rising", [0.01, 0.05, 0.5, 0.95, 0.99])
def test_every_form_of_the_trend_is_translated(code, chance_rising):
    with speaking(code):
        said = upstream.sentences(
            RecentTrend("2019", "2023", 0.07, -0.1, 0.2, chance_rising).sentence
        )
    assert "2019" in said
    assert not ENGLISH.search(said)


def test_the_analysis_s_sentences_keep_users_words_and_unknown_ones():
    text = "a.csv: Sheet `St. 1.5` was read. Nobody wrote this. Regions were taken from `year`."
    with speaking("pt"):
        assert upstream.sentences(text) == (
            "a.csv: Foi lida a aba `St. 1.5`. Nobody wrote this. "
            "As regiões foram obtidas de `year`."
        )


def english_in(folder):
    """Lines of the page, its figures' labels and the workbook. Settings and sources are exempt."""
    page = (folder / "report.html").read_text()
    page = re.sub(r"<(style|script|pre|code)\b.*?</\1>", "", page, flags=re.DOTALL)
    page = re.sub(r'<section id="provenance".*?</section>', "", page, flags=re.DOTALL)
    texts = re.findall(r'aria-label="([^"]*)"', page) + re.split(r"<[^>]*>", page)
    book = openpyxl.load_workbook(folder / "report.xlsx")
    texts += book.sheetnames
    for sheet in book.worksheets[:-3]:  # the last three are the provenance
        texts += [cell for row in sheet.values for cell in row if isinstance(cell, str)]
    texts = {html.unescape(text).replace(USERS_NAMES[0], "") for text in texts}
    return sorted(one for one in texts if "doi:" not in one and ENGLISH.search(CODE.sub("", one)))


@pytest.fixture(scope="module")
def results():
    records = with_isoniazid(register(2, 9000, USERS_NAMES, years=3))
    records = records[(records["region"] != "Sul") | (records["date"] < "2021-07")]
    survey = {"name": "DRS", "period": 2020, "estimate": 0.04, "lower": 0.034, "upper": 0.047}
    return results_of(records, surveys=[survey], detection_gap=0.1)


@pytest.mark.parametrize("code", OTHERS)
def test_no_english_is_left_and_users_text_stays(code, results, tmp_path):
    folder = written(results, tmp_path, language=code, title="<i>Alerts</i>")
    page = (folder / "report.html").read_text()
    assert not english_in(folder)
    assert f'<html lang="{code}' in page
    assert "<h1>&lt;i&gt;Alerts&lt;/i&gt;</h1>" in page
    assert 'class="note translation"' in page
    for name in USERS_NAMES:
        assert f">{html.escape(name)}</th>" in page


def test_what_changed_is_translated(tmp_path):
    records, history = register(3, 3000), tmp_path / "history"
    results_of(records[records["date"] < "2020-07"].iloc[100:], history=history)
    folder = written(results_of(records, history=history), tmp_path, language="fr")
    assert 'id="changes"' in (folder / "report.html").read_text()
    assert not [text for text in english_in(folder) if "the DataFrame" not in text]


def test_english_is_noticed_and_all_years_are_named(results, tmp_path):
    basis = results.tables["headline_basis"].assign(latest_period="all")
    changed = Results(
        results.summary, results.tables | {"headline_basis": basis}, results.provenance
    )
    folder = written(changed, tmp_path)
    page = (folder / "report.html").read_text()
    assert "of all cases from 2019 to 2021 were rifampicin-resistant</h2>" in page
    assert 'class="note translation"' not in page
    assert len(english_in(folder)) > 100


def test_no_english_is_left_in_a_real_register_s_report(real_data, cli, tmp_path):
    """And another language reruns only the page and the workbook."""
    config, out = tmp_path / "config.yaml", tmp_path / "out"
    made = []
    for code in ("fr", "pt"):
        config.write_text(f"preset: sinan\nlanguage: {code}\n")
        run = cli("run", real_data / "sinan_parana_2016.csv", "--config", config, "--out", out)
        assert run.returncode == 0, run.stderr
        assert f'<html lang="{code}' in (out / "report.html").read_text()
        assert not english_in(out)
        kept = ("collected/results.json", "results/summary.json")
        made.append([(out / "private/work" / name).stat().st_mtime_ns for name in kept])
    assert made[0] == made[1]
    assert "Resistant among all cases" in run.stdout


def test_a_changed_catalogue_reruns_the_page_and_the_workbook_alone():
    behind = {name for name in STAGES if language.CATALOGUES / "pt.po" in files_behind(name)}
    assert behind == {"page", "workbook"}
