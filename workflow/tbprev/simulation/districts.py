"""Gives patients who are already drawn a district to live in, and changes nothing else."""

import numpy as np

from tbprev.simulation.geography import draw_geography
from tbprev.simulation.patients import Patients
from tbprev.simulation.truth import region_names

SIZE_SD, RISK_SD, TESTING_SD = 0.7, 0.4, 0.6  # on the log scale


def draw_districts(patients: Patients, seed: int) -> tuple[list[str], np.ndarray]:
    """The districts' names, and each patient's position among them.

    The resistant lean to districts of high risk, and the tested to those of good access.
    """
    rng = np.random.default_rng([seed, 1])  # a stream of its own
    regions = region_names(patients.scenario)
    country = draw_geography(regions, patients.scenario.districts)
    size = rng.normal(0, SIZE_SD, len(country.names))
    risk = RISK_SD * country.smooth_pattern(rng)
    access = TESTING_SD * (country.smooth_pattern(rng) + rng.normal(0, 0.7, len(size)))
    district = np.zeros(len(patients.region), dtype=np.int64)
    kinds = 4 * patients.region + 2 * patients.resistant + patients.tested
    for kind in np.unique(kinds):
        own = np.flatnonzero(np.equal(country.regions, regions[kind // 4]))
        weights = np.exp(size + kind // 2 % 2 * risk + (kind % 2 - 0.3) * access)[own]
        chosen = kinds == kind
        district[chosen] = rng.choice(own, chosen.sum(), p=weights / weights.sum())
    return country.names, district
