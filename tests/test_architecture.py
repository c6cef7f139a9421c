"""Imports follow the data, and never point back."""

import ast
from pathlib import Path

import tbprev

PACKAGE = Path(tbprev.__file__).parent
SHARED = {"bundled", "config", "counts", "errors", "findings", "grid", "periods", "results"}
SHARED |= {"arrow_files", "markdown", "priors", "schemas", "spreadsheet", "stats", "storage"}
SHARED |= {"thresholds"}
METHODS = {"descriptive", "estimators", "headline", "areas"}
STAGES = METHODS | {"ingest", "cohort", "planning", "monitoring", "report", "simulation"}
MAY_IMPORT = {
    **{name: set() for name in SHARED},
    "ingest": set(),
    "cohort": {"ingest"},
    "descriptive": set(),
    "estimators": set(),
    "headline": {"estimators"},
    "areas": {"headline"},
    "planning": {"headline"},
    "monitoring": set(),
    "report": {"estimators", "planning"},
    "simulation": set(),
    "calibration": METHODS | {"pipeline", "simulation"},
    "api": METHODS | {"cohort"},
    "pipeline": STAGES,
    "cli": STAGES | {"pipeline"},
    "__init__": {"api", "headline"},
    "__main__": {"cli"},
}


def parts_imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                if name.startswith("tbprev."):
                    yield name.split(".")[1]


def test_imports_point_one_way():
    backward = set()
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        allowed = {part} | SHARED | MAY_IMPORT[part]
        backward |= {f"{path} -> {name}" for name in set(parts_imported_by(path)) - allowed}
    assert not backward
