import pandas as pd

from tbprev.spreadsheet import write_csv


def test_text_never_starts_a_formula_and_numbers_stay_numbers(tmp_path):
    regions = pd.Categorical(["=1+1", "@x", "North", None])
    write_csv(pd.DataFrame({"region": regions, "change": [-1.5, 0, 2, 3]}), tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines == ["region,change", "'=1+1,-1.5", "'@x,0.0", "North,2.0", ",3.0"]
