import pandas as pd

from tbprev.spreadsheet import write_csv


def test_text_never_starts_a_formula_and_numbers_stay_numbers(tmp_path):
    regions = pd.Categorical(["=1+1", "@x", "North", None])
    write_csv(pd.DataFrame({"region": regions, "change": [-1.5, 0, 2, 3]}), tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines == ["region,change", "'=1+1,-1.5", "'@x,0.0", "North,2.0", ",3.0"]


def test_ordinary_tables_are_written_as_pandas_writes_them(tmp_path):
    table = pd.DataFrame(
        {
            "text": ['a "b"', "c,d", None, "é\nf"],
            "level": pd.Categorical(["NA", None, "007", "NA"]),
            "share": [1 / 3, -1e-9, float("nan"), 1.0],
            "count": pd.array([1, None, 3, -4], dtype="Int64"),
            "flag": [True, False, True, True],
        }
    )
    write_csv(table, tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == table.to_csv(index=False)
