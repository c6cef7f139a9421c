"""Error, coverage and width, from a study's draws."""

import numpy as np
import pandas as pd

KEYS = ["scenario", "method", "target"]


def score(results: pd.DataFrame) -> pd.DataFrame:
    """One row for each scenario, method and target. A figure counts the draws that gave one.

    error: the median of |estimate / truth − 1|. width: the median of upper / lower.
    """
    truth, lower, upper = results["truth"], results["lower"], results["upper"]
    covered = ((lower <= truth) & (truth <= upper)).astype(float).where(lower.notna())
    modelled = results["status"] == "modelled"
    draws = results[[*KEYS, "seed", "estimate", "truth"]].assign(
        error=(results["estimate"] / truth.replace(0, np.nan) - 1).abs(),
        coverage=covered,
        width=upper / lower,
        ok=results["status"] == "ok",
        modelled=modelled,
        coverage_if_modelled=covered.where(modelled),
    )
    means = ("coverage", "ok", "modelled", "coverage_if_modelled", "truth")
    medians = ("estimate", "error", "width")
    how = {"seed": "nunique"} | dict.fromkeys(means, "mean") | dict.fromkeys(medians, "median")
    return draws.groupby(KEYS, sort=False).agg(how).rename(columns={"seed": "draws"})
