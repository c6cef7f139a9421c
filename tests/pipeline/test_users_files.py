"""tbprev removes or changes only what it wrote. A run here is its steps on the folder alone."""

import json
import os
import shutil
from contextlib import chdir
from pathlib import Path

import pytest

from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.pipeline import layout, lifecycle, manifest
from tbprev.pipeline.plan import Plan
from tbprev.pipeline.publish import put_in_place

STORED = Path(__file__).parents[1] / "promises" / "format_1" / "results"
USERS = [
    *("tables/mine.csv", "tables/drafts/estimates.csv", "figures/map.png", "notes.txt"),
    *("last_good/tables/mine.csv", "history/2024_notes/run.json", "history/mine.txt"),
    *("logs/cron.log", "logs/jobs/mine.json", "private/logs/mine.txt", "private/names.csv"),
    *("private/work/records/mine.txt", "NOT_FINISHED.txt"),
]


def write(path, text="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def begin(out):
    lifecycle.prepare(out)
    lifecycle.take_stock(out)
    Plan(load_config(), out).begin(on_cluster=False)


def finish(out, number, table="flow"):
    results, page, workbook = (layout.WORK / name for name in ("results", "page", "workbook"))
    made = {
        results / "summary.json": json.dumps({"format": 1, "outcomes": number}),
        results / "run.json": json.dumps({"fingerprint": number, "made": "2030-01-01"}),
        results / "tables/estimates.csv": f"run,estimate\n{number},0\n",
        results / f"tables/{table}.csv": f"run,rows\n{number},0\n",
        page / "report.html": f'<!DOCTYPE html>\n<html lang="en">{number}',
        page / "figures/cases.svg": f"<?xml?>{number}",
        workbook / "report.xlsx": f"PK{number}",
    }
    with chdir(out):
        shutil.rmtree(results, ignore_errors=True)
        for path, text in made.items():
            write(path, text)
        put_in_place(results, page, workbook)


def run(out, number, **options):
    begin(out)
    finish(out, number, **options)
    assert json.loads((out / "summary.json").read_text())["outcomes"] == number


def names_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def state_of(paths):
    return [(path.read_bytes(), path.stat().st_mode, path.stat().st_mtime_ns) for path in paths]


@pytest.fixture(params=["with a manifest", "with working copies", "bare", "failed", "stored"])
def used(request, tmp_path):
    """A folder of results. All but the first are as version 0.1 leaves them."""
    out = tmp_path / "out"
    if request.param == "stored":
        return shutil.copytree(STORED, out)
    run(out, 1)
    if request.param == "failed":
        begin(out)
    if request.param != "with a manifest":
        (out / layout.MANIFEST).unlink()
    if request.param == "bare":
        shutil.rmtree(out / "private")
    return out


def test_a_users_files_stay_as_they_are_and_old_outputs_go(used):
    mine = [write(used / name) for name in USERS]
    for path in mine:
        path.chmod(0o600)
    before = state_of(mine)
    begin(used)
    assert names_in(used / "tables") == {"mine.csv", "drafts/estimates.csv"}
    assert {"summary.json", "tables/estimates.csv"} <= names_in(used / "last_good")
    run(used, 2, table="later")
    run(used, 3, table="latest")
    assert state_of(mine) == before
    assert names_in(used / "tables") == {
        *("mine.csv", "drafts/estimates.csv", "estimates.csv", "latest.csv")
    }
    assert names_in(used / "last_good") == {"tables/mine.csv"}
    assert (used / "history" / "0003_2030-01-01").is_dir()


@pytest.mark.parametrize("name", ["report.xlsx", "tables/estimates.csv", "tables/truth.csv"])
def test_a_users_file_with_a_wanted_name_stops_the_run_until_it_is_moved(used, name):
    mine = write(used / name)
    with pytest.raises(InputError, match=f"{mine} is yours"):
        run(used, 2, table="truth")
    assert mine.read_text() == "mine"
    assert (used / "last_good" / "summary.json").exists()
    assert not (used / "summary.json").exists()
    mine.rename(used / "moved")
    run(used, 2, table="truth")


def test_without_a_manifest_a_table_saved_later_is_the_users(tmp_path):
    out = shutil.copytree(STORED, tmp_path / "out")
    edited = write(out / "tables/drugs.csv", "drug,remark\nrifampicin,ask\n")
    os.utime(edited, (later := (out / "summary.json").stat().st_mtime + 86_400, later))
    run(out, 2)
    assert names_in(out / "tables") == {"drugs.csv", "estimates.csv", "flow.csv"}


def test_an_edited_file_in_last_good_is_kept(tmp_path):
    run(tmp_path, 1)
    begin(tmp_path)
    edited = write(tmp_path / "last_good/report.xlsx")
    run(tmp_path, 2)
    run(tmp_path, 3)
    assert names_in(tmp_path / "last_good") == {"report.xlsx"}
    assert edited.read_text() == "mine"


@pytest.mark.parametrize(
    "name", ["tables", "figures/cases.svg", "last_good", "logs/snakemake.log", "logs/page.log"]
)
def test_a_link_is_neither_followed_nor_replaced(tmp_path, name):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    run(out, 1)
    elsewhere.mkdir()
    target = elsewhere / "target"
    (out / name).rename(target) if (out / name).exists() else target.touch()
    (out / name).symlink_to(target)
    before = names_in(elsewhere)
    with pytest.raises(InputError, match=f"{name} is yours"):
        run(out, 2)
    assert (out / name).is_symlink()
    assert names_in(elsewhere) == before


@pytest.mark.parametrize(
    "name",
    [
        *("private/logs/mine.txt", "private/work/mine.txt", "figures/map.png", "summary.json"),
        *("logs/snakemake.log", "logs/validate.log", ".snakemake/metadata/cmVzdWx0"),
    ],
)
def test_a_first_run_leaves_someone_elses_folder_untouched(tmp_path, name):
    write(tmp_path / name)
    before = {path: path.stat().st_mode for path in tmp_path.rglob("*")}
    with pytest.raises(InputError, match="Give another folder with --out"):
        begin(tmp_path)
    assert {path: path.stat().st_mode for path in tmp_path.rglob("*")} == before


def test_a_first_run_shares_logs_and_opens_only_its_own(tmp_path):
    tmp_path.chmod(0o755)
    mine = [write(tmp_path / name) for name in ("logs/cron.log", "logs/jobs/mine.json")]
    begin(tmp_path)
    own = write(tmp_path / "logs/page.log", "page took 1.0 s and 90 MiB\n")
    for path in (*mine, own):
        path.chmod(0o600)
    finish(tmp_path, 1)
    assert [path.stat().st_mode & 0o777 for path in (*mine, own)] == [0o600, 0o600, 0o644]


@pytest.mark.parametrize("renames", range(16))
def test_a_kill_at_any_rename_leaves_nothing_that_looks_like_a_users(
    tmp_path, monkeypatch, renames
):
    run(tmp_path, 1)
    mine, left, replace = write(tmp_path / "tables/mine.csv"), iter(range(renames)), Path.replace

    def replace_until_killed(path, target):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", replace_until_killed)
        run(tmp_path, 2, table="later")
    run(tmp_path, 3, table="latest")
    assert names_in(tmp_path / "tables") == {mine.name, "estimates.csv", "latest.csv"}
    assert not (tmp_path / "last_good").exists()


def test_a_list_of_rows_is_overwritten_until_a_user_writes_in_it(tmp_path):
    begin(tmp_path)
    review = tmp_path / "private/review.csv"
    for number in (1, 2):
        with manifest.overwriting(tmp_path, layout.ROW_LISTS):
            review.write_text(f"list {number}")
        run(tmp_path, number)
    review.write_text("list 2, checked")
    refusal = pytest.raises(InputError, match=r"review\.csv is yours")
    with refusal, manifest.overwriting(tmp_path, layout.ROW_LISTS):
        review.unlink()
    assert review.read_text() == "list 2, checked"
