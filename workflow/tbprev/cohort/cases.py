"""From linked records to episodes: their baseline results, their factors, and who is counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from tbprev import periods
from tbprev.cohort import reasons
from tbprev.cohort.arrays import BLANK, Columns, taken
from tbprev.cohort.episodes import Links, link_records
from tbprev.cohort.loading import Records
from tbprev.cohort.plan import TREATED, CountingPlan
from tbprev.ingest.limits import OLDEST_AGE
from tbprev.ingest.records import TB_FOUND

_LEVEL_BITS = 22
_AGES_APART = 10  # years: more than an episode and a guessed age explain


@dataclass(frozen=True, eq=False)
class Episodes:
    """A row for each episode, and for each record that belongs to none."""

    of_record: np.ndarray  # each record's row here
    leader: np.ndarray  # each row's first record
    described: Columns  # `age`, `period` and the factors
    results: Columns  # masks: resistant and susceptible at baseline, late_results, late_resistant
    cases: np.ndarray
    reason: np.ndarray  # why it is not counted, or BLANK
    in_cohort: np.ndarray  # whether the cohort's filters would keep it
    notified: np.ndarray
    in_laboratory: np.ndarray
    listed: np.ndarray  # in a resistant register
    only_listed: np.ndarray
    sexes_differ: np.ndarray
    ages_differ: np.ndarray

    @property
    def counted(self) -> np.ndarray:
        return np.flatnonzero((self.reason == BLANK) & (self.cases > 0))


class _Pool:
    """Makes one value for each episode out of its records'."""

    def __init__(self, links: Links) -> None:
        leads = links.leader == np.arange(len(links.leader))
        self.leader, self._followers = np.flatnonzero(leads), np.flatnonzero(~leads)
        self.of_record = (np.cumsum(leads) - 1)[links.leader]
        self._followed = self.of_record[self._followers]
        self._lateness = links.days_in.astype(np.int64) << 2 * _LEVEL_BITS

    def by(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        pooled = values[self.leader]
        combine.at(pooled, self._followed, values[self._followers])
        return pooled

    def earliest(self, values: np.ndarray, tie_break: np.ndarray | None = None) -> np.ndarray:
        """The first value recorded. Within a day the last level wins: `yes`, `previous`."""
        rank = (1 << 62) - self._lateness + values
        if tie_break is not None:
            rank += (tie_break.astype(np.int64) + 1) << _LEVEL_BITS
        rank[values == BLANK] = BLANK
        best = self.by(np.maximum, rank)
        return np.where(best == BLANK, best, best & (2**_LEVEL_BITS - 1)).astype(values.dtype)


def build_episodes(plan: CountingPlan, records: Records) -> Episodes:
    links = link_records(records, plan.settings.episodes)
    pool = _Pool(links)
    baseline = links.days_in <= plan.settings.episodes.baseline_days
    if plan.has_resistant_register:
        # Patients are listed weeks after the test. Only a baseline S shows it was acquired.
        susceptible = baseline & (records.susceptible & plan.mask(plan.main_drug) != 0)
        baseline |= records.listed & ~pool.by(np.maximum, susceptible)[pool.of_record]
    results = {
        "resistant": records.resistant * baseline,
        "susceptible": records.susceptible * baseline,
        "late_results": (records.resistant | records.susceptible) * ~baseline,
        "late_resistant": records.resistant * ~baseline,
    }
    notified, day = pool.by(np.maximum, records.notified), records.day[pool.leader]
    only_listed = pool.by(np.minimum, records.listed)
    described = _describe(plan, records, links, pool)
    described["period"] = _periods(plan, day)
    reason = records.reason[pool.leader]
    no_tb, filters = ~links.in_episode[pool.leader], list(_filters(plan, described, day))
    unmatched = ~notified & (plan.joined and plan.settings.episodes.require_notification)
    for left_out, why in [
        (no_tb & links.other_species[pool.leader], reasons.OTHER_SPECIES),
        (no_tb, reasons.NO_TB),
        *filters,
        (unmatched, reasons.NOT_NOTIFIED),
        (only_listed & _beyond_main_files(plan, described["period"]), reasons.LISTED_OTHER_TIME),
    ]:
        reason[left_out & (reason == BLANK)] = reasons.code(plan, why)
    in_cohort = np.ones(len(day), bool)
    for left_out, _ in filters:
        in_cohort &= ~left_out
    age = records.described["age"]
    youngest = pool.by(np.minimum, np.where(age == BLANK, np.int16(OLDEST_AGE), age))
    sex = records.described.get("sex", np.full(len(baseline), BLANK, np.int8))
    return Episodes(
        of_record=pool.of_record,
        leader=pool.leader,
        described=described,
        results={name: pool.by(np.bitwise_or, mask) for name, mask in results.items()},
        cases=records.cases[pool.leader],
        reason=reason,
        in_cohort=in_cohort,
        ages_differ=pool.by(np.maximum, age) - youngest > _AGES_APART,
        notified=notified,
        in_laboratory=pool.by(np.maximum, ~records.notified),
        listed=pool.by(np.maximum, records.listed),
        only_listed=only_listed,
        sexes_differ=pool.by(np.maximum, sex == 0) & pool.by(np.maximum, sex > 0),
    )


def calls(plan: CountingPlan, results: Columns) -> Columns:
    """Each drug's baseline result: 1 for R, 0 for S, BLANK for none."""
    found = {}
    for drug in plan.drugs:
        ranked = [plan.mask(drug, source) for source in plan.settings.episodes.source_ranking]
        call = found[drug] = np.full(len(results["resistant"]), BLANK, np.int8)
        # The most trusted source writes last, and within a source R writes after S.
        for mask in reversed([*filter(None, ranked), plan.mask(drug)]):
            call[results["susceptible"] & mask != 0] = 0
            call[results["resistant"] & mask != 0] = 1
    return found


def _describe(plan: CountingPlan, records: Records, links: Links, pool: _Pool) -> Columns:
    given = records.described
    if plan.joined or plan.has_resistant_register:
        # A blank filled in from another file would be filled for the tested or resistant alone.
        rank = np.where(records.listed, 0, 1 + records.notified).astype(np.int8)
        speaks = rank == pool.by(np.maximum, rank)[pool.of_record]
        given = {name: np.where(speaks, values, BLANK) for name, values in given.items()}
    described = {
        # A tie goes the facility's way, or the case might land in another facility's region.
        name: pool.earliest(
            values, given.get("facility") if name in ("region", "district") else None
        )
        for name, values in given.items()
    }
    if "confirmed" in described and "yes" in plan.levels["confirmed"]:
        baseline = links.days_in <= plan.settings.episodes.baseline_days
        found = pool.by(np.maximum, ~records.notified & (records.tb == TB_FOUND) & baseline)
        found |= pool.by(np.maximum, records.listed)
        described["confirmed"][found] = plan.levels["confirmed"].index("yes")
    if TREATED in described:  # the close of treatment, which any of the records may hold
        described[TREATED] = pool.by(np.maximum, given[TREATED])
    if plan.infers_history:
        new, previous = map(plan.levels["history"].index, ("new", "previous"))
        history = np.where(links.returning, previous, new).astype(np.int8)
        history[records.identifiers.is_null().to_numpy(False)] = BLANK
        described |= taken({"history": history}, pool.leader)
    return described


def _day_number(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def _periods(plan: CountingPlan, day: np.ndarray) -> np.ndarray:
    """The position among the plan's periods."""
    starts = [_day_number(periods.first_day(period)) for period in plan.periods]
    first = int(day.min(initial=0))
    by_day = np.searchsorted(starts, np.arange(first, day.max(initial=0) + 1), side="right") - 1
    return by_day.astype(np.int16)[day - first]


def _beyond_main_files(plan: CountingPlan, period: np.ndarray) -> np.ndarray:
    """In a period with no other cases, the listed would make resistance 100%."""
    if not (plan.has_resistant_register and plan.usual_periods):
        return np.array(False)
    first, last = (plan.periods.index(plan.usual_periods[end]) for end in (0, -1))
    return (period < first) | (period > last)


def _filters(
    plan: CountingPlan, described: Columns, day: np.ndarray
) -> Iterator[tuple[np.ndarray, str]]:
    cohort, age = plan.settings.cohort, described["age"]
    if cohort.start:
        yield day < _day_number(cohort.start), reasons.OUTSIDE_DATES
    if cohort.end:
        yield day > _day_number(cohort.end), reasons.OUTSIDE_DATES
    if cohort.min_age is not None:
        yield age < cohort.min_age, reasons.OUTSIDE_AGES
    if cohort.max_age is not None:
        yield (age == BLANK) | (age > cohort.max_age), reasons.OUTSIDE_AGES
    for name, wanted in cohort.only.items():
        levels = plan.levels[name]
        codes = [levels.index(level) if level in levels else BLANK for level in wanted]
        yield ~np.isin(described[name], codes), reasons.not_chosen(name)
