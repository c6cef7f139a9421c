import ast
from pathlib import Path

from tbprev.pipeline.code import PACKAGE, files_behind
from tbprev.pipeline.stages import STAGES


def stages_using(path):
    return {stage for stage in STAGES if PACKAGE / path in files_behind(stage)}


def test_a_file_belongs_to_the_stages_that_use_it():
    assert stages_using("descriptive/predictors.py") == {"predictors"}
    assert stages_using("estimators/weighted/weights.py") >= {"weighted", "headline"}
    assert stages_using("report/templates/page.html") >= {"page"}
    assert not stages_using("report/page.py") & {"ingest", "cases", "headline", "collect"}
    assert not stages_using("headline/joint/fit.py") & {"ingest", "cases", "selection"}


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
