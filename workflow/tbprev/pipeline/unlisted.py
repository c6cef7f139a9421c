"""Which files tbprev wrote in a folder that has no manifest, as those of version 0.1 have not."""

import filecmp
import os
import re
from collections.abc import Iterator
from pathlib import Path

from tbprev.pipeline import folder, layout

# What 0.1 could write. Later outputs are always in a manifest, so these never change.
_TABLES = """
    alert_checks alerts assay_mix balance cascade drugs efficiency_curves estimates extra_tests
    extra_tests_groups extra_tests_inputs facility_shares files findings flow headlines impact
    impact_inputs isoniazid_testing joint_checks joint_fits linkage missingness
    no_assumption_bounds outside_surveys random_sample random_sample_result reporting sector_bias
    sector_inputs sector_map_new sector_map_retreatment sector_weighted selection_checks
    selection_coefficients selection_fits selection_trend sensitivity_curve strata_corrections
    survey_curves survey_designs survey_estimates testing_predictors testing_predictors_by_group
    testing_shares truth unmapped untested_risk weighting who_annual
"""
_FIGURES = """
    cascade cases efficiency facilities fitted impact-sensitivity methods positivity predictors
    regions roll-out sectors-new sectors-retreatment sensitivity test-next testing-share trends
    years survey-(new|retreatment|combined)-(error|estimate|variance)
"""
_NAMES = re.compile(
    rf"report\.(html|xlsx)|summary\.json|tables/({'|'.join(_TABLES.split())})\.csv"
    rf"|figures/({'|'.join(_FIGURES.split())})\.(svg|png)"
)
_STARTS = {
    ".csv": rb"[a-z0-9_]+(,[a-z0-9_]+)+\n",  # A spreadsheet saves other line ends, or a mark.
    ".html": rb"<!DOCTYPE html>\n<html lang=",
    ".json": rb"\{",
    ".png": rb"\x89PNG",
    ".svg": rb"<\?xml",
    ".xlsx": rb"PK",
}
_ROW_LIST_START = rb"file,line,reason\n"
_SECONDS_TO_COPY = 600  # A copy of the folder dates its files in any order.
_WORKING_COPIES = {layout.PAGE: "page", layout.FIGURES: "page", layout.WORKBOOK: "workbook"}


def format_of(summary: Path) -> int | None:
    try:
        document = folder.read_json(summary)
        return int(document["format"]) if "outcomes" in document else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def own_files(out: Path) -> Iterator[tuple[Path, Path]]:
    """Each one's name as an output, and where it lies."""
    # The working copies settle it, if they are those of the published run.
    has_copies = _equals_its_copy(out, layout.SUMMARY)
    for top in (out, out / layout.LAST_GOOD):
        for name in _outputs_in(top):
            if top == out and has_copies and (out / _copies_of(name)).is_dir():
                if _equals_its_copy(out, name):
                    yield name, top / name
            elif _looks_untouched(top, name):
                yield name, top / name
    for name in layout.ROW_LISTS:
        path = out / name
        if _is_plain(path) and _starts(path, _ROW_LIST_START) and not _is_newer(path, out):
            yield name, path


def _outputs_in(top: Path) -> list[Path]:
    paths = [path for name in layout.PUBLISHED for path in (top / name, *(top / name).glob("*"))]
    return [path.relative_to(top) for path in paths if _is_plain(path)]


def _is_plain(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and os.access(path, os.R_OK)


def _copies_of(name: Path) -> Path:
    return layout.WORK / _WORKING_COPIES.get(Path(name.parts[0]), "results")


def _equals_its_copy(out: Path, name: Path) -> bool:
    pair = (out / name, out / _copies_of(name) / name)
    return all(map(_is_plain, pair)) and filecmp.cmp(*pair, shallow=False)


def _looks_untouched(top: Path, name: Path) -> bool:
    if format_of(top / layout.SUMMARY) is None or not _NAMES.fullmatch(name.as_posix()):
        return False
    return _starts(top / name, _STARTS[name.suffix]) and not _is_newer(top / name, top)


def _starts(path: Path, pattern: bytes) -> bool:
    with path.open("rb") as file:
        return bool(re.match(pattern, file.read(2000)))


def _is_newer(path: Path, top: Path) -> bool:
    """The summary was published last, so a file that is newer is someone else's work."""
    summary = top / layout.SUMMARY
    return summary.exists() and path.stat().st_mtime > summary.stat().st_mtime + _SECONDS_TO_COPY
