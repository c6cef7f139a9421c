"""The docs' examples run, and their links lead somewhere."""

import re
import textwrap

import pytest
from support.runs import write_register

from tbprev.bundled import ROOT
from tbprev.config.load import load_config

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    found = re.findall(
        rf"^ *```{language}\n(.*?)^ *```", page.read_text(), re.DOTALL | re.MULTILINE
    )
    return [textwrap.dedent(block) for block in found]


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(text, id=f"{page.name}-{number}")
        for page in PAGES
        for number, text in enumerate(blocks(page, "yaml"))
    ],
)
def test_a_yaml_example_is_accepted(text, cli, tmp_path):
    path = tmp_path / "example.yaml"
    path.write_text(text)
    if calculator := re.match(r"# tbprev (sectors|survey|impact)", text):
        process = cli(calculator[1], path)
        assert process.returncode == 0, process.stderr
    else:
        assert load_config(path).model_fields_set


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run_in_order(page, tmp_path, monkeypatch, capsys):
    write_register(tmp_path / "extract.csv", 2020)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    broken = []
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        if not target.exists() or (heading and heading not in anchors_of(target)):
            broken.append(f"{path}#{heading}")
    assert not broken


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
