"""Synthetic registers of patients, clean or with a known fault in how they are kept.

Run as a script, it prints how often the signs of those faults are raised.
"""

import numpy as np
import pandas as pd

from tbprev.cohort import in_memory
from tbprev.config.load import load_config


def patients(seed, cases=4000, years=2, regions=3, prevalence=0.06, testing=0.6):
    """As rough as real ones: dates and ages are heaped, and resistance varies by place and age."""
    rng = np.random.default_rng(seed)
    facilities = regions * 8
    size = rng.lognormal(0, 1, facilities)
    facility = rng.choice(facilities, cases, p=size / size.sum())
    date = pd.Series(
        pd.Timestamp(2019, 1, 1) + pd.to_timedelta(rng.integers(0, 365 * years, cases), "D")
    )
    date -= pd.to_timedelta((date.dt.day_of_week - 4).clip(0), "D")
    date = date.mask(rng.random(cases) < 0.05, date.dt.to_period("M").dt.start_time)
    age = rng.gamma(6, 6.5, cases).clip(0, 95).astype(int)
    age = np.where(rng.random(cases) < 0.2, age // 5 * 5, age)
    previous = rng.random(cases) < 0.15
    risk = rng.lognormal(0, 0.6, facilities)[facility] * (1 + 2 * previous) * (1 + (age < 40) / 2)
    resistant = rng.random(cases) < prevalence * risk / risk.mean()
    tested = rng.random(cases) < testing * (1 + 0.3 * resistant)
    return pd.DataFrame(
        {
            "patient_id": [f"P{number}" for number in range(cases)],
            "date": date,
            "region": [f"Region {number % regions}" for number in facility],
            "facility": [f"F{number}" for number in facility],
            "sex": np.where(rng.random(cases) < 0.65, "male", "female"),
            "age": age,
            "history": np.where(previous, "previous", "new"),
            "rifampicin": np.where(tested, np.where(resistant, "R", "S"), ""),
        }
    )


def some_resistant(register, share):
    return register[register["rifampicin"] == "R"].sample(frac=share, random_state=0)


def entered_again(register, rows):
    return pd.concat([register, rows.assign(patient_id="D" + rows["patient_id"])])


def moved_away(register, rows):
    """Their results are in another register; here they are only marked."""
    gone = register.index.isin(rows.index)
    # Others are treated as resistant too, with a result, and a few without.
    marked = gone | (register["rifampicin"] == "R") | (register.index % 4000 == 1)
    return register.assign(
        rifampicin=register["rifampicin"].mask(gone, ""),
        treated_as_resistant=np.where(marked, "yes", "no"),
    )


def signs_raised(seed):
    """In one register drawn at random, and in its copies with each fault."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high)))

    size = int(between(1000, 60_000)), int(rng.integers(1, 7)), int(rng.integers(1, 21))
    register = patients(seed, *size, between(0.01, 0.12), rng.uniform(0.1, 0.75))
    if seed % 3 == 0:
        bands = np.searchsorted([15, 25, 35, 45, 55, 65], register.pop("age"), "right")
        register["age_group"] = bands.astype(str)
    raised = {"30 resistant": (register["rifampicin"] == "R").sum() >= 30}
    for fault, spoil in {"some_twice": entered_again, "some_missing": moved_away}.items():
        for share in (0, 0.15, 0.4):
            spoilt = spoil(register, some_resistant(register, share))
            signs = in_memory.count_cases(spoilt, "rr", load_config()).signs
            raised[f"{fault} {share:.0%}"] = fault in signs
    return raised


if __name__ == "__main__":
    found = pd.DataFrame(map(signs_raised, range(1000, 1300)))
    print(found.mean(), found.groupby("30 resistant").mean().T, sep="\n\n")
