"""Hundreds of strata become a few groups, by history and by how often their like are tested."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

MOST_GROUPS_A_HISTORY = 3
CASES_A_GROUP = 2000


def codes_of(cells: pd.DataFrame, key: str) -> tuple[np.ndarray, list[str]]:
    """Each cell's position among the key's sorted names. An absent key has one level, `all`."""
    if key not in cells:
        return np.zeros(len(cells), dtype=np.int64), ["all"]
    column = cells[key].astype("category").array
    used = np.flatnonzero(np.bincount(column.codes))
    names = np.asarray(column.categories, dtype=object)[used]
    order = np.argsort(names)
    positions = np.zeros(used[-1] + 1, dtype=np.int64)
    positions[used[order]] = np.arange(len(used))
    return positions[column.codes], list(names[order])


def group_strata(
    cells: pd.DataFrame, factors: list[str], pool: np.ndarray, cases: np.ndarray, tested: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's group, and for each group whether it is of previously treated cases."""
    history, histories = codes_of(cells, "history")
    levels = [history, *(codes_of(cells, name)[0] for name in factors if name != "history")]
    stratum = np.zeros(len(cells), dtype=np.int64)
    for codes in levels:
        if stratum.max() > 2**40:
            stratum = pd.factorize(stratum, sort=True)[0]
        stratum = stratum * (codes.max() + 1) + codes
    stratum = pd.factorize(stratum, sort=True)[0]
    example = np.zeros(stratum.max() + 1, dtype=np.int64)
    example[stratum] = np.arange(len(cells))

    pool_share = np.bincount(pool, tested) / np.maximum(np.bincount(pool, cases), 1)
    sizes = np.bincount(stratum, cases)
    expected = (np.bincount(stratum, cases * pool_share[pool]) + 0.5) / (sizes + 1)
    score = _testing_score(
        [codes[example] for codes in levels], sizes, np.bincount(stratum, tested), logit(expected)
    )

    group = np.zeros(len(sizes), dtype=np.int64)
    previous: list[bool] = []
    for position, name in enumerate(histories):
        own = history[example] == position
        wanted = int(np.clip(sizes[own].sum() // CASES_A_GROUP, 1, MOST_GROUPS_A_HISTORY))
        clusters = _cluster(score[own], sizes[own] + 1e-9, wanted)
        group[own] = len(previous) + clusters
        previous += [name == "previous"] * (clusters.max() + 1)
    return group[stratum], np.array(previous)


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
    spread = np.sqrt(np.average((score - mean) ** 2, weights=weight))
    edges = mean + spread * (np.arange(1, wanted) - wanted / 2)
    for _ in range(8):
        cluster = np.unique(np.searchsorted(edges, score), return_inverse=True)[1]
        centres = np.bincount(cluster, weight * score) / np.bincount(cluster, weight)
        edges = (centres[1:] + centres[:-1]) / 2
    return cluster
