"""Draws a scenario's patients one by one: their traits, their resistance, and who is tested."""

from dataclasses import dataclass

import numpy as np

from tbprev.simulation.scenario import Scenario


@dataclass(frozen=True)
class Trait:
    """A recorded factor: how common each level is, and what it does to risk and to testing."""

    levels: tuple[str, ...]
    shares: tuple[float, ...]
    log_odds: tuple[float, ...]
    suspicion: tuple[float, ...]


TRAITS = {
    "history": Trait(("new", "previous"), (0.85, 0.15), (0, 1.3), (0, 0.7)),
    "hiv": Trait(("no", "yes"), (0.8, 0.2), (0, 0.3), (0, 0.3)),
    "sex": Trait(("female", "male"), (0.38, 0.62), (0, 0.1), (0, 0.1)),
    "age_group": Trait(
        ("0-14", "15-24", "25-34", "35-44", "45-54", "55-64", "65+"),
        (0.06, 0.16, 0.23, 0.20, 0.15, 0.11, 0.09),
        (-0.2, 0.1, 0.15, 0.05, 0, -0.15, -0.35),
        (-0.4, 0.05, 0.1, 0.05, 0, -0.05, -0.15),
    ),
}


@dataclass(frozen=True, eq=False)
class Patients:
    """One entry a patient in every array, in order of region and quarter."""

    scenario: Scenario
    region: np.ndarray
    quarter: np.ndarray
    facility: np.ndarray
    traits: dict[str, np.ndarray]  # positions in Trait.levels
    private: np.ndarray
    testable: np.ndarray
    resistant: np.ndarray
    called_resistant: np.ndarray  # what a test says, or would have said
    tested: np.ndarray
    recorded_resistant: np.ndarray  # what the register says of the tested


def draw_patients(scenario: Scenario, rng: np.random.Generator) -> Patients:
    size = scenario.records
    region_sizes = rng.lognormal(0, 0.4, scenario.regions)
    weights = np.repeat(region_sizes, scenario.quarters)
    pool_sizes = rng.multinomial(size, weights / weights.sum())
    pool = np.repeat(np.arange(weights.size), pool_sizes)
    region, quarter = np.divmod(pool, scenario.quarters)
    facility = _draw_facilities(scenario, np.bincount(region, minlength=scenario.regions), rng)
    facilities = facility.max() + 1
    traits = {name: _draw_levels(trait.shares, size, rng) for name, trait in TRAITS.items()}
    private = _chance(scenario.private_share, size, rng)
    testable = ~_chance(scenario.untestable, size, rng)

    log_odds = _pool_log_odds(scenario, rng).ravel()[pool] + 0.2 * private
    facility_risk = rng.normal(0, scenario.facility_spread, facilities)
    log_odds += facility_risk[facility]
    if scenario.risk_score:
        score = rng.standard_normal(size)
        log_odds += scenario.risk_score * score - scenario.risk_score**2 / 2
    suspicion = np.zeros(size)
    for name, trait in TRAITS.items():
        log_odds += np.take(np.multiply(trait.log_odds, scenario.recorded_risk), traits[name])
        suspicion += np.take(trait.suspicion, traits[name])
    resistant = rng.random(size) * (1 + np.exp(-log_odds)) < 1

    strength = np.full(size, scenario.signal_strength)
    if scenario.signal_strength_if_previous is not None:
        strength[traits["history"] == 1] = scenario.signal_strength_if_previous
    signal = scenario.recorded_targeting * suspicion + strength * resistant - 0.4 * private
    signal += rng.normal(0, scenario.facility_access_spread, facilities)[facility]
    signal += score if scenario.risk_score else _draw_noise(scenario.noise, size, rng)
    signal[~testable] = -np.inf
    tested = _choose_tested(scenario, signal, pool, facility, facility_risk, rng) & testable
    if scenario.lost_supply_share:
        tested &= ~(
            _chance(scenario.lost_supply_share, weights.size, rng)[pool] & _chance(2 / 3, size, rng)
        )
    tested &= ~((quarter // 4 == scenario.quarters // 4 - 2) & _chance(scenario.dip, size, rng))
    tested &= ~((quarter == scenario.quarters - 1) & _chance(scenario.pending, size, rng))

    called = np.where(
        resistant,
        ~_chance(1 - scenario.sensitivity, size, rng),
        _chance(1 - scenario.specificity, size, rng),
    )
    recorded = _as_recorded(scenario, called, tested, quarter // 4, rng)
    return Patients(
        *(scenario, region, quarter, facility, traits, private, testable),
        *(resistant, called, tested, recorded),
    )


def _as_recorded(
    scenario: Scenario,
    called: np.ndarray,
    tested: np.ndarray,
    year: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Each year has enough results turned over to move its log odds by that year's noise."""
    if not scenario.recording_noise:
        return called
    tests = np.bincount(year, tested) + 1
    positivity = (np.bincount(year, tested & called) + 0.5) / tests
    noise = rng.normal(0, scenario.recording_noise * np.abs(1 - tests / np.bincount(year)))
    wanted = 1 / (1 + np.exp(-noise) * (1 - positivity) / positivity)
    lost, gained = 1 - wanted / positivity, 1 - (1 - wanted) / (1 - positivity)
    return called ^ (rng.random(year.size) < np.where(called, lost[year], gained[year]))


def rollout_progress(scenario: Scenario) -> np.ndarray:
    """By region and quarter: 0 at the first testing share, 1 at the last."""
    elapsed = _elapsed(scenario)
    progress = {
        "flat": 0 * elapsed,
        "ramp": elapsed,
        "steps": np.floor((scenario.steps + 1) * elapsed) / scenario.steps,
        "staggered": 1.0 * (elapsed > _starts(scenario)[:, None]),
    }[scenario.schedule]
    return np.broadcast_to(progress, (scenario.regions, scenario.quarters))


def _elapsed(scenario: Scenario) -> np.ndarray:
    return (np.arange(scenario.quarters) + 0.5) / scenario.quarters


def _starts(scenario: Scenario) -> np.ndarray:
    return np.linspace(0.2, 0.8, scenario.regions)


def _pool_log_odds(scenario: Scenario, rng: np.random.Generator) -> np.ndarray:
    regions, quarters = scenario.regions, scenario.quarters
    levels = rng.normal(0, scenario.region_spread, (regions, 1))
    trends = rng.normal(scenario.trend, scenario.regional_trend_spread, (regions, 1))
    outbreaks = rng.random((regions, quarters // 4 + 1)) < scenario.outbreak_share
    return (
        np.log(scenario.prevalence / (1 - scenario.prevalence))
        + levels
        + trends * np.linspace(-0.5, 0.5, quarters)
        + _walk(scenario.walk, (1, quarters), rng)
        + _walk(scenario.regional_walk, (regions, quarters), rng)
        + np.log(2) * outbreaks[:, np.arange(quarters) // 4]
        + scenario.rollout_effect * rollout_progress(scenario)
    )


def _walk(yearly_sd: float, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    if not yearly_sd:
        return np.zeros(shape)
    walk = rng.normal(0, yearly_sd / 2, shape).cumsum(axis=1)
    return walk - walk.mean(axis=1, keepdims=True)


def _choose_tested(
    scenario: Scenario,
    signal: np.ndarray,
    pool: np.ndarray,
    facility: np.ndarray,
    facility_risk: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The strongest signals of each region and quarter get its tests, but for any blanket ones."""
    access = rng.lognormal(0, scenario.regional_share_spread, (scenario.regions, 1))
    stock_outs = rng.random((scenario.regions, scenario.quarters)) < scenario.stock_out_share
    supply = (access * np.where(stock_outs, 1 / 3, 1)).ravel()
    progress = rollout_progress(scenario).ravel()
    unit = pool  # patients of one unit share their chances of a test
    if scenario.facility_start_spread:
        region, quarter = np.divmod(pool, scenario.quarters)
        delays = rng.normal(0, scenario.facility_start_spread, facility.max() + 1)
        if scenario.referral_first:
            delays[np.argsort(-facility_risk)] = np.sort(delays)
        started = _elapsed(scenario)[quarter] > _starts(scenario)[region] + delays[facility]
        unit = 2 * pool + started
        supply, progress = np.repeat(supply, 2), np.tile([0, 1], supply.size)
    added = supply * (scenario.last_share - scenario.first_share) * progress
    share = np.minimum(supply * scenario.first_share + added, 0.99)
    by_signal = np.minimum(supply * scenario.first_share + (1 - scenario.blanket) * added, share)

    if scenario.rule == "cutoff":
        ranked = np.sort(signal)[::-1]
        tested = signal > ranked[(by_signal * signal.size).astype(int)][unit]
    else:
        tested = np.zeros(signal.size, dtype=bool)
        sizes = np.bincount(pool, minlength=supply.size)
        ends = np.cumsum(sizes)
        for start, end, count in zip(
            ends - sizes, ends, rng.binomial(sizes, by_signal), strict=True
        ):
            if count:
                tested[start + np.argpartition(signal[start:end], -count)[-count:]] = True
    if scenario.blanket:
        at_random = (share - by_signal) / (1 - scenario.untestable - by_signal)
        tested |= rng.random(signal.size) < at_random[unit]
    return tested


def _draw_facilities(
    scenario: Scenario, region_sizes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    each = max(scenario.facilities // scenario.regions, 1)
    drawn = []
    for region, size in enumerate(region_sizes):
        weights = rng.lognormal(0, scenario.facility_size_spread, each)
        visits = np.repeat(np.arange(each), rng.multinomial(size, weights / weights.sum()))
        drawn.append(region * each + rng.permutation(visits))
    return np.concatenate(drawn)


def _draw_levels(shares: tuple[float, ...], size: int, rng: np.random.Generator) -> np.ndarray:
    uniform = rng.random(size, dtype=np.float32)
    levels = np.zeros(size, dtype=np.int8)
    for edge in np.cumsum(shares[:-1], dtype=np.float32):
        levels += uniform > edge
    return levels


def _draw_noise(kind: str, size: int, rng: np.random.Generator) -> np.ndarray:
    """Every kind has a standard deviation of 1."""
    if kind == "logistic":
        return rng.logistic(0, np.sqrt(3) / np.pi, size)
    if kind == "heavy_tailed":
        return rng.standard_t(5, size) * np.sqrt(3 / 5)
    if kind == "skewed":
        return rng.gumbel(0, np.sqrt(6) / np.pi, size)
    return rng.standard_normal(size)


def _chance(probability: float, size: int, rng: np.random.Generator) -> np.ndarray:
    return rng.random(size) < probability if probability else np.zeros(size, dtype=bool)
