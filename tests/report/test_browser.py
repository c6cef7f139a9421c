"""The page in real headless Chromium, with every fold open."""

import os
import shutil
import subprocess

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

OPEN_ALL = "document.querySelectorAll('details').forEach((details) => (details.open = true))"
SIDEWAYS = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
TOO_WIDE = """[...document.querySelectorAll('.scroll')]
    .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.ariaLabel)"""
CUT_OFF = """[...document.querySelectorAll('svg text')].filter((text) => {
    const own = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
    return own.left < frame.left - 1 || own.right > frame.right + 1 || own.top < frame.top - 2;
}).map((text) => text.textContent)"""
A4_TEXT_WIDTH = 688


def program(name):
    if not shutil.which(name):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not on PATH")
    return shutil.which(name)


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_is_offline_quiet_narrow_and_accessible(browser, full_report, width):
    address, requests, complaints = (full_report / "report.html").as_uri(), [], []
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: complaints.append(str(happened)))
    page.goto(address)
    page.evaluate(OPEN_ALL)
    assert (requests, complaints) == ([address], [])
    assert page.evaluate(SIDEWAYS) == 0
    assert page.evaluate(CUT_OFF) == []
    assert page.inner_text("h1") == "<i>Our</i> programme"
    targets = page.eval_on_selector_all("a", "(links) => links.map((link) => link.hash)")
    assert all(page.locator(target).count() == 1 for target in targets)
    found = Axe().run(page).response["violations"]
    assert [
        (v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")
    ] == []


def test_print_unfolds_the_details_and_cuts_no_table(browser, full_report, tmp_path):
    page = browser.new_page(viewport={"width": A4_TEXT_WIDTH, "height": 1000})
    page.goto((full_report / "report.html").as_uri())
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    command = [program("pdftotext"), tmp_path / "report.pdf", "-"]
    pages = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split("\f")
    assert "What to do next" in pages[0]
    assert "snakemake" in "".join(pages)
    page.emulate_media(media="print")
    page.evaluate(OPEN_ALL)
    assert page.evaluate(TOO_WIDE) == []
