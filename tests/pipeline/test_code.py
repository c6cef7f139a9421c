import ast
import sys
from functools import cache
from pathlib import Path

import pytest

from tbprev.pipeline import code
from tbprev.pipeline.code import PACKAGE, files_behind, libraries_behind
from tbprev.pipeline.stages import STAGES
from tbprev.pipeline.versions import libraries_for, version_of


def stages_using(path):
    return {stage for stage in STAGES if PACKAGE / path in files_behind(stage)}


def test_a_file_belongs_to_the_stages_that_use_it():
    assert stages_using("descriptive/predictors.py") == {"predictors"}
    assert stages_using("estimators/strata.py") == {"description"}
    assert stages_using("estimators/weighted/balance.py") >= {"weighted"}
    assert stages_using("priors.py") >= {"weighted", "headline", "decisions"}
    assert stages_using("report/templates/page.html") >= {"page"}
    assert not stages_using("report/page.py") & {"ingest", "cases", "headline", "collect"}
    assert not stages_using("headline/posterior.py") & {"ingest", "cases", "selection"}


def stages_redone_by(library, monkeypatch):
    def digests():
        return {stage: code.code_digest.__wrapped__(stage) for stage in STAGES}

    before = digests()
    with monkeypatch.context() as patch:
        patch.setattr(
            code, "version_of", lambda name: "99" if name == library else version_of(name)
        )
        return {stage for stage, digest in digests().items() if digest != before[stage]}


@pytest.mark.parametrize(
    ("library", "redone", "kept"),
    [
        ("matplotlib", {"page", "collect"}, {"ingest", "cases", "counts", "headline"}),
        ("xlsxwriter", {"workbook"}, {"ingest", "cases", "headline", "page"}),
        ("pydantic", set(STAGES), set()),
        ("python-calamine", {"ingest"}, {"headline", "page"}),
        ("pyreadstat", {"ingest"}, {"headline", "page"}),
        ("pyarrow", {"ingest", "headline"}, set()),
        ("snakemake", {"collect"}, set(STAGES) - {"collect"}),
    ],
)
def test_an_upgraded_library_redoes_the_stages_that_use_it(monkeypatch, library, redone, kept):
    found = stages_redone_by(library, monkeypatch)
    assert found >= redone
    assert not found & kept


@cache
def outside_modules(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [node.names[0].name for node in nodes if isinstance(node, ast.Import)]
    return {name.split(".")[0] for name in names} - {"tbprev", *sys.stdlib_module_names}


@pytest.mark.parametrize("stage", STAGES)
def test_every_library_that_a_stage_imports_is_in_its_digest(stage):
    sources = [path for path in files_behind(stage) if path.suffix == ".py"]
    for module in set().union(*map(outside_modules, sources)):
        assert libraries_for([module]), f"no requirement is known to provide {module}"
        assert libraries_for([module]) <= libraries_behind(stage)


def test_no_import_that_python_sees_is_missed():
    for stage in STAGES:
        files = files_behind(stage)
        for path in (path for path in files if path.suffix == ".py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("tbprev"):
                    assert node.level == 0
                    base = PACKAGE.joinpath(*node.module.split(".")[1:])
                    modules = [base, *(base / alias.name for alias in node.names)]
                    assert {Path(f"{m}.py") for m in modules if Path(f"{m}.py").exists()} <= files
