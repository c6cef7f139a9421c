"""The one door between exact results and the report.

Only what a rule names gets through, so a new table or column is unpublished until it has one.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tbprev.config.outcomes import OutcomeChoice, describe
from tbprev.counts import ALL
from tbprev.report.disclosure import (
    answers,
    areas,
    evidence,
    margins,
    models,
    monitoring,
    pooling,
    quality,
    testing,
)
from tbprev.report.disclosure.depths import in_branches, scope_depths
from tbprev.report.disclosure.earlier import SHOWN
from tbprev.report.disclosure.exact import Exact
from tbprev.report.disclosure.names import Vocabulary
from tbprev.report.disclosure.partitions import EVERYTHING, NOTHING
from tbprev.report.disclosure.planning import planning_tables, settings_to_show
from tbprev.report.published import Published
from tbprev.results import Results
from tbprev.storage import Tables

RULES: list[Callable[[Exact], Tables]] = [
    answers.answer_tables,
    evidence.evidence_tables,
    margins.margin_tables,
    areas.area_tables,
    pooling.pooled_tables,
    quality.quality_tables,
    testing.testing_tables,
    models.model_tables,
    monitoring.monitoring_tables,
    planning_tables,
]
# Rounded forecasts do not tell how many resistant cases were added since an earlier report.
FORECASTS = ("extra_tests", "extra_tests_groups", "random_sample")
PROVENANCE = ("made", "versions", "inputs", "since")


def publish(results: Results, below: int) -> Published:
    exact = _with_depths(results, below)
    lead = exact.outcome
    tables = {name: table for rule in RULES for name, table in rule(exact).items()}
    if revisions_hidden := bool((exact.scopes["depth"] < exact.scopes["depth_alone"]).any()):
        plans = planning_tables(exact.alone)
        tables |= {name: plans[name] for name in FORECASTS if name in plans}
    choice = OutcomeChoice.part_of(results.provenance["settings"])
    settings = settings_to_show(results.provenance["settings"], below)
    return Published(
        outcome=lead,
        labels={name: describe(name, choice) for name in results.summary["outcomes"]},
        among=describe(among, choice) if (among := choice.outcome(lead).among) else "",
        tables=tables,
        hide_below=below,
        synthetic=bool(results.summary.get("synthetic")),
        provisional=tuple(results.summary.get("provisional", ())),
        provenance={key: results.provenance[key] for key in PROVENANCE} | {"settings": settings},
        revisions_hidden=revisions_hidden,
    )


def shown_counts(results: Results, below: int) -> pd.DataFrame:
    """The exact counts, and how much of each this report shows: what later ones must allow for."""
    exact = _with_depths(results, below)
    return pd.concat([exact.scopes, margins.who_cells(exact)]).assign(hide_below=below)[SHOWN]


def _with_depths(results: Results, below: int) -> Exact:
    outcomes = list(results.summary["outcomes"])
    vocabulary = Vocabulary.of(results.provenance["settings"], below)
    scopes = in_branches(answers.exact_headlines(results.tables), outcomes[0])
    regions = scopes[scopes["by"] == "region"].groupby("name")["cases"].max()
    rare = [name for name, cases in regions.items() if not vocabulary.may_print(name, cases)]
    named = ~((scopes["by"] == "region") & scopes["name"].isin(rare))
    alone = scope_depths(scopes, outcomes, below, np.where(named, EVERYTHING, NOTHING))
    earlier = [_as_shown(table) for table in results.earlier] if below > 1 else []
    depths = scope_depths(scopes, outcomes, below, alone, earlier) if earlier else alone
    scopes = scopes.assign(named=named, depth=depths, depth_alone=alone)
    return Exact(results.tables, outcomes[0], below, scopes, vocabulary, earlier)


def _as_shown(table: pd.DataFrame) -> pd.DataFrame:
    """Version 0.1 kept its estimates alone. It broke down only the leading outcome."""
    if "depth" in table:
        return table
    outcomes = table["outcome"].unique().tolist()
    scopes = in_branches(table.drop_duplicates(answers.SCOPE), outcomes[0])
    scopes = scopes[(scopes["by"] == ALL) | (scopes["outcome"] == outcomes[0])]
    return scopes.assign(depth=scope_depths(scopes, outcomes, scopes["hide_below"].iloc[0]))[SHOWN]
