import numpy as np
import pandas as pd
import pytest

from tbprev.cohort.arrays import Tally


@pytest.mark.parametrize("ranges", [(3, 5), (5000, 5000, 5000), (2**62, 2), (2, 2**62)])
def test_sums_equal_those_of_pandas_however_wide_the_keys(ranges, tmp_path):
    rng = np.random.default_rng(1)
    keys = {
        f"key {n}": rng.choice(rng.integers(-1, high, 3000), 9000) for n, high in enumerate(ranges)
    }
    values = {"cases": rng.integers(0, 10**8, 9000)}
    expected = pd.DataFrame(keys | values).groupby(list(keys)).sum().reset_index()
    Tally.of(keys, values).save(tmp_path / "tally.npz")
    tally = Tally.load(tmp_path / "tally.npz")
    pd.testing.assert_frame_equal(pd.DataFrame(tally.keys | tally.sums), expected)
