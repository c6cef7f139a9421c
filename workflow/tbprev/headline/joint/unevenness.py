"""How unevenly the facilities of one region test, period by period.

While a roll-out is passing through a region, where a patient lives decides more of who is tested,
and the clinician's signal less. Left out, that would pass for a different mechanism.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tbprev.grid import summed
from tbprev.stats.grouping import combine, key_of

MOST_FROM_PLACE = 0.8


def signal_weights(
    facility_periods: pd.DataFrame | None, pool_of: dict[tuple[str, str], int], pools: int
) -> np.ndarray:
    """By pool: what is left of the signal's strength there, as a multiple of what usually is."""
    if facility_periods is None or facility_periods.empty:
        return np.ones(pools)
    region, period, facility = (
        key_of(facility_periods, name) for name in ("region", "period", "facility")
    )
    lookup = np.array([[pool_of.get((r, p), 0) for p in period.levels] for r in region.levels])
    place, examples = combine([region, facility], len(facility_periods))
    units, unit = np.unique(
        lookup[region.codes, period.codes] * len(examples) + place, return_inverse=True
    )
    cases, tested, _ = summed(facility_periods, unit)
    from_place, error = _variance_from_place(units // len(examples), cases, tested, pools)

    # Each pool's figure is noisy, so it is drawn towards the usual one.
    weight = 1 / (error + np.median(error))
    usual = np.average(from_place, weights=weight)
    real = max(np.average((from_place - usual) ** 2 - 1.5 * error, weights=weight), 0)
    shrunk = usual + real / (real + error) * (from_place - usual)
    left, usually_left = (1 - np.clip(share, 0, MOST_FROM_PLACE) for share in (shrunk, usual))
    return np.sqrt(left / usually_left)


def _variance_from_place(
    pool: np.ndarray, cases: np.ndarray, tested: np.ndarray, pools: int
) -> tuple[np.ndarray, np.ndarray]:
    """The facilities' part of the variance on the probit scale, and its own sampling variance."""
    size = np.bincount(pool, cases, pools)
    share = (np.bincount(pool, tested, pools) + 0.5) / (size + 1)
    binomial = share * (1 - share)
    freedom = np.maximum(np.bincount(pool, minlength=pools) - 1, 1e-6)
    chi_square = np.bincount(pool, (tested - cases * share[pool]) ** 2 / cases, pools) / binomial
    spread = size - np.bincount(pool, cases**2, pools) / np.maximum(size, 1) - freedom
    to_probit = binomial * 2 * np.pi * np.exp(ndtri(share) ** 2) / np.maximum(spread, 1)
    from_place = np.clip((chi_square - freedom) * to_probit, -1, 1)
    usual = max(np.median(from_place), 0)
    return from_place, 2 * (usual + freedom * to_probit) ** 2 / freedom + (spread < 1)
