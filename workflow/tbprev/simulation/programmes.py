"""Programmes drawn at random, as rough as real ones, so that no method is scored on a chosen few.

The figures are those that WHO's counts and national surveys suggest: see docs/validation.md.
"""

import numpy as np

from tbprev.simulation.scenario import Scenario

RECORDED_RISK = 1.7  # all cases over new cases with no risk factor


def draw_programme(rng: np.random.Generator) -> Scenario:
    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    years, regions = int(rng.integers(4, 10)), int(rng.integers(1, 21))
    first_share = rng.uniform(0.05, 0.45)
    return Scenario(
        about="A programme drawn at random",
        records=round(years * log_uniform(2_000, 150_000)),
        regions=regions,
        quarters=4 * years,
        facilities=10 * regions,
        prevalence=log_uniform(0.01, 0.12) / RECORDED_RISK,
        trend=rng.normal(-0.03, 0.05) * years,
        walk=0.1,
        regional_walk=0.12 * (regions > 1),
        recording_noise=rng.choice([0, 0.4]),
        schedule=rng.choice(["ramp", "steps", "staggered"]),
        steps=1,
        first_share=first_share,
        last_share=first_share + rng.uniform(0, 0.5),
        rule=rng.choice(["quota", "cutoff"]),
        blanket=float(rng.random() < 1 / 3),
        signal_strength=rng.normal(0.65, 0.5),
    )
