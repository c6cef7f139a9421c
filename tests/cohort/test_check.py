import json
import os
import shutil
import subprocess
import sys
import tempfile

import pytest
from click.testing import CliRunner
from support.cohorts import day, write

from tbprev.bundled import ROOT
from tbprev.cli.check import command
from tbprev.cohort import checking
from tbprev.errors import InputError


def check(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def extract(tmp_path):
    rows = [(f"secret{n}", day(n), "R" if n < 3 else "S" * (n % 2)) for n in range(300)]
    rows += [("secret0", day(1), "S"), ("secret", "2020-02-31", "S"), ("x", day(0), "P\x1b[2J")]
    return write(tmp_path / "a.csv", "Patient ID,date,rifampicin", rows)


def test_json_has_the_documented_keys_and_nothing_is_written(cli, extract, tmp_path):
    process = cli("check", extract.name, "--json", cwd=tmp_path)
    summary = json.loads(process.stdout)
    expected = {"format": 1, "records": 303, "rejected": 1, "excluded": 0, "cases": 301}
    assert summary.items() >= expected.items()
    assert summary["outcomes"] == {"rr": {"cases": 301, "tested": 152, "resistant": 3}}
    assert summary["by_period"] == {"2020Q1": 92, "2020Q2": 91, "2020Q3": 92, "2020Q4": 26}
    assert "a.csv, line 303" in process.stderr
    assert list(tmp_path.iterdir()) == [extract]


def test_the_text_says_what_was_understood(extract):
    text = check(extract).stdout
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "patient_id from Patient ID" in lines
    assert "rifampicin 152 3 1 0" in lines
    assert "2020 92 91 92 26 Q3 provisional, Q4 incomplete and provisional" in lines
    assert "a.csv, line 303" in text
    assert "secret" not in text
    assert "\x1b" not in text


def test_the_problems_of_every_file_are_listed(cli, tmp_path):
    for name in ("a.csv", "b.csv"):
        write(tmp_path / name, "date,rifampicin", [(day(0), name)])
    process = cli("check", tmp_path)
    assert (process.returncode, process.stdout) == (2, "")
    assert all(name in process.stderr for name in ("Error: a.csv", "Error: b.csv"))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("sinan_parana_2016.csv", ["--preset", "sinan"], (2537, 100, 2437, 704, 21)),
        ("sinan_2025_sample.csv", ["--preset", "sinan"], (631, 0, 631, 361, 0)),
        (
            "goias_2010_2024.csv",
            ["--config", ROOT / "docs/examples/goias.yaml"],
            (12060, 0, 12060, 4297, 68),
        ),
    ],
)
def test_real_registers(real_data, name, options, expected):
    summary = json.loads(check(real_data / name, "--json", *options).stdout)
    assert (
        summary["records"],
        summary["excluded"],
        *summary["outcomes"]["rr"].values(),
    ) == expected


def test_parana_has_four_conflicts(real_data):
    text = check(real_data / "sinan_parana_2016.csv", "--preset", "sinan").stdout
    assert ["rifampicin", "704", "21", "4", "0"] in map(str.split, text.splitlines())


def test_parsing_the_snakefile_imports_no_library_for_this_stage():
    code = "import sys, tbprev.cohort.stages; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"duckdb", "numpy", "pandas", "pyarrow"} & set(loaded)


def test_columns_that_were_not_read_are_named(tmp_path):
    file = write(tmp_path / "a.csv", "Gender,rifampicin", ["male,R"])
    assert "not read  Gender" in check(file).stdout


def test_large_files_go_through_private_scratch_that_is_removed(extract, tmp_path, monkeypatch):
    in_memory, scratch, modes = check(extract).stdout, tmp_path / "scratch", []
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(checking, "ROWS_IN_MEMORY", 100)
    monkeypatch.setattr("tbprev.ingest.store.RECORDS_AT_ONCE", 100)
    assemble = checking.assemble

    def watched(*arguments):
        modes.extend(folder.stat().st_mode & 0o777 for folder in scratch.iterdir())
        return assemble(*arguments)

    monkeypatch.setattr(checking, "assemble", watched)
    assert check(extract).stdout == in_memory
    assert modes == [0o700] and not list(scratch.iterdir())
    with pytest.raises(InputError, match="the same file"):
        check(extract, shutil.copy(extract, tmp_path / "b.csv"))
    assert not list(scratch.iterdir())


def test_scratch_is_removed_when_the_check_is_stopped(extract, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    code = f"""
import signal
from tbprev.cohort import checking
from tbprev.config.load import load_config
checking.ROWS_IN_MEMORY = 100
checking.assemble = lambda *_: signal.raise_signal(signal.SIGTERM)
checking.check_files([{str(extract)!r}], load_config())"""
    ended = subprocess.run([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(scratch)})
    assert ended.returncode == 143 and not list(scratch.iterdir())
