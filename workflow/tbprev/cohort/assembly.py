"""From the partitions' tallies to the cohort summary."""

from typing import Any

import pandas as pd

from tbprev.bundled import FORMAT
from tbprev.cohort import drug_tables, quality_tables
from tbprev.cohort.assays import assay_tables
from tbprev.cohort.cases import calls
from tbprev.cohort.decoding import as_table, blank_level
from tbprev.cohort.findings import NOTE, WARNING, findings
from tbprev.cohort.plan import CountingPlan
from tbprev.cohort.set_aside import set_aside
from tbprev.cohort.signs import find_signs
from tbprev.cohort.summary import CohortSummary, CountsByOutcome, Recipe
from tbprev.cohort.tallies import (
    ISONIAZID_AMONG_RR,
    Tallies,
    count_keys,
    denominator,
    pattern_keys,
    steps_of,
    tallied_outcomes,
)
from tbprev.counts import TALLIES
from tbprev.errors import InputError
from tbprev.storage import Tables

_ABOUT = {
    "facility_periods": "facility",
    "facility_strata": "facility",
    "districts": "district",
}
_CIRCULAR = (
    "Only cases with a drug result are `confirmed`, so the share of confirmed cases tested would "
    "be 100% by definition. No figures are given for confirmed cases, WHO's among them. If the "
    "files have smear or culture results, add those to `columns.confirmed`."
)
_IN_STEPS = (
    "Some cases resistant at the first step of testing lack the results of the second, so among "
    "cases whose status is known the share is too low."
)


def assemble(plan: CountingPlan, tallies: Tallies) -> CohortSummary:
    sums = {name: as_table(plan, tallies[name], keys) for name, keys in count_keys(plan).items()}
    rows, episodes = (as_table(plan, tallies[name], []) for name in ("rows", "episodes"))
    patterns = as_table(plan, tallies["patterns"], pattern_keys(plan))
    masks = {name: patterns[name].to_numpy() for name in ("resistant", "susceptible")}
    patterns = patterns.assign(
        **{f"call:{drug}": call for drug, call in calls(plan, masks).items()}
    )
    flow = quality_tables.flow(plan, rows)
    if patterns.empty:
        raise InputError(_why_no_cases(flow))

    remarks = []
    if drug_tables.confirmed_by_the_test(plan, patterns):
        patterns, sums = patterns.drop(columns="confirmed"), _without(sums, "confirmed")
        remarks.append((NOTE, "confirmed", _CIRCULAR))
    reporting = quality_tables.reporting(plan, patterns)
    tables = {
        "flow": flow,
        "files": quality_tables.files(plan),
        "missingness": quality_tables.missingness(sums),
        "unmapped": quality_tables.unmapped(plan),
        "reporting": reporting,
        "linkage": quality_tables.linkage(plan, episodes),
        "resistant_linkage": quality_tables.resistant_linkage(plan, episodes),
        "drugs": drug_tables.drugs(plan, patterns),
        "assay_mix": drug_tables.assay_mix(plan, patterns),
        "isoniazid_testing": drug_tables.isoniazid_testing(plan, patterns),
        "who_annual": drug_tables.who_annual(plan, patterns),
    }
    tables["set_aside"] = set_aside(plan, tallies["left_out"], tallies["flaws"], tables["drugs"])
    caveat = drug_tables.reflex_caveat(tables["isoniazid_testing"])
    signs = find_signs(plan, tallies)
    remarks += [(WARNING, "isoniazid", caveat)] if caveat else []
    remarks += [(WARNING, "resistant cases", sentence) for sentence in signs.values()]
    tables["findings"] = findings(plan, tables, rows, episodes, patterns, remarks)
    for message in tables["findings"].query("topic == 'assay mix'")["message"]:
        if plan.main_drug in message:
            signs["assay_change"] = message
    provisional = reporting.loc[reporting["provisional"], "period"].tolist()
    if "assays" in tallies:
        sums |= assay_tables(plan, tallies["assays"])
    counts = _counts(plan, _without_blank_keys(sums), provisional, caveat, signs)
    return CohortSummary(
        _summary(plan, tables, counts),
        {name: table for name, table in tables.items() if len(table) or name == "findings"},
        [metadata.model_dump(include={"name", "bytes", "sha256"}) for metadata in plan.files],
        counts,
    )


def _why_no_cases(flow: pd.DataFrame) -> str:
    lost = flow[flow["fate"].isin(["excluded", "rejected"])]
    why = "; ".join(f"{row.reason} ({row.rows:,})" for row in lost.itertuples())
    if not why:
        return "There are no cases to count."
    return f"No case is left to count. Rows left out: {why}. See `cohort`, `exclude` and `role`."


def _without_blank_keys(sums: Tables) -> Tables:
    """A column that is blank for every case is as good as absent."""
    kept = {}
    for name, table in sums.items():
        keys = table.select_dtypes("category")
        blank = [key for key in keys if list(keys[key].cat.categories) == [blank_level(key)]]
        if _ABOUT.get(name) not in blank:
            kept[name] = table.drop(columns=blank)
    return kept


def _without(sums: Tables, key: str) -> Tables:
    def summed(table: pd.DataFrame) -> pd.DataFrame:
        keys = list(table.select_dtypes("category"))
        return table.groupby(keys).sum().reset_index() if keys else table.sum().to_frame().T

    return {
        name: summed(own.drop(columns=key)) if key in own else own for name, own in sums.items()
    }


def _counts(
    plan: CountingPlan, sums: Tables, provisional: list[str], caveat: str, signs: dict[str, str]
) -> CountsByOutcome:
    recipes, outcomes = {}, tallied_outcomes(plan)
    for name, outcome in outcomes.items():
        needs_both = {"rifampicin", "isoniazid"} <= set(outcome.drugs)
        biased = bool(caveat) and needs_both and not outcome.among
        standard_mdr = name == "mdr" and not {"rr", "mdr"} & set(plan.settings.outcome_definitions)
        recipes[name] = Recipe(
            tallies=[denominator(outcome), f"{name}:tested", f"{name}:resistant"],
            caveat=caveat if biased else "",
            steps=["rr", ISONIAZID_AMONG_RR]
            if standard_mdr and ISONIAZID_AMONG_RR in outcomes
            else [],
            signs=signs if plan.main_drug in outcome.resistant and not outcome.among else {},
        )
        if name in plan.outcomes and outcome.in_steps and _second_step_is_partial(sums, name):
            recipes[name].update({"caveat": _IN_STEPS, "steps": steps_of(name)})
    factors = [name for name in plan.factors if name in sums["cells"]]
    return CountsByOutcome(sums, plan.outcomes, recipes, factors, provisional)


def _second_step_is_partial(sums: Tables, name: str) -> bool:
    """Otherwise the share among those of known status is the product of the steps already."""
    first, second = steps_of(name)
    return sums["cells"][f"{second}:tested"].sum() < sums["cells"][f"{first}:resistant"].sum()


def _summary(plan: CountingPlan, tables: Tables, counts: CountsByOutcome) -> dict[str, Any]:
    rows = tables["flow"].groupby("fate")["rows"].sum()
    totals = counts.tables["cells"].select_dtypes("number").sum()
    reported, found = tables["reporting"].query("cases > 0"), tables["findings"]
    return {
        "format": FORMAT,
        "records": int(rows.sum()),
        **{
            disposition: int(rows.get(disposition, 0))
            for disposition in ("rejected", "excluded", "merged")
        },
        "cases": int(totals["cases"]),
        "outcomes": {
            name: dict(zip(TALLIES, totals[counts.recipes[name]["tallies"]].tolist(), strict=True))
            for name in counts
        },
        "by_period": dict(zip(reported["period"], reported["cases"].tolist(), strict=True)),
        "files": [metadata.name for metadata in plan.files],
        "first_date": plan.first_date and plan.first_date.isoformat(),
        "last_date": plan.last_date and plan.last_date.isoformat(),
        "provisional": counts.provisional,
        "warnings": found.loc[found["level"] == "warning", "message"].tolist(),
    }
