"""Where several sources give a drug's result: which decided each case, and how they agree."""

from itertools import combinations

import numpy as np
import pandas as pd

from tbprev.cohort.arrays import BLANK, Columns, Tally
from tbprev.cohort.cases import calls
from tbprev.cohort.decoding import as_table
from tbprev.cohort.plan import CountingPlan
from tbprev.cohort.tallies import assay_keys, tallied_outcomes
from tbprev.counts import total
from tbprev.storage import Tables

_PAIRS = {
    "both_resistant": (1, 1),
    "first_only": (1, 0),
    "second_only": (0, 1),
    "both_susceptible": (0, 0),
}


def assay_tables(plan: CountingPlan, tally: Tally) -> Tables:
    """`assays` and `agreement` of `Counts`, with the outcomes one under another."""
    keys = assay_keys(plan)
    table = as_table(plan, tally, keys)
    masks = {name: table[name].to_numpy() for name in ("resistant", "susceptible")}
    call = calls(plan, masks)
    assays, pairs = [], []
    for name, outcome in tallied_outcomes(plan).items():
        drug, tested = outcome.drugs[0], table[f"{name}:tested"].to_numpy()
        results = _by_use(source_calls(plan, masks, drug), tested)
        if len(results) < 2:
            continue
        rows = table[keys].assign(
            assay=_deciding(plan, results, call[drug]),
            cases=tested,
            tested=tested,
            resistant=table[f"{name}:resistant"],
        )
        assays.append(total(rows[tested > 0], *keys, "assay").assign(outcome=name))
        if len(outcome.drugs) == 1:
            pairs += [{"outcome": name} | row for row in _agreement(results, tested)]
    tables = {"agreement": pd.DataFrame(pairs)} if pairs else {}
    if assays:
        tables["assays"] = pd.concat(assays, ignore_index=True).astype({"assay": "category"})
    return tables


def source_calls(plan: CountingPlan, masks: Columns, drug: str) -> Columns:
    """What each source said of the drug at baseline: 1 for R, 0 for S, BLANK for nothing."""
    found = {}
    for source in sorted(result.source for result in plan.assays if result.drug == drug):
        resistant, susceptible = (
            masks[name] & plan.mask(drug, source) != 0 for name in ("resistant", "susceptible")
        )
        found[source] = np.select([resistant, susceptible], [1, 0], BLANK).astype(np.int8)
    return found


def _by_use(results: Columns, tested: np.ndarray) -> Columns:
    """The sources that gave any result, the most used first."""
    use = {source: tested[own != BLANK].sum() for source, own in results.items()}
    return {source: results[source] for source in sorted(use, key=lambda s: -use[s]) if use[source]}


def _deciding(plan: CountingPlan, results: Columns, call: np.ndarray) -> np.ndarray:
    """Of the sources that gave the case's result, the most trusted, or else the most used.

    So the main assay keeps the susceptible cases among whom its false positives arise. It also
    gets those known from a resistant register alone.
    """
    ranked = [source for source in plan.settings.episodes.source_ranking if source in results]
    order = list(dict.fromkeys([*ranked, *results]))
    return np.array(order, object)[np.argmax([results[one] == call for one in order], axis=0)]


def _agreement(results: Columns, tested: np.ndarray) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for first, second in combinations(results, 2):
        counts = {
            name: int(tested[(results[first] == one) & (results[second] == other)].sum())
            for name, (one, other) in _PAIRS.items()
        }
        if any(counts.values()):
            rows.append({"first": first, "second": second, **counts})
    return rows
