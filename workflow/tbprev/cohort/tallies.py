"""The sums that a set of patients hands on. Adding the sets up gives the whole."""

from collections.abc import Iterable
from functools import cache, reduce

import numpy as np

from tbprev.cohort import reasons
from tbprev.cohort.arrays import BLANK, Columns, Tally, taken
from tbprev.cohort.cases import Episodes, build_episodes, calls
from tbprev.cohort.loading import Records, Ties, load_records
from tbprev.cohort.plan import TREATED, CountingPlan
from tbprev.cohort.signs import sign_tallies
from tbprev.config.outcomes import Outcome
from tbprev.counts import DESIGN
from tbprev.ingest.store import Extract

Tallies = dict[str, Tally]

# Tallied beside the outcomes; a name with a space cannot be one of the user's.
ISONIAZID_AMONG_RR = "isoniazid among rr"
MANY_RECORDS = 200  # in one episode: more than any course of treatment leaves
_ADDED_AT_ONCE = 1_500_000  # rows
TO_REVIEW = [
    reasons.NOT_NOTIFIED,
    "very many records share this patient_id",
    "the records of this episode differ in sex",
    "baseline results disagree",
]


def columns_needed(plan: CountingPlan) -> list[str]:
    fixed = ["region", "facility", "history", "confirmed", "sector", "pulmonary", "sex"]
    wanted = {*fixed, "district", "sampled", *plan.factors, *plan.settings.cohort.only}
    wanted |= {"age_group", TREATED, *DESIGN.values()}
    return [name for name in plan.available if name in wanted]


def count_keys(plan: CountingPlan) -> dict[str, list[str]]:
    """The tables of `Counts`, and their keys."""
    tables = {"cells": ["region", "period", *plan.factors, "history", "confirmed", "sector"]}
    tables["cells"] += ["pulmonary", "sampled"]
    if "facility" in plan.available:
        tables["facility_periods"] = ["region", "facility", "period"]
        tables["facility_strata"] = ["region", "facility", "history", *plan.factors]
    if "district" in plan.available:
        tables["districts"] = ["region", "district"]
    if plan.keys(*DESIGN.values()):
        tables["survey"] = ["period", "history", *DESIGN.values()]
    return {name: plan.keys(*keys) for name, keys in tables.items()}


def pattern_keys(plan: CountingPlan) -> list[str]:
    """`patterns` counts cases by these and by all their results; the drug tables follow from it."""
    return plan.keys("period", "history", "confirmed", "pulmonary")


def assay_keys(plan: CountingPlan) -> list[str]:
    """`assays` counts cases by these and by the results of every source."""
    return plan.keys("region", "period")


def tally_up(plan: CountingPlan, records: Records, episodes: Episodes) -> Tallies:
    counted = episodes.counted
    cases = episodes.cases[counted]
    described, results = taken(episodes.described, counted), taken(episodes.results, counted)
    call = calls(plan, results)
    sums = _outcome_sums(plan, cases, call)
    # One portion's cases would hardly shrink in these large tables, so `added_up` groups them.
    tallies = {
        name: Tally({key: described[key] for key in keys}, sums)
        for name, keys in count_keys(plan).items()
    }
    kinds = {key: described[key] for key in pattern_keys(plan)}
    if len(plan.assays) > len({one.drug for one in plan.assays}):
        places = {key: described[key] for key in assay_keys(plan)}
        masks = {name: results[name] for name in ("resistant", "susceptible")}
        tallies["assays"] = Tally.of(places | masks, sums)
    day = records.day[episodes.leader[counted]]
    tallies |= sign_tallies(plan, described | {"day": day}, call[plan.main_drug], cases)
    rows = np.bincount(episodes.of_record)
    return tallies | {
        "patterns": Tally.of(kinds | results, {"cases": cases}),
        "rows": _rows(plan, records, episodes),
        "left_out": _left_out(episodes),
        "flaws": _flaws(records, episodes),
        "episodes": _episodes(episodes, rows),
        "review": _review(plan, records, episodes, rows),
    }


def tally_portions(
    plan: CountingPlan, extracts: list[Extract], ties: Ties, portions: list[range]
) -> Tallies:
    """Holds one portion's records at a time."""

    def tally(buckets: range) -> Tallies:
        records = load_records(plan, extracts, buckets, columns_needed(plan), ties)
        return tally_up(plan, records, build_episodes(plan, records))

    return added_up(map(tally, portions))


def added_up(parts: Iterable[Tallies]) -> Tallies:
    """A few at a time, so that memory does not grow with their number."""
    waiting: dict[str, list[Tally]] = {}
    for part in parts:
        for name, tally in part.items():
            (own := waiting.setdefault(name, [])).append(tally)
            if sum(map(len, own[1:])) > _ADDED_AT_ONCE:
                waiting[name] = [Tally.total(own)]
    return {name: Tally.total(own) for name, own in waiting.items()}


def denominator(outcome: Outcome) -> str:
    """The column that counts the outcome's cases."""
    return f"{outcome.among}:resistant" if outcome.among else "cases"


def steps_of(name: str) -> list[str]:
    """The names under which the two steps of an outcome `in_steps` are tallied."""
    return [f"{name} step 1", f"{name} step 2"]


def tallied_outcomes(plan: CountingPlan) -> dict[str, Outcome]:
    """The outcomes asked for, and those that they rest on."""
    outcomes = {name: plan.settings.outcome(name) for name in plan.outcomes}
    if "mdr" in outcomes and {"rifampicin", "isoniazid"} <= set(plan.drugs):
        outcomes[ISONIAZID_AMONG_RR] = Outcome(among="rr", resistant=["isoniazid"])
    while lacking := {outcome.among for outcome in outcomes.values()} - {None, *outcomes}:
        outcomes |= {name: plan.settings.outcome(name) for name in sorted(map(str, lacking))}
    for name in [name for name in plan.outcomes if outcomes[name].in_steps]:
        whole, (first, second) = outcomes[name], steps_of(name)
        outcomes[first] = whole.model_copy(update={"any_resistant": [], "in_steps": False})
        outcomes[second] = whole.model_copy(update={"among": first})
    return outcomes


def _outcome_sums(plan: CountingPlan, cases: np.ndarray, call: Columns) -> Columns:
    outcomes = tallied_outcomes(plan)

    @cache
    def status(name: str) -> tuple[np.ndarray, np.ndarray]:
        """Who is tested, and who is positive."""
        outcome = outcomes[name]
        first = [*outcome.resistant, *outcome.susceptible]
        among = [status(outcome.among)[1]] if outcome.among else []
        tested = _all([*among, *(call[drug] != BLANK for drug in first)])
        positive = _all([call[drug] == int(drug in outcome.resistant) for drug in first])
        if outcome.any_resistant:
            found = np.any([call[drug] == 1 for drug in outcome.any_resistant], axis=0)
            known = _all([call[drug] != BLANK for drug in outcome.any_resistant])
            tested = tested & (known | found | ~positive if outcome.in_steps else known)
            positive = positive & found
        return tested, tested & positive

    sums = {"cases": cases}
    for name in outcomes:
        sums[f"{name}:tested"], sums[f"{name}:resistant"] = (cases * one for one in status(name))
    return sums


def _all(conditions: list[np.ndarray]) -> np.ndarray:
    return reduce(np.logical_and, conditions[1:], conditions[0]) if conditions else np.array(True)


def _left_out(episodes: Episodes) -> Tally:
    """Those that the cohort would have held, by reason and results."""
    rows = np.flatnonzero((episodes.reason != BLANK) & episodes.in_cohort)
    masks = {name: episodes.results[name][rows] for name in ("resistant", "susceptible")}
    return Tally.of({"reason": episodes.reason[rows]} | masks, {"cases": episodes.cases[rows]})


def _flaws(records: Records, episodes: Episodes) -> Tally:
    rows = np.flatnonzero(records.flaw != BLANK)
    rows = rows[episodes.reason[episodes.of_record[rows]] == BLANK]
    return Tally.of({"flaw": records.flaw[rows]}, {"cases": records.cases[rows]})


def _rows(plan: CountingPlan, records: Records, episodes: Episodes) -> Tally:
    """The files' rows by why they are left out, and by whether they lead an episode."""
    reason = episodes.reason[episodes.of_record]
    leads, is_row, in_part = np.zeros((3, len(reason)), bool)
    leads[episodes.leader] = True
    if plan.any_file_has("cases"):
        # A row of totals is several records. It counts once, and as a case if any of them is one.
        order = np.lexsort((~leads, reason, records.origin))
        _, first, row = np.unique(records.origin[order], return_index=True, return_inverse=True)
        is_row[order[first]] = True
        in_part[order] = (reason[order[first]] == BLANK)[row] & (reason[order] != BLANK)
    else:
        is_row[:] = True
    return Tally.of({"reason": reason, "leads": leads, "in_part": in_part}, {"rows": is_row})


def _episodes(episodes: Episodes, rows: np.ndarray) -> Tally:
    keys = ("reason", "notified", "in_laboratory", "listed", "only_listed")
    return Tally.of(
        {name: getattr(episodes, name) for name in keys},
        {
            "cases": episodes.cases,
            "linked": rows > 1,
            "crowded": rows >= MANY_RECORDS,
            "people_differ": episodes.sexes_differ | episodes.ages_differ,
        },
    )


def _review(plan: CountingPlan, records: Records, episodes: Episodes, rows: np.ndarray) -> Tally:
    """The first record of each episode that a data manager can look into, and why."""
    kept = episodes.reason == BLANK
    unmatched = kept & ~episodes.notified & plan.joined
    unmatched |= episodes.reason == reasons.code(plan, reasons.NOT_NOTIFIED)
    conflict = np.zeros_like(kept)
    for mask in map(plan.mask, plan.drugs):
        resistant, susceptible = (
            episodes.results[k] & mask != 0 for k in ("resistant", "susceptible")
        )
        conflict |= resistant & susceptible
    doubts = [rows >= MANY_RECORDS, episodes.sexes_differ, conflict]
    finding, episode = np.nonzero([unmatched, *(kept & doubt for doubt in doubts)])
    keys = {"origin": records.origin[episodes.leader[episode]], "finding": finding}
    return Tally.of(keys, {"cases": episodes.cases[episode]})
