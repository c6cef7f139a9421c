"""Error, coverage and width, from a study's draws."""

import numpy as np
import pandas as pd

KEYS = ["scenario", "method", "target"]
MISS_PENALTY = 40  # 2 / α, in Gneiting and Raftery's interval score


def score(results: pd.DataFrame) -> pd.DataFrame:
    """One row for each scenario, method and target. A figure counts the draws that gave one.

    `error` is the median of the estimate over the truth or its inverse, whichever is larger.
    `bias` is the median of the estimate over the truth, and `width` of upper over lower.
    `interval_score` is the mean of the log width, plus 40 times the log of any miss.
    `narrowing` is the median share by which the log width is below the plain headline's.
    """
    shares = results[results["truth"] > 0]
    truth, lower, upper = shares["truth"], shares["lower"], shares["upper"]

    def covers(low: pd.Series, high: pd.Series) -> pd.Series:
        return ((low <= truth) & (truth <= high)).astype(float).where(low.notna())

    def log(values: pd.Series) -> pd.Series:
        return np.log(values.where(values > 0))

    modelled = shares["status"] == "modelled"
    miss = log(lower / truth).clip(lower=0) + log(truth / upper).clip(lower=0)
    log_width = log(upper / lower)
    alone = log_width.where(shares["method"] == "headline")
    alone = alone.groupby([shares[key] for key in ("scenario", "seed", "target")]).transform("mean")
    draws = shares[[*KEYS, "seed", "estimate", "truth", "warned"]].assign(
        narrowing=1 - log_width / alone,
        error=np.exp(log(shares["estimate"] / truth).abs()),
        bias=shares["estimate"] / truth,
        width=upper / lower,
        coverage=covers(lower, upper),
        coverage_80=covers(shares["lower_80"], shares["upper_80"]),
        interval_score=log_width + MISS_PENALTY * miss,
        ok=shares["status"] == "ok",
        modelled=modelled,
        coverage_if_modelled=covers(lower, upper).where(modelled),
    )
    medians = ["estimate", "error", "bias", "width", "narrowing"]
    how = dict.fromkeys(draws.columns.drop(KEYS), "mean") | dict.fromkeys(medians, "median")
    scores = draws.groupby(KEYS, sort=False).agg(how | {"seed": "nunique"})
    return scores.rename(columns={"seed": "draws"})
