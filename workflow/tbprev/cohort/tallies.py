"""The sums that a partition of patients hands on. Adding partitions up gives the whole."""

from dataclasses import dataclass

from tbprev.cohort import reasons
from tbprev.cohort.cases import call
from tbprev.cohort.database import column, quoted
from tbprev.cohort.plan import Plan
from tbprev.config.outcomes import Outcome

# Tallied beside the outcomes; a name with a space cannot be one of the user's.
ISONIAZID_AMONG_RR = "isoniazid among rr"
MASKS = ["resistant", "susceptible", "late_results", "late_resistant"]
MANY_RECORDS = 200  # in one episode: more than any course of treatment leaves


@dataclass(frozen=True)
class Tally:
    """Sums by keys, each as column name: SQL."""

    source: str
    keys: dict[str, str]
    sums: dict[str, str]

    def of_partition(self) -> str:
        keys = [f"{value} AS {quoted(name)}" for name, value in self.keys.items()]
        sums = [f"coalesce({value}, 0)::BIGINT AS {quoted(n)}" for n, value in self.sums.items()]
        return f"SELECT {', '.join(keys + sums)} FROM {self.source} GROUP BY ALL"

    def of_whole(self, partitions: str) -> str:
        sums = [f"sum({name})::BIGINT AS {name}" for name in map(quoted, self.sums)]
        selected = ", ".join([*map(quoted, self.keys), *sums])
        order = f"ORDER BY {', '.join(map(quoted, self.keys))}" if self.keys else ""
        return f"SELECT {selected} FROM {partitions} GROUP BY ALL {order}"


def columns_needed(plan: Plan) -> list[str]:
    fixed = ["history", "confirmed", "sector", "pulmonary", "sex"]
    return plan.keys("region", "facility", *plan.factors, *fixed)


def tallies(plan: Plan) -> dict[str, Tally]:
    """`cells` and the two facility tables of `Counts`; and `flow` and `patterns`, for quality."""
    sums = _outcome_sums(plan)

    def by(*keys: str) -> Tally:
        return Tally("cases", {key: column(key) for key in plan.keys(*keys)}, sums)

    tables = {"cells": by("region", "period", *plan.factors, "history", "confirmed", "sector")}
    if "facility" in plan.available:
        tables["facility_periods"] = by("region", "facility", "period")
        tables["facility_strata"] = by("region", "facility", "history", *plan.factors)
    return tables | {"flow": _flow(plan), "patterns": _patterns(plan)}


def to_review(plan: Plan) -> str:
    """The query for episodes that a data manager can look into, by their first record."""
    conflicts = " OR ".join(
        f"resistant & {mask} <> 0 AND susceptible & {mask} <> 0"
        for mask in map(plan.mask, plan.drugs)
    )
    unmatched = "false"
    if plan.joined:
        unmatched = f"NOT notified AND (reason IS NULL OR {_is(plan, reasons.NOT_NOTIFIED)})"
    return f"""
        SELECT origin, CASE
            WHEN {unmatched} THEN '{reasons.NOT_NOTIFIED}'
            WHEN reason IS NOT NULL THEN NULL
            WHEN rows >= {MANY_RECORDS} THEN 'very many records share this patient_id'
            WHEN sexes_differ THEN 'the records of this episode differ in sex'
            WHEN {conflicts} THEN 'baseline results disagree'
        END AS finding FROM judged WHERE finding IS NOT NULL"""


def denominator(outcome: Outcome) -> str:
    """The column that counts the outcome's cases."""
    return f"{outcome.among}:resistant" if outcome.among else "cases"


def tallied_outcomes(plan: Plan) -> dict[str, Outcome]:
    """The outcomes asked for, and those that they rest on."""
    outcomes = {name: plan.settings.outcome(name) for name in plan.outcomes}
    if "mdr" in outcomes and {"rifampicin", "isoniazid"} <= set(plan.drugs):
        outcomes[ISONIAZID_AMONG_RR] = Outcome(among="rr", resistant=["isoniazid"])
    while lacking := {outcome.among for outcome in outcomes.values()} - {None, *outcomes}:
        outcomes |= {name: plan.settings.outcome(name) for name in sorted(map(str, lacking))}
    return outcomes


def _outcome_sums(plan: Plan) -> dict[str, str]:
    sums = {"cases": "sum(cases)"}
    for name, outcome in tallied_outcomes(plan).items():
        sums[f"{name}:tested"] = f"sum(if({_tested(plan, outcome)}, cases, 0))"
        sums[f"{name}:resistant"] = f"sum(if({_positive(plan, outcome)}, cases, 0))"
    return sums


def _tested(plan: Plan, outcome: Outcome) -> str:
    among = [_positive(plan, plan.settings.outcome(outcome.among))] if outcome.among else []
    return " AND ".join([*among, *(f"{call(drug)} IS NOT NULL" for drug in outcome.drugs)])


def _positive(plan: Plan, outcome: Outcome) -> str:
    needed = [*map(call, outcome.resistant), *(f"NOT {call(d)}" for d in outcome.susceptible)]
    if outcome.any_resistant:
        needed.append(f"({' OR '.join(map(call, outcome.any_resistant))})")
    return " AND ".join([_tested(plan, outcome), *needed])


def _flow(plan: Plan) -> Tally:
    source = "judged"
    if plan.any_file_has("cases"):
        # A row of totals is several records. It counts once, and as a case if any of them is one.
        place = "row_number() OVER (PARTITION BY origin ORDER BY reason NULLS FIRST)"
        source = f"(SELECT * REPLACE (if({place} = 1, rows, 0) AS rows) FROM judged)"
    return Tally(
        source,
        {name: name for name in ("reason", "notified", "in_laboratory")},
        {
            "rows": "sum(rows)",
            "cases": "sum(cases)",
            "first_rows": "count_if(rows > 0)",
            "linked": "count_if(rows > 1)",
            "crowded": f"count_if(rows >= {MANY_RECORDS})",
            "sexes_differ": "count_if(sexes_differ)",
        },
    )


def _patterns(plan: Plan) -> Tally:
    """Cases by their whole pattern of results: few rows, from which the drug tables follow."""
    keys = {key: column(key) for key in plan.keys("period", "history", "confirmed", "pulmonary")}
    keys |= {mask: mask for mask in MASKS}
    keys |= {f"call:{drug}": call(drug) for drug in plan.drugs}
    return Tally("cases", keys, {"cases": "sum(cases)"})


def _is(plan: Plan, reason: str) -> str:
    return f"reason = {reasons.code(plan, reason)}"
