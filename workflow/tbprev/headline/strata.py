"""Hundreds of strata become a few groups, by history and by how often their like are tested."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from tbprev.stats.grouping import Key, combine, key_of

MOST_GROUPS_A_HISTORY = 3
CASES_A_GROUP = 2000


def group_strata(
    cells: pd.DataFrame,
    factors: list[str],
    pool: np.ndarray,
    cases: np.ndarray,
    tested: np.ndarray,
    apart: np.ndarray,
    split: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's group; and for each group its history's number, and whether that is `previous`.

    The cells marked `apart` make one group in each history. So do the rest, unless `split`.
    """
    history = key_of(cells, "history")
    keys = [history, Key(["no", "yes"], apart.astype(np.int32))]
    keys += [key_of(cells, name) for name in factors if name != "history"]
    stratum, example = combine(keys, len(cells))

    pool_share = np.bincount(pool, tested) / np.maximum(np.bincount(pool, cases), 1)
    sizes = np.bincount(stratum, cases)
    expected = (np.bincount(stratum, cases * pool_share[pool]) + 0.5) / (sizes + 1)
    score = _testing_score(
        [key.codes[example] for key in keys], sizes, np.bincount(stratum, tested), logit(expected)
    )

    kind = 2 * history.codes[example] + apart[example]
    group = np.zeros(len(sizes), dtype=np.int64)
    histories: list[int] = []
    for number in np.unique(kind):
        own = kind == number
        wanted = np.clip(sizes[own].sum() // CASES_A_GROUP, 1, MOST_GROUPS_A_HISTORY)
        clusters = _cluster(
            score[own], sizes[own] + 1e-9, int(wanted) if split and not number % 2 else 1
        )
        group[own] = len(histories) + clusters
        histories += [number // 2] * (clusters.max() + 1)
    return group[stratum], np.array(histories), np.take(history.levels, histories) == "previous"


def _testing_score(
    levels: list[np.ndarray], cases: np.ndarray, tested: np.ndarray, offset: np.ndarray
) -> np.ndarray:
    """The factors' main effects on the log odds of a test, which small strata cannot overfit."""
    score = np.zeros(len(cases))
    for codes in levels * 4:
        share = expit(offset + score)
        surplus = np.bincount(codes, tested - cases * share)
        step = surplus / (np.bincount(codes, cases * share * (1 - share)) + 1)
        score += np.clip(step, -1, 1)[codes]
    return score


def _cluster(score: np.ndarray, weight: np.ndarray, wanted: int) -> np.ndarray:
    """Weighted k-means on a line, so that a small group that is tested far more stays apart."""
    mean = np.average(score, weights=weight)
    sd = np.sqrt(np.average((score - mean) ** 2, weights=weight))
    edges = mean + sd * (np.arange(1, wanted) - wanted / 2)
    for _ in range(8):
        cluster = np.unique(np.searchsorted(edges, score), return_inverse=True)[1]
        centres = np.bincount(cluster, weight * score) / np.bincount(cluster, weight)
        edges = (centres[1:] + centres[:-1]) / 2
    return cluster
